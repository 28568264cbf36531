/**
 * The parts of `db` that touch files, for Deno and Bun: opening a database from a URL or an
 * embedded folder, folders of migrations, and types generated from the schema.
 *
 * @module
 */
export { createMigration, type CreateMigrationOptions, readMigrations } from "./migrations.ts";
export { type DriverLoaders, openDatabase, type OpenDatabaseOptions } from "./open.ts";
export { sqlitePath } from "./sqlite/driver.ts";
export { generateTypes, type GenerateTypesOptions } from "./types.ts";
