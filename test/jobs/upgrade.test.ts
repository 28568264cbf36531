// Tables that a release made, and that release's own code running beside this one.
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Scheduler, sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines, range, rejectsWith } from "../db/support.ts";
import { eventually } from "../support/processes.ts";
import { needsRelease, unpackRelease } from "../support/release.ts";
import { gate, queueOn, untilAborted, untilState } from "./support.ts";

let unpacked;
const released = () => (unpacked ??= unpackRelease()).load("jobs");
after(() => unpacked?.remove());

async function releasedQueue(db, handlers, options) {
  const { JobQueue, sqlJobs } = await released();
  const queue = new JobQueue({ store: sqlJobs(db), handlers, retry: { delay: 0 }, ...options });
  await queue.migrate();
  return queue;
}

async function load(db, fixture) {
  await db.exec(readFileSync(new URL(`fixtures/${fixture}`, import.meta.url), "utf8"));
}

onEngines(["pglite", "sqlite"], (it, engine) => {
  it("tables with the first controls open, with every control", async ({ db }) => {
    const fixtures = engine === "sqlite" ? ["sqlite-v1"] : ["v1", "controls-v1"];
    for (const name of fixtures) await load(db, `jobs-${name}.sql`);
    const ran = [];
    const queue = await queueOn(sqlJobs(db), { saved: (payload) => ran.push(payload) });
    const [done, cancelled] = (await queue.list({ name: "saved" })).items;
    assertEquals([done.result, done.errors[0].cause.message, cancelled.cancelled], [
      { total: 3 },
      "why",
      true,
    ]);
    assertEquals(await queue.limits(), [
      { name: "saved", concurrency: 3, concurrencyPerKey: 1, rate: 100, perMs: 60_000 },
    ]);
    await queue.enqueue("saved", "replaced", { debounce: { key: "page", wait: 0 } });
    await queue.drain();
    assertEquals(ran, ["parked", "replaced"]);
    assertEquals((await sqlJobs(db).lead("all", undefined, 1000)).term, 8);
  });

  it("tables of a later version are refused", async ({ db }) => {
    const queue = await queueOn(sqlJobs(db));
    await db.exec(
      "insert into keelson_migrations values ('keelson:jobs', 2, 'later', 'v1:0', 0, 0)",
    );
    await rejectsWith(() => queue.start(), "MIGRATION_CONFLICT", "needs a newer Keelson");
  });
});

onEngines(["pglite", "postgres"], (it, engine) => {
  it("tables of version 1 open, with every job", async ({ db }) => {
    await load(db, "jobs-v1.sql");
    const ran = [];
    const queue = await queueOn(sqlJobs(db), { note: (it) => ran.push(JSON.stringify(it)) });
    assertEquals([await queue.reviveAll(), (await queue.drain()).completed], [1, 4]);
    assertEquals(ran.sort(), ['"delayed"', '"running"', '{"text":"olá"}', undefined]);
  });

  // The release does not run on Node.
  if (engine !== "postgres" || !("Deno" in globalThis || "Bun" in globalThis)) return;
  const needs = needsRelease();
  if (needs.skip) return test("the release's code works beside this one", needs, released);

  it("a released worker runs through the upgrade, and shares the jobs with a new one", async ({ db, open }) => {
    const [before, now] = [gate(), gate()];
    const ran = [];
    const noting = ({ run }) => ({ work: (number) => (ran.push(number), run(number)) });
    await using old = await releasedQueue(await open(), noting(before), { maxConcurrency: 2 });
    await old.enqueueAll("work", range(50));
    await old.start();
    await before.holds(2);
    await using queue = await queueOn(sqlJobs(db), noting(now), { maxConcurrency: 2 });
    await queue.start();
    await now.holds(2);
    await old.enqueue("work", 50);
    await queue.enqueue("work", 51);
    before.open();
    await eventually(async () => (await old.stats()).completed === 50);
    now.open();
    await eventually(async () => (await queue.stats()).completed === 52);
    assertEquals(ran.sort((a, b) => a - b), range(52));
  });

  it("a released worker starts on upgraded tables, and obeys pauses and stored limits", async ({ db }) => {
    const queue = await queueOn(sqlJobs(db));
    await queue.enqueueAll("work", range(5));
    await queue.enqueue("work", "paused", { queue: "mail", priority: 1 });
    await queue.pause("mail");
    await queue.setLimits("work", { rate: 2, per: "1h" });
    const ran = [];
    await (await releasedQueue(db, { work: (payload) => ran.push(payload) })).drain();
    assertEquals(ran, [0, 1]);
  });

  it("a released worker stops a cancelled job", async ({ db }) => {
    const work = (_, { signal }) => untilAborted(signal);
    const queue = await queueOn(sqlJobs(db));
    await using old = await releasedQueue(db, { work }, { lease: "1s" });
    const { id } = await queue.enqueue("work");
    await old.start();
    await untilState(queue, id, "running");
    await queue.cancel(id);
    assertEquals((await untilState(queue, id, "dead")).cancelled, true);
  });

  it("a released worker's failures are on record", async ({ db }) => {
    const queue = await queueOn(sqlJobs(db));
    const { id } = await queue.enqueue("work", null, { attempts: 1 });
    await (await releasedQueue(db, { work: () => Promise.reject(new Error('a "b"')) })).drain();
    assertEquals((await queue.get(id)).errors.map(({ message }) => message), ['a "b"']);
  });

  it("a released leader beside a new one enqueues no tick twice", async ({ db }) => {
    const beat = { name: "beat", cron: "@every 20ms", job: "beat", overlap: true };
    const schedules = [{ ...beat, payload: ({ atMs }) => atMs }];
    const queue = await queueOn(sqlJobs(db));
    await using old = new (await released()).Scheduler({
      queue: await releasedQueue(db),
      schedules,
    });
    await using scheduler = new Scheduler({ queue, schedules });
    await Promise.all([old.start(), scheduler.start()]);
    assert(old.isLeader && scheduler.isLeader);
    await eventually(async () => (await queue.stats()).waiting >= 20);
    const ticks = (await queue.list({ size: 10_000 })).items.map(({ payload }) => payload).sort();
    assertEquals(ticks, ticks.map((_, at) => ticks[0] + 20 * at));
  });

  it("a worker with a role of its own may use the new tables", async ({ db, open, url }) => {
    await (await releasedQueue(db)).enqueue("work");
    await db.exec(`create role worker login; grant all on all tables in schema public to worker;
      grant all on all sequences in schema public to worker`);
    await queueOn(sqlJobs(db));
    const asWorker = await open({ url: url.replace("postgres@", "worker@") });
    assertEquals((await (await releasedQueue(asWorker, { work() {} })).drain()).completed, 1);
  });
});
