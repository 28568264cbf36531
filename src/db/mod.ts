/**
 * PostgreSQL, PGlite, MySQL, SQLite and D1 behind one `Database`, with transactions that follow the
 * async context, SQL migrations, and a `Store`. You bring the driver.
 *
 * @example
 * ```ts
 * import { sql } from "@keelson/kit/db";
 * import { openDatabase } from "@keelson/kit/db/files";
 *
 * await using db = await openDatabase({ url: "sqlite::memory:" });
 * await db.exec("create table notes (text text)");
 * await db.transaction(() => db.exec(sql`insert into notes values (${"hello"})`));
 * ```
 *
 * @module
 */
export type { Claim } from "./claims.ts";
export { type AnyDatabase, Database, type UnknownSchema } from "./database.ts";
export type {
  AnySqlDriver,
  DatabaseDialect,
  ExecResult,
  PoolHealth,
  Row,
  SqlConnection,
  SqlDialect,
  SqlDriver,
  SqlResult,
  SqlText,
} from "./driver.ts";
export { d1, type D1Binding } from "./drivers/d1.ts";
export { mysql, type MysqlConnection, type MysqlPool } from "./drivers/mysql/pool.ts";
export { pglite, type PGliteInstance } from "./drivers/postgres/pglite.ts";
export { postgres, type PostgresClient, type PostgresPool } from "./drivers/postgres/pool.ts";
export {
  type MigrateDownOptions,
  type MigrateUpOptions,
  type MigrationStep,
  Migrator,
  type MigratorOptions,
} from "./migrations/migrator.ts";
export type { MigrationFiles } from "./migrations/parse.ts";
export type { MigrationInfo, MigrationProblem, MigrationStatus } from "./migrations/status.ts";
export type {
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
export { sqlStore } from "./store/table.ts";
export { type ConstraintKind, isUniqueViolation, violatedConstraint } from "./violations.ts";
/** Kysely's template tag, whose values become parameters. */
export { sql } from "kysely";
