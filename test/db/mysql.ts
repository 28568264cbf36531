import { assertEquals } from "@std/assert";
import mysql2 from "mysql2/promise";
import { Migrator } from "@keelson/kit/db";
import { states } from "./migrations.ts";
import { inZone, rejectsWith } from "./support.ts";

export function mysqlTests(it) {
  it("a page of a join with two columns of one name is counted", async ({ db }) => {
    const query = "select * from seq_1_to_3 a join seq_1_to_2 b order by a.seq";
    for (const page of [1, 9]) assertEquals((await db.page(query, { page, size: 2 })).total, 6);
  });

  it("a connection that has become read-only is replaced", async ({ open }) => {
    const db = await open({ maxConnections: 1 });
    await db.exec("create table events (id int)");
    await db.exec("execute immediate 'set session transaction read only'");
    await db.exec("insert into events values (1)").catch(() => {});
    await db.exec("insert into events values (2)");
    assertEquals(await db.rows("select * from events"), [{ id: 2 }]);
  });

  it("a procedure that turns autocommit off does so for itself alone", async ({ db, open }) => {
    const single = await open({ maxConnections: 1 });
    await db.exec("create table events (id int)");
    await db.exec("create procedure p() begin set autocommit = 0; select 7 as n; end");
    assertEquals(await single.rows("call p()"), [{ n: 7 }]);
    await single.exec("insert into events values (1)");
    assertEquals(await db.rows("select * from events"), [{ id: 1 }]);
  });

  it("an old connection is replaced", async ({ open }) => {
    const db = await open({ maxConnections: 1, maxLifetime: 0.001 });
    const id = async () => (await db.one("select connection_id() as id")).id;
    assertEquals(await id() === await id(), false);
  });

  it("a drop that half failed is partial", async ({ db }) => {
    await db.exec("create table a (n int)");
    const migrator = new Migrator({ db, files: { "1_drop.sql": "drop table a, nope;" } });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", "could not be rolled back");
    assertEquals(await states(migrator), ["partial"]);
  });

  it("a migration's use moves neither the history nor the next one", async ({ db }) => {
    const files = { "1_away.sql": "use mysql; select 1;", "2_home.sql": "create table t (n int)" };
    await new Migrator({ db, files }).up();
    assertEquals(await db.rows("select * from t"), []);
  });

  it("the manual's upgrade step mends the timestamps of the release", async ({ db, open, url }) => {
    const at = new Date("2026-03-01T01:30:00Z");
    await db.exec("create table t (at timestamp, wall datetime)");
    await inZone("Asia/Kathmandu", async () => {
      // The release left the session in the server's zone, as this connection does.
      const plain = await mysql2.createConnection(url);
      await plain.query("insert into t values (?, ?)", [at, at]);
      await plain.query("update t set at = convert_tz(at, '+05:45', @@global.time_zone)");
      await plain.end();
      assertEquals(await (await open()).one("select * from t"), { at, wall: at });
    });
  });

  it("a Date is its instant in a timestamp, and the wall clock in a datetime", async ({ db, open, url }) => {
    await db.exec("create table times (at timestamp(3), wall datetime(3))");
    const cases = [
      ["", "2026-01-15T12:00:00.250Z", "2026-01-15 07:00:00.250"],
      ["", "2026-07-15T12:00:00.000Z", "2026-07-15 08:00:00.000"],
      ["?timezone=%2B02:00", "2026-07-15T12:00:00.000Z", "2026-07-15 14:00:00.000"],
    ];
    await inZone("America/New_York", async () => {
      for (const [query, instant, text] of cases) {
        const [zoned, at] = [await open({ url: url + query }), new Date(instant)];
        await zoned.exec("insert into times values (?, ?)", [at, at]);
        const row = await zoned.one(`select at, wall, cast(wall as char) as text,
          unix_timestamp(at) * 1000 as ms from times`);
        assertEquals({ ...row, ms: Number(row.ms) }, { at, wall: at, text, ms: at.getTime() });
        await db.exec("delete from times");
      }
    });
  });
}
