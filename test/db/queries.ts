import { assert, assertEquals, assertInstanceOf, assertMatch, assertRejects } from "@std/assert";
import { CamelCasePlugin } from "kysely";
import { NotFoundError } from "@keelson/kit/core";
import { isUniqueViolation, Migrator, sql, violatedConstraint } from "@keelson/kit/db";
import { generateTypes } from "@keelson/kit/db/files";
import { range, rejectsWith } from "./support.ts";

export function queryTests(it, engine) {
  const first = engine === "mariadb" ? "?" : "$1";

  const sqlite = engine === "sqlite" || engine === "d1";

  it("raw SQL, templates and Kysely read the same rows, and text stays text", async ({ db }) => {
    await db.exec("create table notes (id int primary key, body text)");
    const body = `é😀'); drop table notes; -- \\' ? $1`;
    await db.query.insertInto("notes").values([{ id: 1, body }, { id: 2, body: null }]).execute();
    const expected = [{ id: 1, body }];
    assertEquals(await db.rows(`select * from notes where body = ${first}`, [body]), expected);
    assertEquals(await db.all(sql`select * from notes where body = ${body}`), expected);
    const query = db.query.selectFrom("notes").selectAll().where("body", "=", body);
    assertEquals([await query.execute(), [await db.one(query)]], [expected, expected]);
    assertEquals(await db.exec("update notes set body = 'x'"), { affectedRows: 2 });
    assertInstanceOf(await assertRejects(() => db.one(query)), NotFoundError);
    const twice = await assertRejects(() => db.exec("insert into notes values (1, '')"));
    assertEquals([isUniqueViolation(twice), isUniqueViolation(new Error())], [true, false]);
  });

  it("each kind of constraint is known by its error", async ({ db }) => {
    await db.exec("create table shops (id int primary key)");
    await db.exec(`create table sales (id int unique, n int not null check (n > 0), shop int,
      foreign key (shop) references shops (id))`);
    await db.exec("insert into sales values (1, 1, null)");
    const kinds = [];
    for (const row of ["1, 1, null", "2, 1, 9", "2, null, null", "2, 0, null", "nope"]) {
      kinds.push(await db.exec(`insert into sales values (${row})`).catch(violatedConstraint));
    }
    assertEquals(kinds, ["unique", "foreign key", "not null", "check", undefined]);
  });

  it("an object given as a parameter is one value", async ({ db }) => {
    await db.exec("create table users (name varchar(20))");
    await db.exec("insert into users values ('ana')");
    assertEquals(await db.rows(`select * from users where name = ${first}`, [{ name: 1 }]), []);
  });

  if (!sqlite) {
    it("64-bit integers and dates come back as written", async ({ db }) => {
      await db.exec("create table facts (n bigint, day date)");
      const values = ["-9223372036854775808", "7", "9007199254740993", "9223372036854775807"];
      for (const [index, n] of values.entries()) {
        const row = { n: index % 2 ? n : BigInt(n), day: "2026-03-01" };
        await db.query.insertInto("facts").values(row).execute();
      }
      assertEquals(
        await db.rows("select * from facts order by n"),
        values.map((n) => ({ n, day: "2026-03-01" })),
      );
      assertEquals(await db.rows(sql`select n from facts where n = ${9007199254740992n}`), []);
      if (engine === "mariadb") {
        await db.exec(
          "create table ids (id bigint auto_increment key) auto_increment 9007199254740993",
        );
        assertEquals((await db.exec("insert into ids values ()")).insertId, "9007199254740993");
      } else {
        const row = await db.one(
          "select array_agg(n order by n) || null::bigint as list from facts",
        );
        assertEquals(row.list, [...values, null]);
      }
    });
  }

  it("a batch commits all of its statements or none", async ({ db }) => {
    await db.exec("create table tags (id int primary key)");
    const add = (id) => db.query.insertInto("tags").values({ id });
    const results = await db.batch([
      add(1),
      { sql: `insert into tags values (${first})`, params: [2] },
      sql`select id from tags where id > ${0} order by id`,
    ]);
    assertEquals(results.map(({ affectedRows }) => affectedRows), [1, 1, 0]);
    assertEquals(results[2].rows, [{ id: 1 }, { id: 2 }]);
    assert(isUniqueViolation(await assertRejects(() => db.batch([add(3), add(1)]))));
    assertEquals([await db.batch([]), (await db.rows("select * from tags")).length], [[], 2]);
  });

  it("pages cover a list once, and count all of it", async ({ db }) => {
    await db.exec("create table items (id int)");
    await db.query.insertInto("items").values(range(7).map((id) => ({ id }))).execute();
    const pages = [];
    for (const page of [1, 2, 3, 4]) {
      const query = `select id from items where id >= ${first} order by id; `;
      const { items, ...rest } = await db.page(query, [0], { page, size: 3 });
      assertEquals(rest, { page, size: 3, total: 7, pages: 3 });
      pages.push(items.map(({ id }) => id));
    }
    assertEquals(pages, [[0, 1, 2], [3, 4, 5], [6], []]);
    await assertRejects(() => db.page("select 1", { page: 0 }), RangeError, "page must be");
    await assertRejects(() => db.page("select 1", { size: "1; --" }), TypeError, "size must be");
  });

  it("plugins apply to Kysely queries, however they are run", async ({ open }) => {
    const db = await open({ plugins: [new CamelCasePlugin()] });
    await db.exec("create table user_names (first_name text)");
    await db.query.insertInto("userNames").values({ firstName: "Ana" }).execute();
    const { items } = await db.page(db.query.selectFrom("userNames").selectAll());
    assertEquals(items, [{ firstName: "Ana" }]);
  });

  it("health reports the pool, and a stopped database refuses work", async ({ db }) => {
    const { ok, pool } = await db.health();
    const expected = { open: 1, idle: 1, waiting: 0, max: engine === "pglite" ? 1 : 10 };
    assertEquals([ok, pool], [true, engine === "d1" ? undefined : expected]);
    await db.stop();
    await rejectsWith(() => db.ping(), "DATABASE_STOPPED");
    assertEquals((await db.health()).ok, false);
  });

  it("types are generated from the migrated schema", async ({ db }) => {
    const table =
      "create table orders (id bigint not null, day date not null, note text, n int not null)";
    await new Migrator({ db, files: { "1_orders.up.sql": table } }).up();
    const types = await generateTypes(db);
    assertMatch(types, /interface DB \{\s+orders: Orders;\s+\}/);
    assertMatch(
      types,
      /day: string;\s+id: (Int8|string|number);\s+n: number;\s+note: (Generated<)?string \| null/,
    );
    assert(!types.includes("keelson_"));
    await db.ping();
  });
}
