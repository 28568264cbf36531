import { AsyncLocalStorage } from "node:async_hooks";
import { type CompiledQuery, Kysely, type KyselyPlugin } from "kysely";
import {
  attempt,
  messageOf,
  NotFoundError,
  type Resource,
  systemClock,
  unwrap,
} from "../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type Claim, Claims } from "./claims.ts";
import {
  type DatabaseDialect,
  type ExecResult,
  hasMethod,
  type Row,
  type SqlDriver,
  type SqlResult,
  type SqlText,
} from "./driver.ts";
import { ambient } from "./kysely/ambient.ts";
import { scopedDialect, scopeOf } from "./kysely/dialect.ts";
import type {
  BatchStatement,
  DatabaseHealth,
  DatabaseOptions,
  ListenOptions,
  Page,
  PageOptions,
  QueryOptions,
  SessionOptions,
  Statement,
  StatementArguments,
  TransactionOptions,
} from "./options.ts";
import { readPage } from "./page.ts";
import { type Limits, liveScope, type Scope, Scopes } from "./scopes.ts";
import { RESTORES_SESSION } from "./session-changes.ts";

/** The schema of a database whose types have not been generated: any table, with any columns. */
export type UnknownSchema = Record<string, Row>;

/** A {@linkcode Database} of any schema, for code that does not use `query`. */
export type AnyDatabase =
  & Omit<Database, "query" | "dialect" | "supportsTransactions" | "batch">
  & Partial<Pick<Database, "dialect" | "supportsTransactions" | "batch">>;

const HEALTH_TIMEOUT_MS = 5000;

/**
 * PostgreSQL, PGlite, MySQL, SQLite or D1 behind one interface. Every query joins the transaction of
 * the code that called it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { PGlite } from "@electric-sql/pglite";
 * import { Database, pglite } from "@keelson/kit/db";
 *
 * await using instance = new PGlite();
 * const db = new Database<{ notes: { text: string } }>({ driver: pglite(instance) });
 * await db.exec("create table notes (text text)");
 * await db.transaction(() => db.query.insertInto("notes").values({ text: "hi" }).execute());
 * assert.deepEqual(await db.one("select * from notes where text = $1", ["hi"]), { text: "hi" });
 * ```
 */
export class Database<Schema = UnknownSchema> implements Resource, AsyncDisposable {
  /** Kysely, typed by `Schema`. */
  readonly query: Kysely<Schema>;
  /** The driver that it was given. For its dialect, read {@linkcode Database.dialect}. */
  readonly driver: SqlDriver;
  /** The kind of SQL that it speaks. */
  readonly dialect: DatabaseDialect;
  /** False on D1, where {@linkcode Database.batch} is the only atomic write. */
  readonly supportsTransactions: boolean;
  readonly #context = new AsyncLocalStorage<Scope | undefined>();
  readonly #scopes: Scopes;
  readonly #claims: Claims;
  readonly #onStop: () => unknown;
  readonly #plugins: KyselyPlugin[];
  #stopping: Promise<void> | undefined;

  /** Makes a database. It connects when it is first used. */
  constructor(options: DatabaseOptions) {
    checkOptions("Database", options, ["driver", "queryTimeout", "plugins", "onStop", "clock"]);
    const { driver, queryTimeout = "30s", plugins = [], onStop = () => {} } = options;
    if (!hasMethod(driver, "connect") || driver.dialect === undefined) {
      throw new TypeError(
        "driver must be postgres(pool), pglite(instance), mysql(pool) or d1(binding)",
      );
    }
    const timeoutMs = parsePositiveDuration(queryTimeout, "queryTimeout");
    this.driver = driver as SqlDriver;
    this.dialect = driver.dialect;
    this.supportsTransactions = driver.batch === undefined;
    this.#plugins = plugins;
    this.#onStop = checkFunction("onStop", onStop);
    this.#scopes = new Scopes(driver, options.clock ?? systemClock, timeoutMs);
    this.#claims = new Claims(this.#scopes);
    const dialect = scopedDialect(this.#scopes, () => this.#scope);
    this.query = ambient(
      new Kysely<Schema>({ dialect, plugins }),
      async (bound, callback) => await this.#context.run(await scopeOf(bound), callback),
    );
  }

  /** Whether the calling code is inside {@linkcode Database.transaction}. */
  get inTransaction(): boolean {
    return Boolean(this.#scope?.depth);
  }

  /** Whether the calling code is bound to one connection, by a session or a transaction. */
  get inSession(): boolean {
    return this.#scope !== undefined;
  }

  get #scope(): Scope | undefined {
    return liveScope(this.#context.getStore());
  }

  /** Every row, as plain records. */
  rows(statement: Statement<unknown>, ...rest: StatementArguments): Promise<Row[]> {
    return this.all(statement as Statement, ...rest);
  }

  /** Every row, as the type that you name or that Kysely infers. */
  async all<Result = Row>(
    statement: Statement<Result>,
    ...rest: StatementArguments
  ): Promise<Result[]> {
    return (await this.#run(...this.#compile(statement, rest))).rows as Result[];
  }

  /** The first row. Rejects with a `NotFoundError` if there is none. */
  async one<Result = Row>(
    statement: Statement<Result>,
    ...rest: StatementArguments
  ): Promise<Result> {
    const [row] = await this.all(statement, ...rest);
    if (row === undefined) throw new NotFoundError("The query found no row");
    return row;
  }

  /** One page of a query that has an `order by` and no `limit`, with the count of all its rows. */
  async page<Result = Row>(
    statement: Statement<Result>,
    ...rest: StatementArguments<PageOptions>
  ): Promise<Page<Result>> {
    const [compiled, given] = this.#compile(statement, rest);
    const { timeout, signal } = checkOptions("page()", given, [
      "page",
      "size",
      "timeout",
      "signal",
    ]);
    const { parameters, queryId } = compiled;
    return await readPage(
      compiled.sql,
      given,
      (sql, isCount) =>
        this.#run({ sql, parameters, queryId: isCount ? undefined : queryId }, { timeout, signal }),
    );
  }

  /** Runs a statement for its effect. */
  async exec(statement: Statement<unknown>, ...rest: StatementArguments): Promise<ExecResult> {
    const { affectedRows, insertId } = await this.#run(...this.#compile(statement, rest));
    return insertId === undefined ? { affectedRows } : { affectedRows, insertId };
  }

  /** Runs statements in order, and commits all of them or none. It works on every database. */
  async batch(
    statements: readonly BatchStatement[],
    options: QueryOptions = {},
  ): Promise<SqlResult[]> {
    if (!Array.isArray(statements)) {
      throw new TypeError(mustBe("statements", "an array", statements));
    }
    const limits = limitsOf(options);
    const compiled = statements.map((statement) => {
      const { sql, params } = statement as SqlText;
      const isText = typeof sql === "string";
      return this.#compile(isText ? sql : statement, isText ? [params] : [])[0];
    });
    const texts = compiled.map(({ sql, parameters }) => ({ sql, params: parameters }));
    const results = await this.#scopes.batch(this.#scope, texts, limits);
    return await Promise.all(results.map((result, at) => this.#transform(compiled[at], result)));
  }

  /**
   * Runs `work` in a transaction: committed if it resolves, rolled back if it rejects. Inside
   * another transaction it is a savepoint. Rejects with `TRANSACTION_ABORTED` if `work` swallowed
   * an error that ended it, and with a `TypeError` on D1.
   */
  async transaction<Value>(
    work: () => Value | Promise<Value>,
    options: TransactionOptions = {},
  ): Promise<Value> {
    checkFunction("work", work);
    checkOptions("transaction()", options, ["isolation", "readOnly"]);
    const scope = await this.#scopes.begin(this.#scope, options);
    try {
      const value = await this.#context.run(scope, work);
      await this.#scopes.commit(scope);
      return value;
    } catch (error) {
      await this.#scopes.rollback(scope);
      throw error;
    }
  }

  /** Runs `work` on one connection, opened by its first query. On Workers, wrap each request. */
  async session<Value>(
    work: () => Value | Promise<Value>,
    options: SessionOptions = {},
  ): Promise<Value> {
    const { dedicated = false } = checkOptions("session()", options, ["dedicated"]);
    const apart = checkBoolean("dedicated", dedicated) && this.driver.mode !== "embedded";
    if (this.inSession && !apart) return await work();
    const session = this.#scopes.openSession(apart);
    const outcome = await attempt(() => this.#context.run(session, work));
    await this.#scopes.closeSession(session, outcome.ok);
    return unwrap(outcome);
  }

  /** Calls `work` outside the caller's transaction and session. */
  detached<Value>(work: () => Value): Value {
    return this.#context.run(undefined, work);
  }

  /** Takes an advisory lock on a connection of its own, or gives `undefined` if it is held. */
  tryLock(name: string): Promise<Claim | undefined> {
    return this.#claims.tryLock(name);
  }

  /** Hears PostgreSQL's `NOTIFY`. Rejects with `DATABASE_POOLER` behind a transaction pooler. */
  async listen(
    channel: string,
    listener: (payload: string) => void,
    options: ListenOptions = {},
  ): Promise<Claim> {
    const { dedicated = true } = checkOptions("listen()", options, ["dedicated"]);
    return await this.#claims.listen(channel, listener, checkBoolean("dedicated", dedicated));
  }

  /** Resolves once the database has answered. */
  async ping(options: QueryOptions = {}): Promise<void> {
    await this.exec("select 1", options);
  }

  /** Pings, for at most five seconds by default, and reports instead of rejecting. */
  async health(options: QueryOptions = {}): Promise<DatabaseHealth> {
    const { clock } = this.#scopes;
    const pool = this.driver.health?.();
    const startMs = clock.monotonic();
    const answer = await attempt(() => this.ping({ timeout: HEALTH_TIMEOUT_MS, ...options }));
    const latencyMs = clock.monotonic() - startMs;
    const { connections: dedicated } = this.#claims;
    const found = { latencyMs, pool, ...dedicated > 0 && { dedicated } };
    return answer.ok
      ? { ok: true, ...found }
      : { ok: false, ...found, error: messageOf(answer.error) };
  }

  /** Checks that the database answers. Queries work without it. */
  async start(): Promise<void> {
    await this.#stopping?.catch(() => {});
    this.#stopping = undefined;
    this.#scopes.start();
    await this.ping();
  }

  /** Refuses new queries, lets running ones finish, ends every claim, and calls `onStop`. */
  stop(): Promise<void> {
    return this.#stopping ??= (async () => {
      await this.#scopes.stop();
      await this.#claims.releaseAll();
      await this.#onStop();
    })();
  }

  /** The same as {@linkcode Database.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #compile<Options extends object>(
    statement: Statement<unknown>,
    rest: StatementArguments<Options>,
  ): [Compiled, Options] {
    const hasParams = Array.isArray(rest[0]) || rest[0] === undefined;
    const [parameters = [], options = {}] = hasParams ? rest : [[], ...rest];
    if (typeof options !== "object") throw new TypeError("params must be an array");
    if (typeof statement === "string") {
      return [{ sql: checkText("sql", statement), parameters } as Compiled, options as Options];
    }
    if (!hasMethod(statement, "compile") || (parameters as unknown[]).length > 0) {
      throw new TypeError(mustBe("statement", "SQL text, or a Kysely query alone", statement));
    }
    return [statement.compile(this.query), options as Options];
  }

  async #run(compiled: Compiled, options: QueryOptions): Promise<SqlResult> {
    const { sql, parameters, queryId } = compiled;
    const result = await this.#scopes.run(this.#scope, sql, parameters, limitsOf(options));
    return queryId === undefined ? result : await this.#transform(compiled, result);
  }

  async #transform({ queryId }: Compiled, result: SqlResult): Promise<SqlResult> {
    if (queryId === undefined) return result;
    let { rows } = result;
    for (const plugin of this.#plugins) {
      ({ rows } = await plugin.transformResult({ queryId, result: { rows } }));
    }
    return { ...result, rows };
  }
}

type Compiled = Pick<CompiledQuery, "sql" | "parameters"> & Partial<CompiledQuery>;

function limitsOf(options: QueryOptions): Limits {
  const { timeout, signal } = checkOptions("A query", options, ["timeout", "signal"]);
  const timeoutMs = timeout === undefined ? undefined : parsePositiveDuration(timeout, "timeout");
  return { timeoutMs, signal, restores: RESTORES_SESSION in options };
}

/** The dialect of a database that may come from an earlier release. */
export function dialectOf(db: AnyDatabase): DatabaseDialect {
  return db.driver.dialect;
}

/** Returns `db` if it is a {@linkcode Database}, from this copy of the package or another. */
export function checkDatabase(db: AnyDatabase): AnyDatabase {
  if (hasMethod(db, "detached")) return db;
  throw new TypeError(`db must be a Database, got ${typeof db}`);
}
