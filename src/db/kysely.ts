import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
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
import { D1SafeIntrospector, SharedSqliteAdapter } from "./kysely-sqlite.ts";
import type { TransactionOptions } from "./options.ts";
import { liveScope, type Scope, type Scopes } from "./scopes.ts";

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
  #transaction: Scope | undefined;

  constructor(scopes: Scopes, ambient: Scope | undefined) {
    this.#scopes = scopes;
    this.#base = liveScope(ambient) ?? (this.#session = scopes.openSession(false));
  }

  async executeQuery<Result>(
    { sql, parameters }: Pick<CompiledQuery, "sql" | "parameters">,
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<QueryResult<Result>> {
    try {
      const scope = this.#transaction ?? this.#base;
      const result = await this.#scopes.run(scope, sql, parameters, { signal });
      return {
        rows: result.rows as Result[],
        numAffectedRows: BigInt(result.affectedRows),
        insertId: result.insertId === undefined ? undefined : BigInt(result.insertId),
      };
    } catch (error) {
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
    if (this.#session) await this.#scopes.closeSession(this.#session);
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
    acquireConnection: () => Promise.resolve(new ScopedConnection(scopes, ambient())),
    releaseConnection: (connection: ScopedConnection) => connection.release(),
    beginTransaction: (connection: ScopedConnection, settings) => connection.begin(settings),
    commitTransaction: (connection: ScopedConnection) => connection.commit(),
    rollbackTransaction: (connection: ScopedConnection) => connection.rollback(),
    savepoint: savepoint("savepoint"),
    rollbackToSavepoint: savepoint("rollback to savepoint"),
    releaseSavepoint: savepoint("release savepoint"),
  };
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
