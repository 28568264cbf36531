import type { Clock } from "../../../core/mod.ts";
import { hasMethod, ignore, type Row, type SqlConnection, type SqlDriver } from "../../driver.ts";
import { type Callback, type Connection, MysqlSession } from "./connection.ts";

/** A pool of `mysql2` or `mysql2/promise`. */
export interface MysqlPool {
  /** Lends a connection. */
  getConnection(...args: never[]): unknown;
}

/** A connection of `mysql2` or `mysql2/promise`. */
export interface MysqlConnection {
  /** Disconnects at once. */
  destroy(): void;
}

interface Pool {
  config: { connectionLimit: number };
  getConnection(callback: Callback<Connection>): void;
  end(callback: Callback<void>): void;
  on(event: "connection", listener: () => void): void;
  listeners(event: "connection"): (() => void)[];
  _allConnections?: { length: number };
  _freeConnections?: { length: number };
  _connectionQueue?: { length: number };
}

const isTooOld = new WeakMap<Connection, () => boolean>();

function call<Value>(start: (callback: Callback<Value>) => void): Promise<Value> {
  return new Promise((resolve, reject) =>
    start((error, value) => error ? reject(error) : resolve(value))
  );
}

/** Takes over a pool or a connection, and closes it on release. */
async function adopt(driver: SqlDriver, source: Pool | Connection): Promise<SqlConnection> {
  const close = (): Promise<void> => call<void>((done) => source.end(done)).catch(ignore);
  if ("getConnection" in source) {
    const raw = await call<Connection>((done) => source.getConnection(done));
    return new MysqlSession(driver, raw, close);
  }
  source.on("error", ignore);
  return new MysqlSession(driver, source, close);
}

/** A pool of one, set up as `pool` is. */
function twinOf(pool: Pool): Pool {
  const Twin = pool.constructor as new (options: object) => Pool;
  const twin = new Twin({ config: { ...pool.config, connectionLimit: 1, maxIdle: 1 } });
  for (const listener of pool.listeners("connection")) twin.on("connection", listener);
  return twin;
}

/** mysql2 has no limit on a connection's age, so an old one is closed when it comes back. */
export function retireAfter(pool: MysqlPool, lifetimeMs: number, clock: Clock): void {
  const events = pool as unknown as { on(event: string, hear: (raw: Connection) => void): void };
  events.on("connection", (raw) => {
    const endMs = clock.monotonic() + lifetimeMs;
    isTooOld.set(raw, () => clock.monotonic() >= endMs);
  });
}

/** The callback object inside one of `mysql2/promise`. */
function unwrap<Core>(source: object): Core {
  const { pool, connection } = source as Row;
  return (pool ?? connection ?? source) as Core;
}

/**
 * MySQL or MariaDB through a `mysql2` pool. On Workers, pass a function that makes a new connection
 * with `disableEval: true` instead. Throws a `TypeError` for anything else.
 *
 * @example
 * ```ts ignore
 * import { createPool } from "mysql2/promise";
 * import { Database, mysql } from "@keelson/kit/db";
 *
 * const pool = createPool("mysql://root@localhost/shop");
 * const db = new Database({ driver: mysql(pool), onStop: () => pool.end() });
 * ```
 */
export function mysql(
  source: MysqlPool | (() => MysqlConnection | Promise<MysqlConnection>),
): SqlDriver {
  if (typeof source === "function") {
    const driver: SqlDriver = {
      dialect: "mysql",
      mode: "per-request",
      connect: async () => adopt(driver, unwrap(await source())),
    };
    return driver;
  }
  if (!hasMethod(source, "getConnection")) {
    throw new TypeError("mysql() takes a mysql2 pool, or a function that makes a connection");
  }
  const pool = unwrap<Pool>(source);
  const driver: SqlDriver = {
    dialect: "mysql",
    mode: "pool",
    async connect(dedicated) {
      if (dedicated) return adopt(driver, twinOf(pool));
      const raw = await call<Connection>((done) => pool.getConnection(done));
      return new MysqlSession(
        driver,
        raw,
        () => isTooOld.get(raw)?.() ? raw.destroy() : raw.release(),
      );
    },
    // mysql2 has no public counters.
    health: () => ({
      open: pool._allConnections?.length ?? 0,
      idle: pool._freeConnections?.length ?? 0,
      waiting: pool._connectionQueue?.length ?? 0,
      max: pool.config.connectionLimit || Infinity,
    }),
  };
  return driver;
}
