/** The kind of SQL that a server speaks. PGlite speaks `"postgres"`, and MariaDB `"mysql"`. */
export type SqlDialect = "postgres" | "mysql";

/** The kind of SQL that any database speaks. D1 speaks `"sqlite"`. */
export type DatabaseDialect = SqlDialect | "sqlite";

/** SQL text with its parameters. */
export interface SqlText {
  /** The statement, with the driver's placeholders. */
  sql: string;
  /** Their values. */
  params?: readonly unknown[];
}

/** A row whose columns are not known to the type checker. */
export type Row = Record<string, unknown>;

/** What a statement changed. */
export interface ExecResult {
  /** Rows inserted, updated or deleted. */
  affectedRows: number;
  /** On MySQL, the first `auto_increment` value that an insert made; on SQLite, the last rowid. */
  insertId?: string;
}

/** A server's whole answer to one statement. */
export interface SqlResult extends ExecResult {
  /** The rows that it returned. */
  rows: Row[];
  /** On PostgreSQL, the verb of the command tag, such as `COMMIT`. */
  command?: string;
  /** On MySQL, how many columns the rows have, counting those that share a name. */
  columnCount?: number;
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
  /** Whether the last statement, even one that failed, left a transaction open. */
  readonly inTransaction?: boolean;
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

/** What {@linkcode postgres}, {@linkcode pglite}, {@linkcode mysql} and {@linkcode d1} return. */
export interface SqlDriver<Dialect extends DatabaseDialect = SqlDialect> {
  /** The kind of SQL. */
  readonly dialect: Dialect;
  /** Where connections come from: a pool, a function called for each, or this process. */
  readonly mode: "pool" | "per-request" | "embedded";
  /** Whether it talks to a pooler or another proxy. Known from its first connection on. */
  readonly proxied?: boolean;
  /** Lends a connection. A `dedicated` one takes no place in the pool and is never used again. */
  connect(dedicated: boolean): Promise<SqlConnection>;
  /** The state of the pool, if there is one. */
  health?(): PoolHealth;
  /** Runs statements atomically. Only a database with no interactive transactions has this. */
  batch?(statements: readonly SqlText[]): Promise<SqlResult[]>;
  /** For a database with no locks in SQL: gives the way to free `key`, unless it is held. */
  tryLock?(key: string): (() => void) | undefined;
}

/** A driver of any dialect. */
export type AnySqlDriver = SqlDriver<DatabaseDialect>;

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
