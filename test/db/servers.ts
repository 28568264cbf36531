import { assertEquals, assertRejects } from "@std/assert";
import { eventually } from "../support/processes.ts";
import { rejectsWith } from "./support.ts";
import { numbers } from "./transactions.ts";

export function serverTests(it, engine) {
  const mysql = engine === "mariadb";
  const slow = mysql ? "select sleep(600)" : "select pg_sleep(600)";
  const sleepers = async (db) =>
    (await db.rows(
      mysql
        ? `select 1 from information_schema.processlist where info = '${slow}'`
        : `select 1 from pg_stat_activity where state = 'active' and query = '${slow}'`,
    )).length;

  it("a timeout or a signal cancels on the server, even with a full pool", async ({ db, open }) => {
    const single = await open({ maxConnections: 1 });
    const controller = new AbortController();
    const running = assertRejects(
      () => single.exec(slow, { signal: controller.signal }),
      Error,
      "bye",
    );
    await eventually(async () => await sleepers(db) === 1);
    await rejectsWith(() => single.ping({ timeout: 20 }), "TIMEOUT", "a database connection");
    controller.abort(new Error("bye"));
    await running;
    await eventually(async () => await sleepers(db) === 0);

    await rejectsWith(() => single.exec(slow, { timeout: 200 }), "TIMEOUT");
    await eventually(async () => await sleepers(db) === 0);
    await single.ping();
  });

  it("a connection lost in a transaction commits nothing, and the pool recovers", async ({ db, open }) => {
    const { add, all } = await numbers(db);
    const admin = await open();
    await assertRejects(() =>
      db.transaction(async () => {
        await add(1);
        const { id } = await db.one(`select ${mysql ? "connection_id" : "pg_backend_pid"}() as id`);
        await admin.exec(mysql ? `kill ${id}` : `select pg_terminate_backend(${id}, 60000)`);
        await add(2).catch(() => {});
        await add(3).catch(() => {});
      })
    );
    await add(4);
    assertEquals(await all(), [4]);
  });

  it("a deadlock's loser commits nothing, though it carries on", async ({ db }) => {
    const { add, all } = await numbers(db);
    await Promise.all([add(1), add(2)]);
    const locked = [Promise.withResolvers(), Promise.withResolvers()];
    const lock = (n) => db.exec(`select * from numbers where n = ${n} for update`);
    const results = await Promise.allSettled([0, 1].map((side) =>
      db.transaction(async () => {
        if (!mysql) await db.exec("set local deadlock_timeout = '50ms'");
        await lock(1 + side).then(locked[side].resolve);
        await locked[1 - side].promise;
        await lock(2 - side).catch(() => {});
        await add(10 + side).catch(() => {});
      })
    ));
    assertEquals(results.map(({ status }) => status).sort(), ["fulfilled", "rejected"]);
    assertEquals(await all(), [1, 2, results[0].status === "fulfilled" ? 10 : 11]);
  });

  if (engine !== "postgres") return;

  it("a restart ends locks and subscriptions, and queries work again", async ({ db, server }) => {
    const heard = [];
    const claims = [
      await db.tryLock("leader"),
      await db.listen("news", (text) => heard.push(text)),
    ];
    await db.exec("notify news, 'hello'");
    await eventually(() => heard[0] === "hello");
    await server.halt();
    try {
      await eventually(() => claims.every(({ signal }) => signal.aborted));
      assertEquals(claims[0].signal.reason.code, "DATABASE_UNAVAILABLE");
      await eventually(() => db.ping().catch(({ code }) => code === "DATABASE_UNAVAILABLE"));
      assertEquals((await db.health()).ok, false);
    } finally {
      await server.resume();
    }
    await db.ping();
    assertEquals((await db.tryLock("leader")).signal.aborted, false);
  });
}
