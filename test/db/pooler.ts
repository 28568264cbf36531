import { assertEquals } from "@std/assert";
import { Migrator } from "@keelson/kit/db";
import { startPgbouncer } from "../support/databases.ts";
import { eventually } from "../support/processes.ts";
import { FILES } from "./migrations.ts";
import { rejectsWith } from "./support.ts";

export function poolerTests(it) {
  /** The same database behind a pooler with other settings. */
  async function behind(server, url, settings) {
    const pooler = await startPgbouncer(server.postgres, settings);
    return { ...pooler, url: url.replace(`:${server.port}/`, `:${pooler.port}/`) };
  }

  it("a lock through the pooler and a direct one exclude each other", async ({ db, open, url, server }) => {
    const direct = await open({ url: server.direct(url) });
    for (const [holder, rival] of [[db, direct], [direct, db]]) {
      await using _held = await holder.tryLock("leader");
      assertEquals(await rival.tryLock("leader"), undefined);
    }
  });

  it("what needs a session of its own is refused by the pooler's name", async ({ db }) => {
    await rejectsWith(() => db.listen("news", () => {}), "DATABASE_POOLER", "pooler");
    await rejectsWith(() => db.exec("set search_path = nowhere"), "DATABASE_POOLER", "set local");
    await db.transaction(() => db.exec("set local search_path = nowhere"));
    const files = { "1_a.sql": "-- keelson: no-transaction\nset lock_timeout = 1;\nselect 1;" };
    const migrator = new Migrator({ db, files });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", "pooler");
    assertEquals((await migrator.status()).problems, []);
  });

  it("a pooler in session mode is refused nothing", async ({ open, url, server }) => {
    await using pooler = await behind(server, url, { pool_mode: "session" });
    const [db, heard] = [await open({ url: pooler.url }), []];
    await db.listen("news", (text) => heard.push(text));
    await db.exec("set application_name = 'mine'; notify news, 'hello'");
    await eventually(() => heard[0] === "hello");
    await db.stop();
  });

  it("with one server connection, timeouts hold and migrations say what they need", async ({ open, url, server }) => {
    await using pooler = await behind(server, url, { default_pool_size: 1 });
    const db = await open({ url: pooler.url });
    await db.exec("create table charges (id int)");
    const slow = "insert into charges select 1 from pg_sleep(600)";
    await rejectsWith(() => db.exec(slow, { timeout: 300 }), "TIMEOUT");
    assertEquals(await db.rows("select * from charges"), []);
    const lock = await db.tryLock("takes the only connection");
    await rejectsWith(() => db.ping({ timeout: 300 }), "TIMEOUT", "pooler did not cancel it");
    await lock.release();
    const hasty = await open({ url: pooler.url, queryTimeout: "2s" });
    const migrator = new Migrator({ db: hasty, files: FILES });
    await rejectsWith(() => migrator.up(), "DATABASE_POOLER", "two server connections");
  });
}
