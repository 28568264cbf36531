import { messageOf } from "../../core/mod.ts";
import {
  hasMethod,
  ignore,
  type Row,
  runAside,
  type SqlConnection,
  type SqlDriver,
} from "../driver.ts";

/** A `Pool` of the `pg` package. */
export interface PostgresPool {
  /** Connections that are open. */
  readonly totalCount: number;
  /** Lends a client. */
  connect(): Promise<unknown>;
  /** Closes the pool. */
  end(): Promise<void>;
}

/** A `Client` of the `pg` package, connected or not. */
export interface PostgresClient {
  /** Connects. */
  connect(): Promise<unknown>;
  /** Disconnects. */
  end(): Promise<void>;
}

interface Emitter {
  on(event: string, listener: (value: never) => void): unknown;
  off(event: string, listener: (value: never) => void): unknown;
}

interface Answer {
  rows: Row[];
  rowCount: number | null;
  command: string;
}

interface Client extends PostgresClient, Emitter {
  processID: number;
  query(config: object): Promise<Answer | Answer[]>;
  getTypeParser(oid: number, format?: string): unknown;
  release(broken: boolean): void;
}

interface Pool extends PostgresPool, Emitter {
  idleCount: number;
  waitingCount: number;
  options: { max: number; password?: unknown };
  Client: unknown;
  connect(): Promise<Client>;
  listeners(event: string): (() => void)[];
}

const TEXT = 25;
const TEXT_ARRAY = 1009;
/** `bigint`, `date` and their arrays stay text, so that nothing is rounded or shifted. */
const READ_AS: Record<number, number> = {
  20: TEXT,
  1082: TEXT,
  1016: TEXT_ARRAY,
  1182: TEXT_ARRAY,
};

function wrap(
  driver: SqlDriver,
  client: Client,
  release: SqlConnection["release"],
): SqlConnection {
  const types = {
    getTypeParser: (oid: number, format?: string) =>
      client.getTypeParser(READ_AS[oid] ?? oid, format),
  };
  let lost = false;
  let onLost: (error: unknown) => void = ignore;
  function fail(error: unknown): void {
    lost = true;
    onLost(error);
  }
  client.on("error", fail);
  return {
    async run(text, values) {
      try {
        const answers = await client.query({ text, values, types });
        const { rows, rowCount, command } = Array.isArray(answers) ? answers.at(-1)! : answers;
        return { rows, command, affectedRows: command === "SELECT" ? 0 : rowCount ?? 0 };
      } catch (error) {
        // A server that is shutting down says so a moment before it closes the socket.
        lost ||= /^(57P|08|E[A-Z]{4})/.test(String((error as Row).code));
        throw error;
      }
    },
    cancel: () => runAside(driver, `select pg_cancel_backend(${Number(client.processID)})`),
    onLost: (listener) => onLost = listener,
    onNotification(listener) {
      const hear = (note: { channel: string; payload: string }): void =>
        listener(note.channel, note.payload);
      client.on("notification", hear);
      return () => client.off("notification", hear);
    },
    release(broken) {
      onLost = ignore;
      if (!broken && !lost) client.off("error", fail);
      return release(broken || lost);
    },
  };
}

/** A pool of one, set up as `pool` is, so that its hooks choose the same role and schema. */
function twinOf(pool: Pool): Pool {
  const Twin = pool.constructor as new (options: object) => Pool;
  // The pool hides its password from spreading.
  const { options, Client } = pool;
  const twin = new Twin({ ...options, password: options.password, Client, max: 1, min: 0 });
  for (const listener of pool.listeners("connect")) twin.on("connect", listener);
  return twin;
}

/** Takes over a pool or a client, and closes it on release. */
async function adopt(driver: SqlDriver, source: Pool | Client): Promise<SqlConnection> {
  source.on("error", ignore);
  const close = (): Promise<void> => source.end().catch(ignore);
  try {
    if ("totalCount" in source) {
      const client = await source.connect();
      return wrap(driver, client, () => (client.release(true), close()));
    }
    await source.connect().catch((error) => {
      if (!messageOf(error).includes("already been connected")) throw error;
    });
    return wrap(driver, source, close);
  } catch (error) {
    close();
    throw error;
  }
}

/**
 * PostgreSQL through a `pg` pool. On Workers, where a socket belongs to one request, pass a
 * function that makes a new client instead.
 */
export function postgres(
  source: PostgresPool | (() => PostgresClient | Promise<PostgresClient>),
): SqlDriver {
  if (typeof source === "function") {
    const driver: SqlDriver = {
      dialect: "postgres",
      mode: "per-request",
      connect: async () => adopt(driver, await source() as Client),
    };
    return driver;
  }
  if (!hasMethod(source, "connect") || !("totalCount" in source)) {
    // The value stays out of the message: it may be a URL with a password.
    throw new TypeError("postgres() takes a pg Pool, or a function that makes a pg Client");
  }
  const pool = source as Pool;
  // Without a listener, an idle connection that is lost would end the process.
  if (!pool.listeners("error").includes(ignore)) pool.on("error", ignore);
  const driver: SqlDriver = {
    dialect: "postgres",
    mode: "pool",
    async connect(dedicated) {
      if (dedicated) return adopt(driver, twinOf(pool));
      const client = await pool.connect();
      return wrap(driver, client, client.release);
    },
    health: () => ({
      open: pool.totalCount,
      idle: pool.idleCount,
      waiting: pool.waitingCount,
      max: pool.options.max,
    }),
  };
  return driver;
}
