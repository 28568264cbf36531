import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type Kysely,
  MysqlAdapter,
  MysqlIntrospector,
  MysqlQueryCompiler,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type QueryResult,
  SqliteQueryCompiler,
  type TransactionSettings,
} from "kysely";
import { D1SafeIntrospector, SharedSqliteAdapter } from "./sqlite.ts";
import type { TransactionOptions } from "../options.ts";
import { liveScope, type Scope, type Scopes } from "../scopes.ts";

const PARTS = {
  postgres: [PostgresAdapter, PostgresQueryCompiler, PostgresIntrospector],
  mysql: [MysqlAdapter, MysqlQueryCompiler, MysqlIntrospector],
  sqlite: [SharedSqliteAdapter, SqliteQueryCompiler, D1SafeIntrospector],
} as const;

/** What Kysely takes for a connection: the caller's scope, or else a session of its own. */
class ScopedConnection implements DatabaseConnection {
  readonly #scopes: Scopes;
  readonly #session: Scope | undefined;
  readonly #base: Scope;
  readonly #ambient: () => Scope | undefined;
  #transaction: Scope | undefined;
  #failed = false;

  constructor(scopes: Scopes, ambient: () => Scope | undefined) {
    this.#ambient = ambient;
    this.#scopes = scopes;
    this.#base = liveScope(ambient()) ?? (this.#session = scopes.openSession(false));
  }

  /** A savepoint that the caller has opened inside holds the turn, so its statements go there. */
  get scope(): Scope {
    const [own, ambient] = [this.#transaction ?? this.#base, this.#ambient()];
    for (let scope = ambient; scope; scope = scope.hold.scope) if (scope === own) return ambient!;
    return own;
  }

  async executeQuery<Result>(
    { sql, parameters }: Pick<CompiledQuery, "sql" | "parameters">,
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<QueryResult<Result>> {
    try {
      const result = await this.#scopes.run(this.scope, sql, parameters, { signal });
      return {
        rows: result.rows as Result[],
        numAffectedRows: BigInt(result.affectedRows),
        insertId: result.insertId === undefined ? undefined : BigInt(result.insertId),
      };
    } catch (error) {
      this.#failed = true;
      // Kysely has already rejected for its signal, and would print a second error.
      if (signal?.aborted) return { rows: [] };
      throw error;
    }
  }

  streamQuery(): never {
    throw new TypeError("stream() is not supported; read the rows a page at a time");
  }

  async begin({ isolationLevel, accessMode }: TransactionSettings): Promise<void> {
    this.#transaction = await this.#scopes.begin(this.#base, {
      isolation: isolationLevel as TransactionOptions["isolation"],
      readOnly: accessMode === "read only",
    });
  }

  async commit(): Promise<void> {
    await this.#scopes.commit(this.#transaction!);
    this.#transaction = undefined;
  }

  async rollback(): Promise<void> {
    const transaction = this.#transaction;
    this.#transaction = undefined;
    if (transaction) await this.#scopes.rollback(transaction);
  }

  async release(): Promise<void> {
    await this.rollback();
    if (this.#session) await this.#scopes.closeSession(this.#session, !this.#failed);
  }
}

function driverOf(scopes: Scopes, ambient: () => Scope | undefined): Driver {
  const quote = scopes.driver.dialect === "mysql" ? "`" : '"';
  const savepoint = (verb: string) => async (connection: ScopedConnection, name: string) => {
    const sql = `${verb} ${quote}${name.replaceAll(quote, quote + quote)}${quote}`;
    await connection.executeQuery({ sql, parameters: [] });
  };
  return {
    init: () => Promise.resolve(),
    destroy: () => Promise.resolve(),
    acquireConnection: () => Promise.resolve(new ScopedConnection(scopes, ambient)),
    releaseConnection: (connection: ScopedConnection) => connection.release(),
    beginTransaction: (connection: ScopedConnection, settings) => connection.begin(settings),
    commitTransaction: (connection: ScopedConnection) => connection.commit(),
    rollbackTransaction: (connection: ScopedConnection) => connection.rollback(),
    savepoint: savepoint("savepoint"),
    rollbackToSavepoint: savepoint("rollback to savepoint"),
    releaseSavepoint: savepoint("release savepoint"),
  };
}

/** The scope of the connection to which Kysely has bound a transaction or a `connection()`. */
export function scopeOf(bound: Kysely<never>): Promise<Scope> {
  return bound.getExecutor().provideConnection((connection) =>
    Promise.resolve((connection as ScopedConnection).scope)
  );
}

/** A Kysely dialect whose queries run in the scope of whoever makes them. */
export function scopedDialect(scopes: Scopes, ambient: () => Scope | undefined): Dialect {
  const [Adapter, Compiler, Introspector] = PARTS[scopes.driver.dialect];
  return {
    createDriver: () => driverOf(scopes, ambient),
    createAdapter: () => new Adapter(),
    createQueryCompiler: () => new Compiler(),
    createIntrospector: (db) => new Introspector(db),
  };
}
