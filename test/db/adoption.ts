import { assertEquals, assertMatch } from "@std/assert";
import { Migrator, sqlStore } from "@keelson/kit/db";
import { states, versions } from "./migrations.ts";
import { rejectsWith } from "./support.ts";

const FILES = {
  "1_members.sql": "drop table if exists members;",
  "2_more.sql": "drop table if exists members;",
  "3_new.sql": "create table fresh (n int);",
};
const GOLANG = "schema_migrations (version bigint primary key, dirty boolean not null)";
const PRISMA = "_prisma_migrations (migration_name text, finished_at date, rolled_back_at date)";
/** Each tool's table, and its rows after versions 1 and 2. */
const TOOLS = {
  "golang-migrate": [GOLANG, "(2, false)"],
  goose: [
    "goose_db_version (id int, version_id bigint, is_applied boolean)",
    "(1, 0, true), (2, 1, true), (3, 2, true), (5, 3, false), (4, 3, true)",
  ],
  dbmate: ["schema_migrations (version varchar(128) primary key)", "('001'), ('002')"],
  Prisma: [
    PRISMA,
    "('1_members', '2026-01-01', null), ('2_more', '2026-01-01', null), ('3_new', null, '2026-01-01')",
  ],
  wrangler: ["d1_migrations (name text)", "('0001_members.sql'), ('0002_more.sql')"],
};

async function managed(db, table, rows) {
  await db.exec("create table members (name text)");
  await db.exec(`create table ${table}`);
  await db.exec(`insert into ${table.split(" ")[0]} values ${rows}`);
  return new Migrator({ db, files: FILES });
}

export function adoptionTests(it, engine) {
  const everywhere = engine === "postgres" || engine === "sqlite";
  for (const [tool, history] of Object.entries(TOOLS)) {
    if (!everywhere && tool !== { d1: "wrangler", mariadb: "goose" }[engine]) continue;
    it(`the history of ${tool} stops up() until it is taken over`, async ({ db }) => {
      const migrator = await managed(db, ...history);
      const { message } = await rejectsWith(() => migrator.up(), "MIGRATION_CONFLICT", tool);
      assertMatch(message, /keelson migrate baseline/);
      assertEquals([await migrator.baseline(), await migrator.baseline()], [[1, 2], []]);
      assertEquals([versions(await migrator.up()), await db.rows("select * from members")], [
        [3],
        [],
      ]);
    });
  }
  if (!everywhere) return;

  const unsure = {
    "a dirty version": [GOLANG, "(2, true)", "stopped midway in version 2"],
    "a failed migration": [PRISMA, "('2_more', null, null)", "stopped midway in version 2"],
    "a version with no file": [GOLANG, "(57, false)", "version 57, which has no file"],
    "records of another kind": ["flyway_schema_history (script text)", "('V1')", "Flyway"],
  };
  for (const [name, [table, rows, cause]] of Object.entries(unsure)) {
    it(`a history with ${name} needs the version from a person`, async ({ db }) => {
      const migrator = await managed(db, table, rows);
      await rejectsWith(() => migrator.up(), "MIGRATION_CONFLICT", "baseline");
      await rejectsWith(() => migrator.baseline(), "MIGRATION_CONFLICT", cause);
      assertEquals([await migrator.baseline(2), versions(await migrator.up())], [[1, 2], [3]]);
    });
  }

  it("files that are all new run after a baseline of 0, and Keelson's own always", async ({ db }) => {
    const migrator = await managed(db, GOLANG, "(57, false)");
    await sqlStore(db).set("key", 1);
    assertMatch((await migrator.status()).needsBaseline, /golang-migrate/);
    assertEquals([await migrator.baseline(0), versions(await migrator.up())], [[], [1, 2, 3]]);
  });

  it("what the other tool applies after the baseline is not run again", async ({ db }) => {
    const migrator = await managed(db, ...TOOLS["golang-migrate"]);
    await migrator.baseline();
    await db.exec("update schema_migrations set version = 3");
    await rejectsWith(() => migrator.up(), "MIGRATION_CONFLICT", "baseline");
    assertEquals(await migrator.baseline(), [3]);
  });

  it("an adoption by hand that stopped short is noticed", async ({ db }) => {
    const migrator = await managed(db, ...TOOLS.dbmate);
    await migrator.mark(1, "applied");
    await rejectsWith(() => migrator.up(), "MIGRATION_CONFLICT", "baseline");
    await migrator.mark(2, "applied");
    assertEquals(versions(await migrator.up()), [3]);
  });

  it("a database that no tool manages takes a baseline by number", async ({ db }) => {
    const migrator = new Migrator({ db, files: FILES });
    await rejectsWith(() => migrator.baseline(), "MIGRATION_CONFLICT", "No other tool");
    await rejectsWith(() => migrator.baseline(9), "NOT_FOUND", "9");
    await migrator.baseline(2);
    assertEquals(await states(migrator), ["applied", "applied", "pending"]);
  });
}
