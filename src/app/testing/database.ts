import process from "node:process";
import { openDatabase, type OpenDatabaseOptions } from "../../db/files/mod.ts";
import type { Database, UnknownSchema } from "../../db/mod.ts";

/**
 * An empty database for one test: PGlite in memory or, if `url` or `TEST_DATABASE_URL` names a
 * server, a new database on it. A `sqlite:` URL gives SQLite in memory. `stop()` and `await using` drop it.
 */
export async function testDatabase<Schema = UnknownSchema>(
  options: Omit<OpenDatabaseOptions, "folder"> = {},
): Promise<Database<Schema>> {
  const { url = process.env.TEST_DATABASE_URL } = options;
  if (!url) return await openDatabase({ ...options, folder: ":memory:" });
  if (/^sqlite:/i.test(url)) return await openDatabase({ ...options, url: "sqlite::memory:" });

  const name = `keelson_test_${crypto.randomUUID().replaceAll("-", "")}`;
  async function onServer(statement: string): Promise<void> {
    await using server = await openDatabase({ ...options, url });
    await server.exec(statement);
  }
  await onServer(`create database ${name}`);
  const own = Object.assign(new URL(url), { pathname: `/${name}` });
  const db = await openDatabase<Schema>({ ...options, url: own.href });
  const stop = db.stop.bind(db);
  db.stop = () => stop().then(() => onServer(`drop database if exists ${name}`));
  return db;
}
