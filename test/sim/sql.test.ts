import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PGlite } from "@electric-sql/pglite";
import { assertEquals, assertNotEquals } from "@std/assert";
import { openDatabase } from "../../src/db/files/mod.ts";
import { Database, pglite } from "../../src/db/mod.ts";
import { JobQueue, memoryJobs, Scheduler, sqlJobs } from "../../src/jobs/mod.ts";
import { Simulation } from "../../src/sim/mod.ts";
import { tempFolder } from "../support/processes.ts";
import { inRun, once, violationOf } from "./support.ts";

const ENGINES = {
  SQLite: {
    url: "sqlite:never-made.db",
    now: "datetime('now')",
    random: "hex(randomblob(8))",
  },
  PGlite: {
    url: "postgres://db.test/shop",
    now: "to_char(now(), 'YYYY-MM-DD HH24:MI:SS')",
    random: "gen_random_uuid()",
  },
};
const TABLE = "create table if not exists t (n integer)";
const valueOf = async (db, sql) => (await db.one(`select ${sql} as value`)).value;
const count = async (db) => Number(await valueOf(db, "(select count(*) from t)"));

for (const [engine, { url, now, random }] of Object.entries(ENGINES)) {
  const open = async () => {
    const db = await openDatabase({ url });
    await db.exec(TABLE);
    return db;
  };
  const withDb = (work, options) =>
    inRun((sim, db) => work(db, sim), { globals: true, setup: open, ...options });

  test(`${engine} tells simulated time, and draws by the seed`, async () => {
    const read = async (db, { clock }) => {
      await clock.sleep("90m");
      return [await valueOf(db, now), await valueOf(db, random)];
    };
    const first = await withDb(read);
    assertEquals([first[0], await withDb(read)], ["2026-01-01 01:30:00", first]);
    assertNotEquals(await withDb(read, { seed: 2 }), first);
  });

  test(`${engine} is empty in each run`, async () => {
    const add = (db) => db.exec("insert into t values (1)").then(() => count(db));
    assertEquals([await withDb(add), await withDb(add)], [1, 1]);
  });

  test(`a check and then a write race on ${engine}, and a conditional write does not`, async () => {
    const onlyOne = (add) =>
      new Simulation({
        globals: true,
        steps: 4,
        maxConcurrency: 4,
        setup: open,
        operations: { add },
        invariants: { "at most one": async (db) => await count(db) <= 1 },
      });
    const racing = onlyOne(async (db) =>
      await count(db) || await db.exec("insert into t values (1)")
    );
    assertEquals((await violationOf(racing.sweep({ seeds: 3 }))).history.length, 2);
    await onlyOne((db) => db.exec("insert into t select 1 where not exists (select 1 from t)"))
      .sweep({ seeds: 3, checkDeterminism: true });
  });

  test(`on ${engine} a crash undoes an open transaction, frees locks and keeps commits`, async () => {
    const after = await withDb(async (db, sim) => {
      const node = await sim.node("worker", async () => {
        const own = await open();
        await own.tryLock("leader");
        await own.exec("insert into t values (1)");
        own.transaction(() =>
          own.exec("insert into t values (2)").then(() => sim.clock.sleep("1h"))
        );
      });
      await sim.clock.sleep("1s");
      const heldBefore = !await db.tryLock("leader");
      node.crash();
      return [await db.rows("select n from t"), heldBefore, !await db.tryLock("leader")];
    });
    assertEquals(after, [[{ n: 1 }], true, false]);
  });

  test(`calls to ${engine} are slow and fail as the option storage says`, async () => {
    const tryInsert = async (db, sim) => {
      const code = await db.exec("insert into t values (1)").then(() => "ok", ({ code }) => code);
      const atMs = sim.clock.monotonic();
      await sim.calm();
      return [code, await count(db), atMs];
    };
    const under = (faults) => withDb(tryInsert, { storage: { latency: 10, jitter: 0, ...faults } });
    assertEquals(await under({}), ["ok", 1, 20]);
    assertEquals(await under({ errorRate: 1 }), ["INJECTED", 0, 20]);
    assertEquals(await under({ lostReplyRate: 1 }), ["INJECTED", 1, 20]);
  });

  test(`a failed statement on ${engine} takes its whole transaction with it`, async () => {
    const counts = new Set();
    for (let seed = 1; seed <= 15; seed++) {
      counts.add(
        await withDb(async (db, sim) => {
          const insert = () => db.exec("insert into t values (1)").catch(() => {});
          await db.transaction(() => insert().then(insert)).catch(() => {});
          await sim.calm();
          return await count(db);
        }, { seed, storage: { errorRate: 0.2 } }),
      );
    }
    assertEquals([...counts].sort(), [0, 2]);
  });
}

async function jobTimes(store, clock) {
  const ran = [];
  const note = (name) => void ran.push([name, Math.floor(clock.monotonic() / 60_000)]);
  const queue = new JobQueue({ store, handlers: { note }, clock, pollInterval: "10s" });
  const schedules = [{ name: "tick", cron: "*/2 * * * *", job: "note", payload: "tick" }];
  const scheduler = new Scheduler({ queue, schedules });
  await queue.migrate();
  await queue.start();
  await scheduler.start();
  await queue.enqueue("note", "delayed", { delay: "1m" });
  await clock.sleep("5m");
  await scheduler.stop();
  await queue.stop();
  return ran;
}
const JOB_TIMES = [["delayed", 1], ["tick", 2], ["tick", 4]];

for (const globals of [true, false]) {
  for (const options of [{ url: "sqlite::memory:" }, { folder: ":memory:" }]) {
    test(`jobs and schedules keep simulated time on ${JSON.stringify(options)}, globals ${globals}`, async () => {
      const ran = await inRun(
        async ({ clock }) =>
          await jobTimes(sqlJobs(await openDatabase({ ...options, clock })), clock),
        { globals },
      );
      assertEquals(ran, JOB_TIMES);
    });
  }
}

test("a job whose node crashes is run again by the next", async () => {
  const attempts = await inRun(async (sim) => {
    const store = memoryJobs();
    const attempts = [];
    const work = (_, { attempt }) => sim.clock.sleep("10s").then(() => void attempts.push(attempt));
    const start = () => new JobQueue({ store, handlers: { work } }).start();
    const node = await sim.node("worker", start);
    await new JobQueue({ store, handlers: { work } }).enqueue("work");
    await sim.clock.sleep("5s");
    await node.restart();
    await sim.clock.sleep("2m");
    return attempts;
  }, { globals: true });
  assertEquals(attempts, [2]);
});

test("setup may start a PGlite of its own, which then tells simulated time", async () => {
  const time = await inRun((_, { db }) => valueOf(db, ENGINES.PGlite.now), {
    async setup({ clock }) {
      const instance = await PGlite.create();
      return { instance, db: new Database({ driver: pglite(instance), clock }) };
    },
    teardown: ({ instance }) => instance.close(),
  });
  assertEquals(time, "2026-01-01 00:00:00");
});

test("a run writes no database file", async () => {
  using folder = tempFolder();
  await inRun(() => openDatabase({ url: `sqlite:${join(folder.path, "a.db")}` }));
  await inRun(() => openDatabase({ folder: join(folder.path, "pg") }), { globals: true });
  assertEquals(["a.db", "pg"].filter((name) => existsSync(join(folder.path, name))), []);
});

test("SQLite's other forms of now follow the run, and a given time is left alone", async () => {
  const row = await inRun(async ({ clock }) => {
    const db = await openDatabase({ url: "sqlite::memory:", clock });
    await db.exec("create table t (at default current_timestamp); insert into t default values");
    return await db.one(
      `select at, unixepoch() as s, unixepoch('subsec') as ms, typeof(unixepoch()) as type,
      date('now', '+1 day') as tomorrow, strftime('%Y') as year, date('1999-12-31') as given from t`,
    );
  }, { start: 86_400_500 });
  assertEquals({ ...row }, {
    at: "1970-01-02 00:00:00",
    s: 86_400,
    ms: 86_400.5,
    type: "integer",
    tomorrow: "1970-01-03",
    year: "1970",
    given: "1999-12-31",
  });
});

test("MySQL is refused, as nothing can stand in for it", async () => {
  const opening = once(() => openDatabase({ url: "mysql://db.test/shop" }), { globals: true });
  assertEquals((await violationOf(opening.run(), "MySQL")).cause.code, "NOT_SIMULATED");
});
