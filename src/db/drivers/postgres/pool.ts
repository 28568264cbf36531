import { messageOf } from "../../../core/mod.ts";
import { hasMethod, ignore, type SqlConnection, type SqlDriver } from "../../driver.ts";
import { TypeCatalog } from "./catalog.ts";
import { type Client as ConnectedClient, PostgresConnection, type Server } from "./client.ts";
import type { Emitter } from "./protocol.ts";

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

interface Client extends PostgresClient, ConnectedClient {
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

async function wrap(
  server: Server,
  client: Client,
  release: SqlConnection["release"],
): Promise<SqlConnection> {
  const connection = new PostgresConnection(server, client, release);
  try {
    if (server.driver.proxied === undefined) await connection.lookForProxy();
    return connection;
  } catch (error) {
    await connection.release(true);
    throw error;
  }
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
async function adopt(server: Server, source: Pool | Client): Promise<SqlConnection> {
  source.on("error", ignore);
  const close = (): Promise<void> => source.end().catch(ignore);
  try {
    if ("totalCount" in source) {
      const client = await source.connect();
      return wrap(server, client, () => (client.release(true), close()));
    }
    await source.connect().catch((error) => {
      if (!messageOf(error).includes("already been connected")) throw error;
    });
    return wrap(server, source, close);
  } catch (error) {
    close();
    throw error;
  }
}

/**
 * PostgreSQL through a `pg` pool. On Workers, where a socket belongs to one request, pass a
 * function that makes a new client instead. Throws a `TypeError` for anything else.
 *
 * @example
 * ```ts ignore
 * import pg from "pg";
 * import { Database, postgres } from "@keelson/kit/db";
 *
 * const pool = new pg.Pool({ connectionString: "postgres://localhost/shop" });
 * const db = new Database({ driver: postgres(pool), onStop: () => pool.end() });
 * ```
 */
export function postgres(
  source: PostgresPool | (() => PostgresClient | Promise<PostgresClient>),
): SqlDriver {
  if (typeof source === "function") {
    const driver: SqlDriver = {
      dialect: "postgres",
      mode: "per-request",
      connect: async () => adopt(server, await source() as Client),
    };
    const server = { driver, catalog: new TypeCatalog() };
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
      if (dedicated) return adopt(server, twinOf(pool));
      const client = await pool.connect();
      return wrap(server, client, client.release);
    },
    health: () => ({
      open: pool.totalCount,
      idle: pool.idleCount,
      waiting: pool.waitingCount,
      max: pool.options.max,
    }),
  };
  const server = { driver, catalog: new TypeCatalog() };
  return driver;
}
