import { systemClock } from "../../core/mod.ts";
import type { AnyDatabase } from "../../db/mod.ts";
import type { JobStore } from "../backend.ts";
import { PostgresBackend } from "./postgres/backend.ts";
import { SqliteBackend } from "./sqlite/backend.ts";

/**
 * Jobs in the table `keelson_jobs` of PostgreSQL, PGlite, SQLite or D1, which the queue's
 * `migrate()` creates. Throws a `TypeError` for MySQL.
 *
 * @example
 * ```ts
 * import { openDatabase } from "@keelson/kit/db/files";
 * import { JobQueue, sqlJobs } from "@keelson/kit/jobs";
 *
 * await using db = await openDatabase({ url: "sqlite::memory:" });
 * const queue = new JobQueue({ store: sqlJobs(db) });
 * await queue.migrate();
 * await queue.enqueue("report", { month: "2026-11" });
 * ```
 */
export function sqlJobs(db: AnyDatabase): JobStore {
  if (typeof db?.detached !== "function") {
    throw new TypeError(`db must be a Database, got ${typeof db}`);
  }
  const dialect = db.dialect ?? db.driver.dialect;
  if (dialect === "postgres") return new PostgresBackend(db, systemClock);
  if (dialect === "sqlite") return new SqliteBackend(db, systemClock);
  throw new TypeError("sqlJobs() needs PostgreSQL, PGlite, SQLite or D1");
}
