import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Migrator } from "@keelson/kit/db";
import { range, rejectsWith } from "./support.ts";

export const FILES = {
  "001_notes.up.sql": "create table notes (body text);\ninsert into notes values ('a;é');",
  "001_notes.down.sql": "drop table notes;",
  "002_more.sql": "-- +goose Up\ninsert into notes values ('b');\n" +
    "-- +goose Down\ndelete from notes where body = 'b';",
};

const ROUTINES = {
  postgres: `
    create function one() returns int language plpgsql as $body$ begin return 1; end; $body$;
    create function two() returns int begin atomic select case when true then 2 end; end;
    -- +goose StatementBegin
    create function four() returns int language sql as 'select 4;';
    -- +goose StatementEnd`,
  mysql: `
    create function one() returns int deterministic begin if true then return 1; end if; end;
    delimiter //
    create function two() returns int deterministic begin return 2; end//
    delimiter ;
    -- +goose StatementBegin
    create function four() returns int deterministic begin return 4; end;
    -- +goose StatementEnd`,
};

export const versions = (steps) => steps.map(({ version }) => version);
export const states = async (migrator) =>
  (await migrator.status()).migrations.map(({ state }) => state);
export const notes = async (db) =>
  (await db.rows("select * from notes order by 1")).map(({ body }) => body);

export function migrationTests(it, engine) {
  const mysql = engine === "mariadb";

  it("migrations go up and down, in pairs and in goose's form", async ({ db }) => {
    const migrator = new Migrator({ db, files: FILES });
    assertEquals(await states(migrator), ["pending", "pending"]);
    assertEquals(versions(await migrator.up({ to: 1 })), [1]);
    assertEquals([versions(await migrator.up()), await migrator.up()], [[2], []]);
    assertEquals(await notes(db), ["a;é", "b"]);
    assertEquals([versions(await migrator.down()), await notes(db)], [[2], ["a;é"]]);
    await migrator.up();
    assertEquals(versions(await migrator.down({ to: 0 })), [2, 1]);
    assertEquals([(await migrator.status()).version, await migrator.down()], [0, []]);
    await assertRejects(() => notes(db));
  });

  const sqlite = engine === "sqlite" || engine === "d1";
  // D1 does not say which statement of a batch failed.
  const atLine = (line) => engine === "d1" ? "failed" : `failed at line ${line}`;

  if (!sqlite) {
    it("function bodies keep their semicolons, with a BOM and CRLF", async ({ db }) => {
      const text = `\ufeff-- +goose Up${ROUTINES[db.driver.dialect]}`.replaceAll("\n", "\r\n");
      await new Migrator({ db, files: { "1_sums.sql": new TextEncoder().encode(text) } }).up();
      assertEquals(Number((await db.one("select one() + two() + four() as sum")).sum), 7);
    });
  }

  it("instances that start together apply each migration once", async ({ db, open }) => {
    const all = await Promise.all(range(3).map(() => open()));
    const steps = await Promise.all(all.map((db) => new Migrator({ db, files: FILES }).up()));
    assertEquals([versions(steps.flat()).sort(), await notes(db)], [[1, 2], ["a;é", "b"]]);
  });

  it("a failure names the file and line, and leaves the version true", async ({ db }) => {
    const broken = "insert into notes values ('c');\n\ninsert into nowhere values (1);";
    const migrator = new Migrator({ db, files: { ...FILES, "003_bad.up.sql": broken } });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", `003_bad.up.sql ${atLine(3)}`);
    assertEquals(await states(migrator), ["applied", "applied", "pending"]);
    assertEquals(await notes(db), ["a;é", "b"]);
  });

  it("a failure that cannot be rolled back blocks until it is marked", async ({ db }) => {
    // MySQL commits by itself at a change of schema.
    const text = `${mysql ? "" : "-- keelson: no-transaction"}\ncreate table half (n int);\noops;`;
    const migrator = new Migrator({ db, files: { "1_half.up.sql": text } });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", "could not be rolled back");
    assertEquals([(await migrator.status()).version, await states(migrator)], [0, ["partial"]]);
    await rejectsWith(() => migrator.up(), "MIGRATION_CONFLICT", "stopped midway");
    await migrator.mark(1, "applied");
    assertEquals([await migrator.up(), await db.rows("select * from half")], [[], []]);
  });

  it("a first statement that fails leaves nothing to repair", async ({ db }) => {
    const migrator = new Migrator({
      db,
      files: { "1_x.up.sql": "alter table nowhere add n int;" },
    });
    await rejectsWith(() => migrator.up(), "MIGRATION_FAILED", atLine(1));
    assertEquals(await states(migrator), ["pending"]);
  });

  it("edits, gaps and missing files are reported, and saving anew is no edit", async ({ db }) => {
    const migrator = (more, options) =>
      new Migrator({ db, files: { ...FILES, ...more }, ...options });
    await migrator().up();
    const resaved = `\ufeff${FILES["001_notes.up.sql"].replaceAll("\n", " \r\n")}\r\n`;
    assertEquals(await migrator({ "001_notes.up.sql": resaved }).up(), []);
    const edited = migrator({ "001_notes.up.sql": "select 1;" });
    await rejectsWith(() => edited.up(), "MIGRATION_CONFLICT", "001_notes.up.sql was edited");

    const ahead = { "004_d.up.sql": "select 1;" };
    await rejectsWith(() => migrator(ahead).up(), "MIGRATION_CONFLICT", "with no 3");
    assertEquals(versions(await migrator(ahead, { allowGaps: true }).up()), [4]);
    const behind = migrator({ ...ahead, "003_c.up.sql": "select 1;" });
    await rejectsWith(() => behind.up(), "MIGRATION_CONFLICT", "003_c.up.sql is pending");
    await rejectsWith(() => migrator(ahead).down(), "MIGRATION_INVALID", "no down migration");

    // An older release of the application must still start.
    assertEquals(await migrator().up(), []);
    assertStringIncludes((await migrator().status()).problems[0].message, "has no file");
    await rejectsWith(() => migrator().down(), "MIGRATION_CONFLICT", "has no file");
  });
}
