// What only a server can do to a queue.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { systemClock } from "../../src/core/mod.ts";
import { Scheduler, sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines, range, sleep } from "../db/support.ts";
import { recordingLogger } from "../support/logger.ts";
import { eventually } from "../support/processes.ts";
import { gate, queueOn, TURN, untilAborted, untilState } from "./support.ts";

const NIGHTLY = [{ name: "nightly", cron: "@daily", job: "work" }];
const fastClock = { ...systemClock, now: () => Date.now() + 3 * 3_600_000 };

onEngines(["postgres"], (it) => {
  it("a notification brings another instance's job, and its cancellation", async ({ db, open }) => {
    const work = (_, { signal }) => untilAborted(signal);
    const options = { pollInterval: "1h", lease: "1h", maxConcurrency: 1 };
    await using queue = await queueOn(sqlJobs(db), { work }, options);
    await queue.start();
    const other = await queueOn(sqlJobs(await open()));
    const { id } = await other.enqueue("work");
    await untilState(other, id, "running");
    await other.cancel(id);
    await untilState(other, id, "dead");
  });

  for (const maxConnections of [1, 2, 10]) {
    it(`large batches run each job once, on ${maxConnections} connections`, async ({ open }) => {
      const ran = [];
      const work = (
        number,
        { attempt },
      ) => (number % 7 === 0 && attempt === 1 ? null.x : ran.push(number));
      const queue = await queueOn(sqlJobs(await open({ maxConnections })), { work }, {
        prefetch: 300,
      });
      await queue.enqueueAll("work", range(700));
      assertEquals(await queue.drain(), { completed: 700, retried: 100, dead: 0, released: 0 });
      assertEquals([ran.sort((a, b) => a - b), (await queue.stats()).completed], [range(700), 700]);
    });
  }

  it("a worker fills its prefetch, and holds no more", async ({ db }) => {
    const work = gate();
    const options = { maxConcurrency: 2, prefetch: 20, pollInterval: "1h", lease: "1h" };
    await using queue = await queueOn(sqlJobs(db), { work: work.run }, options);
    await queue.enqueueAll("work", range(30));
    const draining = queue.drain();
    await eventually(async () => (await queue.stats()).running >= 22);
    assertEquals([(await queue.stats()).running, work.running], [22, [0, 1]]);
    work.open();
    await draining;
  });

  for (const maxConnections of [1, 2, 4]) {
    it(`two queues and a scheduler stay within ${maxConnections} connections`, async ({ db, open, url }) => {
      await queueOn(sqlJobs(db));
      const name = `small_${maxConnections}`;
      const small = await open({ url: `${url}?application_name=${name}`, maxConnections });
      const handlers = { work: () => small.exec("select pg_sleep(0.01)") };
      await using first = await queueOn(sqlJobs(small), handlers);
      await using second = await queueOn(sqlJobs(small), handlers);
      await using scheduler = new Scheduler({ queue: first, schedules: NIGHTLY });
      await Promise.all([first.start(), second.start(), scheduler.start()]);
      await first.enqueueAll("work", range(20));
      await eventually(async () => (await first.stats()).completed >= 20);
      const opened = await db.all("select from pg_stat_activity where application_name = $1", [
        name,
      ]);
      assertEquals(opened.length, maxConnections);
    });
  }

  it("a worker that can have no connection of its own says what it needs", async ({ open }) => {
    const said = async (maxConnections) => {
      const logger = recordingLogger();
      await using queue = await queueOn(sqlJobs(await open({ maxConnections })), {}, { logger });
      await queue.start();
      return logger.lines.map(({ message }) => message);
    };
    assertStringIncludes((await said(1))[0], "Allow 2 connections for each started queue");
    assertEquals(await said(2), []);
  });

  it("handlers that hold the rest of the pool do not starve the heartbeat", async ({ db, open }) => {
    const small = await open({ maxConnections: 2 });
    const work = gate();
    const handlers = { work: (payload) => small.transaction(() => work.run(payload)) };
    await using queue = await queueOn(sqlJobs(small), handlers, { lease: "1s" });
    await queue.enqueue("work", 1);
    await queue.start();
    await work.holds(1);
    const ends = async () =>
      (await db.one("select lease_ends_at::text as at from keelson_jobs")).at;
    const before = await ends();
    await eventually(async () => await ends() !== before).finally(work.open);
  });

  for (const isolation of ["serializable", "repeatable read"]) {
    it(`drains and limits hold where the default isolation is ${isolation}`, async ({ db, open, url }) => {
      await db.exec(
        `alter database ${
          url.split("/").at(-1)
        } set default_transaction_isolation = '${isolation}'`,
      );
      const stores = await Promise.all(range(3).map(async () => sqlJobs(await open())));
      const queues = [];
      const handlers = { work: (text) => sleep(1).then(() => text) };
      for (const store of stores) queues.push(await queueOn(store, handlers, { keepResult: true }));
      const [{ id }] = await queues[0].enqueueAll("work", Array(200).fill("it's \\ $1 é"));
      const results = await Promise.all(queues.map((queue) => queue.drain()));
      assertEquals(results.reduce((sum, { completed }) => sum + completed, 0), 200);
      assertEquals((await queues[0].get(id)).result, "it's \\ $1 é");

      await queues[0].enqueueAll("work", range(20));
      const turn = {
        ...TURN,
        names: ["work"],
        limits: [{ name: "work", concurrency: 2 }],
        wanted: 5,
      };
      const replies = await Promise.all(stores.map((store) => store.exchange(turn)));
      assertEquals(replies.flatMap(({ claimed }) => claimed).length, 2);
    });
  }

  it("errors and results that the server cannot encode are stored whole", async ({ db, open, url }) => {
    await db.exec("create database western encoding 'WIN1252' template template0");
    const western = await open({ url: url.replace(/\w+$/, "western") });
    const handlers = { bad: () => Promise.reject(new Error("✖ inválido")), good: () => "→ 😀" };
    const queue = await queueOn(sqlJobs(western), handlers, { keepResult: true });
    const [bad, good] = [
      await queue.enqueue("bad", 0, { attempts: 1 }),
      await queue.enqueue("good"),
    ];
    await queue.drain();
    const { error, errors } = await queue.get(bad.id);
    assertEquals([error, errors[0].message], ["\\u2716 inv\\u00e1lido", "✖ inválido"]);
    assertEquals((await queue.get(good.id)).result, "→ 😀");
  });

  it("jobs that were given an endless time by hand stop no worker", async ({ db }) => {
    const queue = await queueOn(sqlJobs(db), { work() {} });
    await queue.enqueueAll("work", range(3), { delay: "1h" });
    await db.exec(`update keelson_jobs set run_at = 'infinity' where id = 1;
      update keelson_jobs set run_at = '-infinity' where id = 2;
      update keelson_jobs set state = 'running', lease_ends_at = 'infinity' where id = 3`);
    assertEquals([(await queue.drain()).completed, (await queue.stats()).delayed], [1, 1]);
  });

  it("an instance with a fast clock enqueues ticks by the server's", async ({ db }) => {
    const queue = await queueOn(sqlJobs(db), undefined, { clock: fastClock });
    const beat = { name: "beat", cron: "@every 50ms", job: "beat", payload: ({ atMs }) => atMs };
    await using scheduler = new Scheduler({ queue, schedules: [beat] });
    await scheduler.start();
    const { payload, createdAtMs } = await eventually(async () => (await queue.list()).items[0]);
    assert(payload <= createdAtMs && createdAtMs <= Date.now());
  });
});
