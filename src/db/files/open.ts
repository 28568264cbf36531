import { resolve } from "node:path";
import { type Clock, type Duration, systemClock } from "../../core/mod.ts";
import {
  activeSimulation,
  checkInteger,
  checkOptions,
  checkText,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import {
  Database,
  type DatabaseOptions,
  mysql,
  type MysqlPool,
  pglite,
  type PGliteInstance,
  postgres,
  type PostgresPool,
  type UnknownSchema,
} from "../mod.ts";
import { retireAfter } from "../drivers/mysql/pool.ts";
import { loadPackage } from "./packages.ts";
import { loadExtensions } from "./pglite/extensions.ts";
import { prepareFolder } from "./pglite/folder.ts";
import { lockFolder } from "./pglite/lock.ts";
import { sqliteFile, sqliteInMemory, sqlitePath } from "./sqlite/driver.ts";

/** Imports written in the application, which a bundler or a compiler to one binary can follow. */
export interface DriverLoaders {
  /** `() => import("pg")` */
  pg?: () => unknown;
  /** `() => import("mysql2")` */
  mysql2?: () => unknown;
  /** `() => import("@electric-sql/pglite")` */
  pglite?: () => unknown;
}

/** Options for {@linkcode openDatabase}. */
export interface OpenDatabaseOptions {
  /**
   * A `postgres://` or `mysql://` URL, `sqlite:PATH` or `sqlite::memory:`. Without one, or with an
   * empty one, PGlite is used.
   */
  url?: string;
  /** Where PGlite keeps its data, or `":memory:"`. Default: `".data/pglite"`. */
  folder?: string;
  /** The folder that paths are relative to, and whose packages are used. Default: `"."`. */
  project?: string;
  /** How to load the drivers. Default: from the project's `node_modules`. */
  drivers?: DriverLoaders;
  /** The extensions that PGlite is to offer, such as `"pgcrypto"`. A server has its own. */
  extensions?: readonly string[];
  /** More options for the `PGlite` constructor, such as `loadDataDir`. */
  pgliteOptions?: Readonly<Record<string, unknown>>;
  /** Settings for every SQLite connection, such as `{ synchronous: "normal" }`. */
  sqlitePragmas?: Readonly<Record<string, string | number>>;
  /** The size of the pool. Default: 10. */
  maxConnections?: number;
  /** A server's connection is closed when it has been idle this long. Default: the driver's. */
  idleTimeout?: Duration;
  /** A server's connection is replaced when it is this old. Default: never. */
  maxLifetime?: Duration;
  /** Times the statements. */
  clock?: Clock;
  /** As for `Database`. Default: `"30s"`. */
  queryTimeout?: Duration;
  /** Kysely plugins, as for `Database`. */
  plugins?: DatabaseOptions["plugins"];
}

type Opened = Pick<DatabaseOptions, "driver" | "onStop">;

interface Packages {
  pg: { Pool: new (options: object) => PostgresPool };
  mysql2: { createPool(options: object): MysqlPool & { end(done: () => void): void } };
  pglite: { PGlite: { create(options: object): Promise<PGliteInstance & { close(): unknown }> } };
}

const PACKAGE_NAMES = { pg: "pg", mysql2: "mysql2", pglite: "@electric-sql/pglite" };
const OPTIONS = [
  "url",
  "folder",
  "project",
  "drivers",
  "extensions",
  "pgliteOptions",
  "sqlitePragmas",
  "maxConnections",
  "idleTimeout",
  "maxLifetime",
  "clock",
  "queryTimeout",
  "plugins",
] as const;

async function load<Name extends keyof Packages>(
  name: Name,
  { drivers, project = "." }: OpenDatabaseOptions,
): Promise<Packages[Name]> {
  const loaded = await drivers?.[name]?.() ?? loadPackage(PACKAGE_NAMES[name], project);
  return { ...(loaded as { default?: object }).default, ...loaded as Packages[Name] };
}

function openSqlite(path: string, max: number, options: OpenDatabaseOptions): Opened {
  const { project = ".", sqlitePragmas } = options;
  const driver = path === ":memory:"
    ? sqliteInMemory(sqlitePragmas)
    : sqliteFile(resolve(project, path), max, sqlitePragmas);
  return { driver, onStop: driver.close };
}

async function openUrl(url: string, options: OpenDatabaseOptions): Promise<Opened> {
  const max = checkInteger("maxConnections", options.maxConnections ?? 10, { min: 1 });
  const path = sqlitePath(url);
  if (path !== undefined) return openSqlite(path, max, options);
  const [idleMs, lifetimeMs] = (["idleTimeout", "maxLifetime"] as const).map((name) =>
    options[name] === undefined ? undefined : parsePositiveDuration(options[name], name)
  );
  if (/^postgres(ql)?:\/\//i.test(url)) {
    const { Pool } = await load("pg", options);
    const pool = new Pool({
      connectionString: url,
      max,
      keepAlive: true,
      idleTimeoutMillis: idleMs,
      maxLifetimeSeconds: lifetimeMs && lifetimeMs / 1000,
    });
    return { driver: postgres(pool), onStop: () => pool.end() };
  }
  if (/^(mysql|mariadb):\/\//i.test(url)) {
    const pool = (await load("mysql2", options)).createPool({
      uri: url,
      connectionLimit: max,
      // mysql2 looks for idle connections only if it may keep fewer than its limit.
      ...idleMs && { idleTimeout: idleMs, maxIdle: max - 0.5 },
    });
    if (lifetimeMs) retireAfter(pool, lifetimeMs, options.clock ?? systemClock);
    return { driver: mysql(pool), onStop: () => new Promise<void>((done) => pool.end(done)) };
  }
  // The URL stays out of the message: it holds a password.
  throw new RangeError("The database URL must start with postgres://, mysql:// or sqlite:");
}

async function openEmbedded(options: OpenDatabaseOptions): Promise<Opened> {
  const { folder = ".data/pglite", project = ".", pgliteOptions } = options;
  const { PGlite } = await load("pglite", options);
  const extensions = {
    ...loadExtensions(options.extensions ?? [], project),
    ...pgliteOptions?.extensions as object,
  };
  const dataDir = checkText("folder", folder) === ":memory:" ? undefined : resolve(project, folder);
  const unlock = dataDir ? lockFolder(dataDir) : () => {};
  try {
    const started = dataDir ? prepareFolder(dataDir) : () => {};
    const instance = await PGlite.create({ ...pgliteOptions, extensions, dataDir });
    started();
    const onStop = (): Promise<unknown> => Promise.resolve(instance.close()).finally(unlock);
    return { driver: pglite(instance), onStop };
  } catch (error) {
    unlock();
    throw error;
  }
}

function openDriver(options: OpenDatabaseOptions): Promise<Opened> {
  return options.url ? openUrl(options.url.trim(), options) : openEmbedded(options);
}

/**
 * Opens the database at `url`, or else an embedded PGlite folder, and checks that it answers.
 * `stop()` closes what was opened. A folder that is open already is refused with the code
 * `DATABASE_LOCKED`. It also rejects with `DATABASE_UNAVAILABLE` and `PACKAGE_MISSING`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { openDatabase } from "@keelson/kit/db/files";
 *
 * await using db = await openDatabase({ folder: ":memory:" });
 * assert.deepEqual(await db.one("select 1 + 1 as sum"), { sum: 2 });
 * ```
 */
export async function openDatabase<Schema = UnknownSchema>(
  options: OpenDatabaseOptions = {},
): Promise<Database<Schema>> {
  const { url, queryTimeout, plugins, clock } = checkOptions("openDatabase", options, OPTIONS);
  const opened =
    await (activeSimulation()?.openDatabase(options, openDriver) ?? openDriver(options));
  try {
    const db = new Database<Schema>({ ...opened, queryTimeout, plugins, clock });
    await db.start();
    return db;
  } catch (error) {
    // Not awaited for a server: a pool waits for a connection that may never be made.
    const closing = Promise.resolve(opened.onStop!()).catch(() => {});
    if (!url) await closing;
    throw error;
  }
}
