import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "@keelson/kit/core";
import { Migrator } from "@keelson/kit/db";
import { createMigration, openDatabase, readMigrations } from "@keelson/kit/db/files";
import { pgliteSnapshot } from "../support/databases.ts";
import { freePort, script, startProcess, tempFolder } from "../support/processes.ts";
import { openStandIn } from "./stand-in.ts";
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

/** Opens a folder in another process, and says "open" or why not. */
function openElsewhere(folder) {
  return startProcess(script("test/db/opener.ts", [folder]));
}

test("a folder is refused to a thread and a process, and opens after a kill", async () => {
  using temp = tempFolder();
  const folder = join(temp.path, "data");
  await using holder = openElsewhere(folder);
  await holder.waitFor(/open/);
  await rejectsWith(
    () => openDatabase({ folder }),
    "DATABASE_LOCKED",
    `process ${holder.child.pid}`,
  );
  await holder.stop("SIGKILL");
  await using _db = await openStandIn(folder);
  const thread = new Worker(new URL("./opener.ts", import.meta.url), { workerData: folder });
  const [answer] = await once(thread, "message").finally(() => thread.terminate());
  assertEquals(answer, "DATABASE_LOCKED");
});

test("a first start that was cut short is made again", async () => {
  using temp = tempFolder();
  const folder = join(temp.path, "data");
  const crash = () => {
    writeFileSync(join(folder, "PG_VERSION"), "18");
    throw new Error("killed");
  };
  // What release 0.1 leaves, and then what this one does.
  mkdirSync(join(folder, "pg_wal"), { recursive: true });
  await assertRejects(() => openStandIn(folder, crash), Error, "killed");
  const pgliteOptions = { loadDataDir: await pgliteSnapshot() };
  await (await openDatabase({ folder, pgliteOptions })).stop();

  // A database that has lost a file is not taken for such remains.
  rmSync(join(folder, "PG_VERSION"));
  await rejectsWith(() => openDatabase({ folder }), "DATABASE_UNAVAILABLE", "holds other files");
});

test("processes share a SQLite file, and a killed one's lock is free", async () => {
  using temp = tempFolder();
  const url = `sqlite:${join(temp.path, "new", "shop.db")}`;
  const writers = [0, 1].map(() => startProcess(script("test/db/sqlite-writer.ts", [url])));
  try {
    for (const writer of writers) await writer.waitFor(/done/);
    await using db = await openDatabase({ url });
    assertEquals(await db.rows("select n from counter"), [{ n: 200 }]);
    assertEquals(await db.tryLock("leader"), undefined);
    await Promise.all(writers.map((writer) => writer.stop("SIGKILL")));
    assert(await db.tryLock("leader"));
  } finally {
    await Promise.all(writers.map((writer) => writer.stop("SIGKILL")));
  }
});

test("a SQLite path is relative to the project, and another kind of file is left alone", async () => {
  using temp = tempFolder();
  await (await openDatabase({ url: "sqlite:data/shop.db", project: temp.path })).stop();
  assert(existsSync(join(temp.path, "data", "shop.db")));
  const [notes, text] = [join(temp.path, "notes.txt"), "not a database\n".repeat(50)];
  writeFileSync(notes, text);
  await rejectsWith(
    () => openDatabase({ url: `sqlite://${notes}` }),
    "DATABASE_UNAVAILABLE",
    "notes.txt",
  );
  assertEquals(readFileSync(notes, "utf8"), text);
});

test("Prisma's folders are read, and what is passed over is reported", async () => {
  using temp = tempFolder();
  const names = [
    "0_init/migration.sql",
    "0_init/notes.txt",
    "2_seed.ts",
    "old/1_a.sql",
    "README.md",
  ];
  for (const name of [...names, "migration_lock.toml"]) {
    mkdirSync(dirname(join(temp.path, name)), { recursive: true });
    writeFileSync(join(temp.path, name), "create table posts (id int);");
  }
  assertEquals(await createMigration(temp.path, "more"), [
    join(temp.path, "1_more", "migration.sql"),
  ]);
  await using db = await openDatabase({ url: "sqlite::memory:" });
  const migrator = new Migrator({ db, files: await readMigrations(temp.path) });
  assertEquals((await migrator.up()).map(({ version }) => version), [0, 1]);
  assertEquals((await migrator.status()).ignored, ["0_init/notes.txt", "2_seed.ts", "old"]);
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
