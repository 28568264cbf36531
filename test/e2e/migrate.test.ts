import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { openDatabase } from "@keelson/kit/db/files";
import { needsPostgres, startPostgres } from "../support/databases.ts";
import { keelson, tempFolder } from "../support/processes.ts";

test("keelson migrate creates, applies, reports and undoes", needsPostgres(), async () => {
  await using server = await startPostgres();
  using folder = tempFolder();
  const write = (name, text) => writeFileSync(join(folder.path, name), text);
  const migrate = (...args) =>
    keelson(["migrate", ...args, "--dir", folder.path], { env: { DATABASE_URL: server.url } });
  assertMatch(
    (await migrate("create", "add", "notes")).stdout,
    /001_add_notes\.up\.sql\n.*down\.sql/,
  );
  write("001_add_notes.up.sql", "create table notes (text text);");
  write("001_add_notes.down.sql", "drop table notes;");
  write("002_broken.up.sql", "select 1;\nselect oops;");

  const failed = await migrate("up");
  assertEquals(failed.code, 1);
  assertStringIncludes(failed.stderr, "002_broken.up.sql");
  assertMatch((await migrate("status")).stdout, /1 +add_notes +applied .*\n +2 +broken +pending/);
  assertStringIncludes((await migrate("down")).stdout, "at version 0");
});

test("keelson migrate takes over from dbmate, on SQLite", async () => {
  using folder = tempFolder();
  const url = `sqlite:${join(folder.path, ".shop.db")}`;
  const migrate = (...args) => keelson(["migrate", ...args, "--dir", folder.path, "--url", url]);
  const write = (name, sql) =>
    writeFileSync(join(folder.path, name), `-- migrate:up\n${sql}\n-- migrate:down\n`);
  write("20260101000000_old.sql", "drop table schema_migrations;");
  write("20260102000000_new.sql", "create table fresh (n int);");
  write("20260103000000_seed.js", "");
  assertStringIncludes((await migrate("baseline")).stderr, "There is no database at");
  await using db = await openDatabase({ url });
  await db.exec("create table schema_migrations as select '20260101000000' as version");

  const refused = await migrate("up");
  assertEquals([refused.code, refused.stderr.includes('"keelson migrate baseline"')], [1, true]);
  assertStringIncludes((await migrate("baseline")).stdout, "Recorded 1 migration as applied");
  const { stdout, stderr } = await migrate("up");
  assertMatch(stdout, /^applied 20260102000000_new.sql .*\nThe database/);
  assertStringIncludes(stderr, "20260103000000_seed.js is not a migration");
});

test("keelson migrate loads the extensions that PGlite is to have", async () => {
  using folder = tempFolder();
  writeFileSync(join(folder.path, "1_a.sql"), "create extension pgcrypto; select gen_salt('bf');");
  const up = (...args) =>
    keelson(["migrate", "up", "--dir", folder.path, "--data", ":memory:", ...args]);
  assertStringIncludes((await up()).stderr, "--extension NAME");
  assertStringIncludes((await up("--extension", "citext,pgcrypto")).stdout, "at version 1");
});
