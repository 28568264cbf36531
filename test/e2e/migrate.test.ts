import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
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
