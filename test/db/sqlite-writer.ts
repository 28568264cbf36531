// Migrates a SQLite file, adds 100 to its counter by reading and writing, tries for a lock, and stays.
import process from "node:process";
import { Migrator } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";

const db = await openDatabase({ url: process.argv[2] });
const files = { "1_counter.sql": "create table counter (n); insert into counter values (0);" };
await new Migrator({ db, files }).up();
await Promise.all(Array.from({ length: 100 }, () =>
  db.transaction(async () => {
    const { n } = await db.one("select n from counter");
    await new Promise((resolve) => setTimeout(resolve, 1));
    await db.exec("update counter set n = ?", [n + 1]);
  })));
await db.tryLock("leader");
console.log("done");
setInterval(() => {}, 1000);
