import type { Compilable, KyselyPlugin, RawBuilder } from "kysely";
import type { Clock, Duration } from "../core/mod.ts";
import type { AnySqlDriver, PoolHealth, Row, SqlText } from "./driver.ts";

/** Options for {@linkcode Database}. */
export interface DatabaseOptions {
  /** `postgres(pool)`, `pglite(instance)`, `mysql(pool)` or `d1(binding)`. */
  driver: AnySqlDriver;
  /** The longest that a statement may take, with its wait for a connection. Default: `"30s"`. */
  queryTimeout?: Duration;
  /** Kysely plugins for `db.query`. */
  plugins?: KyselyPlugin[];
  /** Called at the end of `stop()`. The pool is yours, so this is the place to close it. */
  onStop?: () => unknown;
  /** Times the statements. */
  clock?: Clock;
}

/** SQL text with the driver's placeholders, a Kysely `sql` template, or a Kysely query. */
export type Statement<Result = Row> = string | RawBuilder<Result> | Compilable<Result>;

/** One statement of {@linkcode Database.batch}. */
export type BatchStatement = Statement<unknown> | SqlText;

/** What follows a {@linkcode Statement}: its parameters, options, or both. */
export type StatementArguments<Options = QueryOptions> =
  | [params?: readonly unknown[], options?: Options]
  | [options: Options];

/** Options for one statement. */
export interface QueryOptions {
  /** Replaces `queryTimeout`. */
  timeout?: Duration;
  /** Cancels the statement on the server, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Options for {@linkcode Database.page}. */
export interface PageOptions extends QueryOptions {
  /** Which page, counting from 1. Default: 1. */
  page?: number;
  /** Rows a page, at most 10,000. Default: 50. */
  size?: number;
}

/** One page of a longer list. */
export interface Page<Item> {
  /** What is on this page. */
  items: Item[];
  /** Its number, counting from 1. */
  page: number;
  /** The most that a page holds. */
  size: number;
  /** Items on all pages. */
  total: number;
  /** How many pages have items. */
  pages: number;
}

/** Options for {@linkcode Database.transaction}. Only the outermost one can set them. */
export interface TransactionOptions {
  /** Default: the server's. */
  isolation?: "read uncommitted" | "read committed" | "repeatable read" | "serializable";
  /** Makes the server refuse writes. Default: false. */
  readOnly?: boolean;
}

/** Options for {@linkcode Database.session}. */
export interface SessionOptions {
  /**
   * Opens a connection outside the pool and outside the caller's transaction, and closes it
   * afterwards. PGlite has no other connection, so there it changes nothing. Default: false.
   */
  dedicated?: boolean;
}

/** Options for {@linkcode Database.listen}. */
export interface ListenOptions {
  /** False takes the connection from the pool, so that it counts against its size. Default: true. */
  dedicated?: boolean;
}

/** What {@linkcode Database.health} found. */
export interface DatabaseHealth {
  /** Whether the database answered. */
  ok: boolean;
  /** How long it took to answer or fail. */
  latencyMs: number;
  /** Why it did not answer. */
  error?: string;
  /** The state of the pool before the check, if there is a pool. */
  pool?: PoolHealth;
  /** The connections that locks and subscriptions hold outside the pool, if there are any. */
  dedicated?: number;
}
