import { mkdirSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "@keelson/kit/core";
import { createMigration, openDatabase, readMigrations } from "@keelson/kit/db/files";
import { pgliteSnapshot } from "../support/databases.ts";
import { freePort, tempFolder } from "../support/processes.ts";
import { rejectsWith } from "./support.ts";

test("a new migration follows the folder's numbering and form", async () => {
  const clock = new SimulatedClock({ start: Date.UTC(2026, 4, 6, 7, 8, 9) });
  const cases = [
    [[], ["001_add_users.up.sql", "001_add_users.down.sql"]],
    [["9_a.sql", "00010_b.sql"], ["00011_add_users.sql"]],
    [["20250101000000_a.sql"], ["20260506070809_add_users.sql"]],
  ];
  for (const [present, expected] of cases) {
    using folder = tempFolder();
    for (const name of present) writeFileSync(join(folder.path, name), "");
    const made = await createMigration(folder.path, "../Add users!", { clock });
    assertEquals(made.map((path) => basename(path)), expected);
    const read = Object.keys(await readMigrations(folder.path));
    assertEquals(read.sort(), [...present, ...expected].sort());
  }
});

test("a missing folder and an oversized file are refused", async () => {
  using folder = tempFolder();
  await rejectsWith(() => readMigrations(join(folder.path, "none")), "NOT_FOUND", "none");
  writeFileSync(join(folder.path, "1_big.up.sql"), "");
  truncateSync(join(folder.path, "1_big.up.sql"), 2 ** 26 + 1);
  await rejectsWith(
    () => readMigrations(folder.path),
    "MIGRATION_INVALID",
    "1_big.up.sql is larger",
  );
});

test("an embedded folder keeps its data, and has one user at a time", async () => {
  using temp = tempFolder();
  const folder = join(temp.path, "data");
  const first = await openDatabase({
    folder,
    pgliteOptions: { loadDataDir: await pgliteSnapshot() },
  });
  await first.exec("create table kept as select 7 as n");
  await rejectsWith(() => openDatabase({ folder }), "DATABASE_LOCKED", "this process");
  await first.stop();
  {
    // No process has this number, so it stands for one that was killed.
    writeFileSync(join(`${folder}.lock`, "99999999"), "");
    await using second = await openDatabase({ folder });
    assertEquals(await second.one("select * from kept"), { n: 7 });
  }
  writeFileSync(join(`${folder}.lock`, String(process.ppid)), "");
  await rejectsWith(() => openDatabase({ folder }), "DATABASE_LOCKED", `process ${process.ppid}`);
});

test("what cannot be opened is explained, and no password is shown", async () => {
  using temp = tempFolder();
  const port = await freePort();
  for (const scheme of ["postgres", "mysql", "sqlite", "oracle"]) {
    const url = `${scheme}://ana:hunter2@127.0.0.1:${port}/shop`;
    const { message } = await assertRejects(() => openDatabase({ url }));
    assert(
      /Cannot connect|must start with|no host/.test(message) && !message.includes("hunter2"),
      message,
    );
  }
  const folder = join(temp.path, "photos");
  mkdirSync(folder);
  writeFileSync(join(folder, "cat.jpg"), "");
  await rejectsWith(() => openDatabase({ folder }), "DATABASE_UNAVAILABLE", "holds other files");
});
