import { assertEquals, assertRejects } from "@std/assert";
import { Migrator } from "@keelson/kit/db";
import { FILES, notes, states, versions } from "./migrations.ts";
import { range, rejectsWith } from "./support.ts";

const up = (db, ...texts) => {
  const files = Object.fromEntries(texts.map((text, at) => [`${at + 1}_step.up.sql`, text]));
  return new Migrator({ db, files }).up();
};

export function postgresMigrationTests(it, engine) {
  it("the opt-out allows what a transaction forbids, while another instance waits", async ({ open }) => {
    const index = "create index concurrently by_body on notes (body);";
    const files = (text) => ({ ...FILES, "003_index.sql": `${text}\n-- +goose Up\n${index}` });
    const up = async (text) => new Migrator({ db: await open(), files: files(text) }).up();
    await rejectsWith(() => up(""), "MIGRATION_FAILED", "inside a transaction");
    const both = await Promise.all(range(2).map(() => up("-- +goose NO TRANSACTION")));
    assertEquals(versions(both.flat()), [3]);
  });

  it("a dump that empties the search path harms neither history nor pool", async ({ db }) => {
    const dump = "\\restrict abc\nselect pg_catalog.set_config('search_path', '', false);\n" +
      "create table public.early (n int);\n\\unrestrict abc";
    await new Migrator({ db, files: { "000_dump.up.sql": dump, ...FILES } }).up();
    assertEquals(await notes(db), ["a;é", "b"]);
  });

  it("a lone concurrent index needs no marker, and one among others names it", async ({ db }) => {
    const [table, index] = ["create table t (a int);", "create index concurrently on t (a);"];
    await rejectsWith(() => up(db, table + index), "MIGRATION_FAILED", "keelson: no-transaction");
    assertEquals(versions(await up(db, table, index)), [1, 2]);
  });

  it("an index whose build failed never passes for built", async ({ db }) => {
    await db.exec("create table people (email text); insert into people values ('a'), ('a')");
    const sql = "create unique index concurrently if not exists by_email on people (email);";
    const migrator = new Migrator({ db, files: { "1_unique.sql": sql } });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", "invalid index");
    assertEquals(await states(migrator), ["partial"]);
    await migrator.mark(1, "pending");
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", "by_email is left from a build");
  });

  it("a migration's role and settings reach neither history nor application", async ({ db }) => {
    const role = `guest_${crypto.randomUUID().slice(0, 8)}`;
    const state = "select current_user, current_setting('session_replication_role') as keys";
    const before = await db.one(state);
    await up(
      db,
      `create role ${role}; set local role ${role}; select 1;`,
      `set session_replication_role = replica; set role ${role};`,
      `set session authorization ${role};`,
      `create table seen as ${state}`,
    );
    assertEquals([await db.one(state), await db.one("select * from seen")], [before, before]);
  });

  it("a migration may choose its isolation", async ({ db }) => {
    const seen = "create table seen as select current_setting('transaction_isolation') as level";
    await up(db, `set transaction isolation level serializable; ${seen}`);
    assertEquals(await db.one("select * from seen"), { level: "serializable" });
  });

  it("a dump's data arrives as psql would load it", async ({ db }) => {
    await up(
      db,
      "create table t (id int generated always as identity, body text, raw bytea);\n" +
        "COPY public.t (id, body, raw) FROM stdin;\n" +
        "1\tit's; a\\ttab\\nand \\\\N\t\\\\x00ff\n2\t\\N\t\\N\n3\t\t\\\\x\n\\.\n" +
        "COPY public.t (id) FROM stdin;\n\\.\ninsert into t values (default, 'after');",
    );
    assertEquals(await db.rows("select id, body, encode(raw, 'hex') as raw from t"), [
      { id: 1, body: "it's; a\ttab\nand \\N", raw: "00ff" },
      { id: 2, body: null, raw: null },
      { id: 3, body: "", raw: "" },
      { id: 1, body: "after", raw: null },
    ]);
  });

  it("Prisma's change of an enum runs as it is written", async ({ db }) => {
    const sql = "BEGIN;\nCREATE TYPE tier AS ENUM ('a');\nCOMMIT;\nCREATE TABLE t (tier tier);";
    await new Migrator({ db, files: { "20260105093000_init/migration.sql": sql } }).up();
    await assertRejects(() => db.exec("insert into t values ('b')"), Error, "enum tier");
  });

  if (engine !== "postgres") return;

  it("a migration that moves the default search path runs once", async ({ db, open }) => {
    const { name } = await db.one("select current_database() as name");
    const sql = `create schema shop; alter database ${name} set search_path = shop;`;
    assertEquals(versions(await up(db, sql)), [1]);
    assertEquals(versions(await up(await open(), sql, "create table t (a int)")), [2]);
    assertEquals(await up(await open(), sql, "create table t (a int)"), []);
  });

  it("a tenant's schema has a history of its own", async ({ db, open, url }) => {
    await db.exec("create schema ana");
    await up(db, "create table t (a int)");
    const tenant = await open({ url: `${url}?options=-csearch_path%3Dana` });
    assertEquals(versions(await up(tenant, "create table t (a int)")), [1]);
  });
}
