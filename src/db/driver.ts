/** The kind of SQL that a database speaks. PGlite speaks `"postgres"`, and MariaDB `"mysql"`. */
export type SqlDialect = "postgres" | "mysql";

/** A row whose columns are not known to the type checker. */
export type Row = Record<string, unknown>;

/** What a statement changed. */
export interface ExecResult {
  /** Rows inserted, updated or deleted. */
  affectedRows: number;
  /** On MySQL, the first `auto_increment` value that an insert made. */
  insertId?: string;
}

/** A server's whole answer to one statement. */
export interface SqlResult extends ExecResult {
  /** The rows that it returned. */
  rows: Row[];
  /** On PostgreSQL, the verb of the command tag, such as `COMMIT`. */
  command?: string;
}

/** How full a pool is. */
export interface PoolHealth {
  /** Connections that are open. */
  open: number;
  /** Open connections that nobody is using. */
  idle: number;
  /** Callers that are waiting for a connection. */
  waiting: number;
  /** The most connections that it will open. */
  max: number;
}

/** One connection, lent by a {@linkcode SqlDriver}. It runs one statement at a time. */
export interface SqlConnection {
  /** Runs a statement. */
  run(sql: string, params: readonly unknown[]): Promise<SqlResult>;
  /** Asks the server to end the statement that is running. */
  cancel?(): Promise<void>;
  /** Calls `listener` if the connection is lost before its release. */
  onLost?(listener: (error: unknown) => void): void;
  /** Calls `listener` for each notification until the result is called. */
  onNotification?(listener: (channel: string, payload: string) => void): () => void;
  /** Gives the connection back, or closes it if it is `broken`. Never rejects. */
  release(broken: boolean): void | Promise<void>;
}

/** What {@linkcode postgres}, {@linkcode pglite} and {@linkcode mysql} return. */
export interface SqlDriver {
  /** The kind of SQL. */
  readonly dialect: SqlDialect;
  /** Where connections come from: a pool, a function called for each, or this process. */
  readonly mode: "pool" | "per-request" | "embedded";
  /** Lends a connection. A `dedicated` one takes no place in the pool and is never used again. */
  connect(dedicated: boolean): Promise<SqlConnection>;
  /** The state of the pool, if there is one. */
  health?(): PoolHealth;
}

/** Runs one statement on a connection outside the pool, which may be full. */
export async function runAside(driver: SqlDriver, sql: string): Promise<void> {
  const connection = await driver.connect(true);
  try {
    await connection.run(sql, []);
  } finally {
    await connection.release(false);
  }
}

/** Whether `value` has a method of this name. */
export function hasMethod(value: unknown, name: string): boolean {
  return typeof (value as Row | undefined)?.[name] === "function";
}

/** For failures that someone else reports, or that no longer matter. */
export function ignore(): void {}
