/**
 * The parts of `db` that touch files, for Deno and Bun: opening a database from a URL or an
 * embedded folder, folders of migrations, and types generated from the schema.
 *
 * @example
 * ```ts ignore
 * import { Migrator } from "@keelson/kit/db";
 * import { openDatabase, readMigrations } from "@keelson/kit/db/files";
 *
 * await using db = await openDatabase({ url: "sqlite:data/shop.db" });
 * await new Migrator({ db, files: await readMigrations("migrations") }).up();
 * ```
 *
 * @module
 */
export { createMigration, type CreateMigrationOptions, readMigrations } from "./migrations.ts";
export { type DriverLoaders, openDatabase, type OpenDatabaseOptions } from "./open.ts";
export { sqlitePath } from "./sqlite/driver.ts";
export { generateTypes, type GenerateTypesOptions } from "./types.ts";
