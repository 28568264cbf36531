import { systemClock } from "../../../core/mod.ts";
import {
  hasMethod,
  ignore,
  type Row,
  runAside,
  type SqlConnection,
  type SqlDriver,
  type SqlResult,
} from "../../driver.ts";
import type { Answer, Engine, TypeCatalog } from "./catalog.ts";
import { parseInterval, type Parser } from "./parse.ts";
import { type Emitter, parameterTypes, requestCancel, type WiredClient } from "./protocol.ts";
import { beforePg } from "./serialize.ts";

/** A connected client of `pg`. */
export interface Client extends WiredClient, Emitter {
  query(config: object): Promise<Answer | Answer[]>;
  getTypeParser(type: number, format?: string): Parser;
}

/** What the connections of one driver have in common. */
export interface Server {
  readonly driver: SqlDriver & { proxied?: boolean };
  readonly catalog: TypeCatalog;
}

const TEXT = 25;
const TEXT_ARRAY = 1009;
const INTERVAL = 1186;
/** `bigint`, `date` and exact arrays stay text, so that nothing is rounded or shifted. */
const READ_AS: Record<number, number> = {
  20: TEXT,
  1082: TEXT,
  1016: TEXT_ARRAY,
  1182: TEXT_ARRAY,
  1231: TEXT_ARRAY,
  // An array of intervals is read an item at a time.
  1187: TEXT,
};
const READ_ONLY = "25006";
const CANCEL_AGAIN_MS = 20;

function engineOf(client: Client): Engine {
  function getTypeParser(type: number, format?: string): Parser {
    const parse = client.getTypeParser(READ_AS[type] ?? type, format);
    if (type !== INTERVAL) return parse;
    // `pg`'s own kind of object is replaced by the one that PGlite gives too.
    return (text) => {
      const value = parse(text);
      return hasMethod(value, "toPostgres") ? parseInterval(text) : value;
    };
  }
  const types = { getTypeParser };
  return {
    async query(text, params) {
      const answers = await client.query({ text, values: params.map(beforePg), types });
      return Array.isArray(answers) ? answers.at(-1)! : answers;
    },
    parameterTypes: (sql) => parameterTypes(client, sql),
    parserOf: getTypeParser,
  };
}

/** One use of a `pg` client. */
export class PostgresConnection implements SqlConnection {
  inTransaction: boolean | undefined;
  readonly #server: Server;
  readonly #client: Client;
  readonly #engine: Engine;
  readonly #giveBack: SqlConnection["release"];
  #spoilt = false;
  #ready = true;
  #running = false;
  #cancelling: AbortController | undefined;
  #onReady: () => void = ignore;
  #onLost: (error: unknown) => void = ignore;

  readonly #fail = (error: unknown): void => {
    this.#spoilt = this.#ready = true;
    this.#onReady();
    this.#onLost(error);
  };

  readonly #noteStatus = ({ status }: { status: string }): void => {
    this.inTransaction = status !== "I";
    this.#ready = true;
    this.#onReady();
  };

  constructor(server: Server, client: Client, giveBack: SqlConnection["release"]) {
    this.#server = server;
    this.#client = client;
    this.#engine = engineOf(client);
    this.#giveBack = giveBack;
    client.on("error", this.#fail);
    client.connection?.on("readyForQuery", this.#noteStatus);
    client.connection?.on("errorMessage", this.#noteError);
  }

  /** `pg` rejects at the error, a moment before the server says what state that left. */
  readonly #noteError = (): void => void (this.#ready = false);

  /** A pooler makes up the process id that it gives its client. */
  async lookForProxy(): Promise<void> {
    if (!this.#client.connection) return;
    const { rows } = await this.run("select pg_catalog.pg_backend_pid() as pid", []);
    this.#server.driver.proxied = Number(rows[0].pid) !== this.#client.processID;
  }

  async run(sql: string, params: readonly unknown[]): Promise<SqlResult> {
    this.#running = true;
    try {
      return await this.#server.catalog.run(this.#engine, sql, params);
    } catch (error) {
      const code = String((error as Row).code);
      // A server that is shutting down says so a moment before it closes the socket.
      const closing = /^(57P|08|E[A-Z]{4})/.test(code);
      // After a failover, the old connections lead to a standby.
      this.#spoilt ||= closing || code === READ_ONLY;
      if (!closing && !this.#ready) await new Promise<void>((resolve) => this.#onReady = resolve);
      throw error;
    } finally {
      this.#running = false;
    }
  }

  async cancel(): Promise<void> {
    const { driver } = this.#server;
    const client = this.#client;
    if (!driver.proxied) {
      return await runAside(driver, `select pg_cancel_backend(${+client.processID})`);
    }
    const { signal } = this.#cancelling ??= new AbortController();
    // A pooler drops the request while the statement still waits for a server.
    while (this.#running && !signal.aborted) {
      await requestCancel(client, signal);
      if (this.#running) await systemClock.sleep(CANCEL_AGAIN_MS);
    }
  }

  onLost(listener: (error: unknown) => void): void {
    this.#onLost = listener;
  }

  onNotification(listener: (channel: string, payload: string) => void): () => void {
    const hear = (note: { channel: string; payload: string }): void =>
      listener(note.channel, note.payload);
    this.#client.on("notification", hear);
    return () => this.#client.off("notification", hear);
  }

  release(broken: boolean): void | Promise<void> {
    const discard = broken || this.#spoilt;
    this.#onLost = ignore;
    this.#cancelling?.abort();
    this.#client.connection?.off("readyForQuery", this.#noteStatus);
    this.#client.connection?.off("errorMessage", this.#noteError);
    if (!discard) this.#client.off("error", this.#fail);
    return this.#giveBack(discard);
  }
}
