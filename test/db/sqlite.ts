import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Migrator } from "@keelson/kit/db";
import { generateTypes } from "@keelson/kit/db/files";
import { FILES, notes, versions } from "./migrations.ts";
import { rejectsWith, sleep } from "./support.ts";
import { numbers } from "./transactions.ts";

const FAMILY = `create table shops (id integer primary key);
  create table sales (shop integer references shops on delete cascade);
  insert into shops values (1); insert into sales values (1);`;
const rebuild = (copy) =>
  `PRAGMA foreign_keys=OFF; BEGIN; create table new (id integer primary key, name text); ${copy}
  drop table shops; alter table new rename to shops; COMMIT; PRAGMA foreign_keys=ON;`;

export function sqliteTests(it, engine) {
  it("values are stored as the manual says", async ({ db }) => {
    await db.exec(
      "create table t (id integer primary key, at text, yes int, doc text, raw blob, none)",
    );
    const raw = Uint8Array.of(0, 255);
    const values = [7n, new Date("2026-03-01T01:30:00Z"), true, [{ a: 1 }], raw, undefined];
    const result = await db.exec("insert into t values (?, ?, ?, ?, ?, ?)", values);
    assertEquals(result, { affectedRows: 1, insertId: "7" });
    assertEquals(await db.rows("select * from t"), [
      { id: 7, at: "2026-03-01T01:30:00.000Z", yes: 1, doc: '[{"a":1}]', raw, none: null },
    ]);
    assertEquals(await db.exec("create table u (n)"), { affectedRows: 0 });
  });

  it("placeholders go by their numbers, and what would be lost is refused", async ({ db }) => {
    const row = await db.one("select $2 as b, '$1?' as text, $1 as a, $2 as again -- ?", [
      "a",
      "b",
    ]);
    assertEquals(row, { b: "b", text: "$1?", a: "a", again: "b" });
    await assertRejects(() => db.one("select ?, ?", [1]), TypeError, "takes 2 parameters");
    await assertRejects(() => db.one("select ?; select 2", [1]), TypeError, "one statement");
    for (const bad of [NaN, "a\0b"]) {
      await assertRejects(() => db.one("select ?", [bad]), TypeError, "Parameter 1");
    }
  });

  it("generated types say what each kind of column gives", async ({ db }) => {
    await db.exec(`create table t (id integer primary key, at datetime not null,
      paid boolean not null, price decimal(10, 2), raw blob)`);
    const columns = "at: string; id: Generated<number>; paid: number; price: number | null; " +
      "raw: Uint8Array | null;";
    assertStringIncludes((await generateTypes(db)).replace(/\s+/g, " "), columns);
  });

  it("a trigger keeps its semicolons", async ({ db }) => {
    const trigger = `create table log (body text); create trigger copy after insert on notes begin
      insert into log values (case when new.body = 'b' then 'b;' end); insert into log values ('c');
      end; insert into notes values ('b');`;
    await new Migrator({ db, files: { ...FILES, "3_log.sql": trigger } }).up();
    assertEquals(await db.rows("select * from log"), [{ body: "b;" }, { body: "c" }]);
  });

  it("rebuilding a table never deletes the rows that refer to it", async ({ db }) => {
    const up = (copy) =>
      new Migrator({ db, files: { "1_a.sql": FAMILY, "2_b.sql": rebuild(copy) } }).up();
    const refusal = engine === "d1" ? "cannot turn foreign keys off" : "refer to no row of shops";
    await rejectsWith(() => up(""), "MIGRATION_FAILED", refusal);
    if (engine !== "d1") await up("insert into new select id, '' from shops;");
    assertEquals(await db.rows("select * from sales"), [{ shop: 1 }]);
  });

  it("instances that undo together undo each migration once", async ({ db, open }) => {
    const migrators = [db, await open()].map((db) => new Migrator({ db, files: FILES }));
    await migrators[0].up();
    const steps = await Promise.all(migrators.map((migrator) => migrator.down({ to: 0 })));
    assertEquals(versions(steps.flat()).sort(), [1, 2]);
  });

  if (engine === "d1") {
    return it("every way to a transaction names the batch", async ({ db }) => {
      const work = () => {};
      await assertRejects(() => db.transaction(work), TypeError, "db.batch(");
      await assertRejects(() => db.query.transaction().execute(work), TypeError, "db.batch(");
      await assertRejects(() => db.exec("begin"), TypeError, "db.batch(");
      await assertRejects(() => db.tryLock("leader"), TypeError, "D1 has no locks");
      assertEquals(db.supportsTransactions, false);
    });
  }

  it("integers are exact, and become text past 2^53", async ({ db }) => {
    const row = await db.one("select ? as big, ? || '' as small", [2n ** 63n - 1n, 1]);
    assertEquals(row, { big: "9223372036854775807", small: "1" });
  });

  it("reads go on during a transaction, and a write waits until its timeout", async ({ db }) => {
    const { add, all } = await numbers(db);
    await db.transaction(async () => {
      await add(1);
      assertEquals(await db.detached(all), []);
      const write = () => db.exec("insert into numbers values (2)", { timeout: 50 });
      await rejectsWith(() => db.detached(write), "TIMEOUT");
    });
    await add(3);
    assertEquals([await all(), await db.one("pragma journal_mode")], [[1, 3], {
      journal_mode: "wal",
    }]);
  });

  it("a transaction that SQLite has rolled back commits nothing more", async ({ db }) => {
    const { add, all } = await numbers(db);
    const work = async () => {
      await add(1);
      await db.exec("insert or rollback into numbers values (1)").catch(() => {});
      await add(2).catch(() => {});
    };
    await rejectsWith(() => db.transaction(work), "TRANSACTION_ABORTED");
    assertEquals(await all(), []);
  });

  it("a statement works again after a failure, and follows the schema", async ({ db }) => {
    const { add } = await numbers(db);
    await add(1).then(() => assertRejects(() => add(1))).then(() => add(2));
    const read = () => db.one("select * from numbers where n = 2");
    await read();
    await db.exec("alter table numbers add more default 3");
    assertEquals(await read(), { n: 2, more: 3 });
  });

  it("a migration inside a transaction and one that waits for it run once", async ({ db }) => {
    const migrator = () => new Migrator({ db, files: FILES });
    await migrator().up({ to: 1 });
    let waiting;
    await db.transaction(async () => {
      await migrator().up();
      waiting = db.detached(() => migrator().up());
      await sleep(50);
    });
    assertEquals([await waiting, await notes(db)], [[], ["a;é", "b"]]);
  });

  it("pragmas reach every connection", async ({ open }) => {
    const db = await open({ sqlitePragmas: { synchronous: "normal" } });
    const read = () => db.one("pragma synchronous");
    assertEquals(await db.session(read, { dedicated: true }), { synchronous: 1 });
    await assertRejects(() => open({ sqlitePragmas: { a: "1; drop" } }), RangeError, "a word");
  });
}
