import { assertEquals, assertRejects } from "@std/assert";
import { eventually } from "../support/processes.ts";
import { rejectsWith } from "./support.ts";
import { numbers } from "./transactions.ts";

const SETTINGS = {
  postgres: [
    "set application_name = 'mine'",
    "select current_setting('application_name') as value",
  ],
  mysql: ["set foreign_key_checks = 0", "select @@foreign_key_checks as value"],
  sqlite: ["pragma foreign_keys = off", "select foreign_keys as value from pragma_foreign_keys"],
};

export function connectionTests(it, engine) {
  it("a statement or a session that leaves a transaction open is refused", async ({ open }) => {
    const db = await open({ maxConnections: 1 });
    const { add, all } = await numbers(db);
    await rejectsWith(() => db.exec("begin"), "TRANSACTION_ABORTED", "db.transaction()");
    const forgetful = () => db.exec("begin").then(() => add(1));
    await rejectsWith(() => db.session(forgetful), "TRANSACTION_ABORTED", "session left");
    await add(2);
    await db.session(() => db.exec("begin").then(() => add(3)).then(() => db.exec("commit")));
    assertEquals(await all(), [2, 3]);
  });

  it("a write after a script that failed in its own transaction is kept", async ({ db, open }) => {
    const { add, all } = await numbers(db);
    const single = await open({ maxConnections: 1 });
    const body = "begin; insert into numbers values (1); insert into numbers values (1); commit;";
    let script = body;
    if (engine === "mariadb") {
      await db.exec(`create procedure p() begin ${body.replace("begin", "start transaction")} end`);
      script = "call p()";
    }
    const failThenAdd = async (n) => {
      await assertRejects(() => single.exec(script));
      await single.exec(`insert into numbers values (${n})`);
    };
    await failThenAdd(2);
    await single.session(() => failThenAdd(3));
    await add(4);
    assertEquals(await all(), [2, 3, 4]);
  });

  if (engine === "pgbouncer") return;

  it("a setting holds in its session, and for nobody after", async ({ open }) => {
    const db = await open({ maxConnections: 1 });
    const [change, read] = SETTINGS[db.dialect];
    const before = await db.one(read);
    const inside = await db.session(() => db.exec(change).then(() => db.one(read)));
    assertEquals([inside.value === before.value, await db.one(read)], [false, before]);
    await db.exec(change);
    await db.transaction(() => db.exec(change));
    assertEquals(await db.one(read), before);
  });

  if (engine !== "pglite" && engine !== "postgres") return;

  it("a channel may have any name", async ({ db }) => {
    const [channel, heard] = ['Orders:"new"', []];
    await using _claim = await db.listen(channel, (text) => heard.push(text));
    await db.exec("select pg_notify($1, 'hello')", [channel]);
    await eventually(() => heard[0] === "hello");
  });

  if (engine === "pglite") return;

  it("a connection that has become read-only is replaced", async ({ open }) => {
    const db = await open({ maxConnections: 1 });
    const { add, all } = await numbers(db);
    await db.exec(`create function demote() returns text language sql
      as $$ select set_config('default_transaction_read_only', 'on', false) $$`);
    await db.exec("select demote()");
    await rejectsWith(() => add(1), "25006");
    await add(2);
    assertEquals(await all(), [2]);
  });

  it("health counts a claim in the pool or beside it", async ({ db }) => {
    await using _lock = await db.tryLock("leader");
    await using _inPool = await db.listen("news", () => {}, { dedicated: false });
    const { pool, dedicated } = await db.health();
    assertEquals([pool.open - pool.idle, dedicated], [1, 1]);
  });

  it("idle and old connections are closed", async ({ open }) => {
    for (const options of [{ idleTimeout: 20 }, { idleTimeout: "1h", maxLifetime: 20 }]) {
      const db = await open(options);
      await eventually(() => db.driver.health().open === 0, "the pool to empty", 8000);
    }
  });
}
