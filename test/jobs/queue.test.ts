// What holds for every store, and then what holds for SQL.
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { NotFoundError } from "../../src/core/mod.ts";
import { defineJob, JobQueue, memoryJobs, Scheduler, sqlJobs } from "../../src/jobs/mod.ts";
import { FatalError } from "../../src/resilience/mod.ts";
import { onEngines, range, rejectsWith, sleep } from "../db/support.ts";
import { eventually } from "../support/processes.ts";

async function queueOn(store, handlers, options) {
  const queue = new JobQueue({ store, handlers, retry: { delay: 0 }, ...options });
  await queue.migrate();
  return queue;
}
const untilAborted = (signal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

const EVERY_STORE = {
  async "jobs run by priority and then by age, in their queue, and not before their time"(store) {
    const ran = [];
    const queue = await queueOn(store, { note: (text) => ran.push(text) }, {
      maxConcurrency: 1,
      queues: ["default"],
    });
    await queue.enqueueAll("note", ["first", "olá \0 '"]);
    await queue.enqueue("note", "urgent", { priority: 5 });
    await queue.enqueue("note", "later", { delay: "1h" });
    await queue.enqueue("note", "elsewhere", { queue: "mail" });
    assertEquals((await queue.drain()).completed, 3);
    assertEquals(ran, ["urgent", "first", "olá \0 '"]);
    const { waiting, delayed, completed, queues } = await queue.stats();
    assertEquals([waiting, delayed, completed, queues.length], [1, 1, 3, 2]);
    assertEquals([await queue.cleanup({ olderThan: "1h" }), await queue.cleanup()], [0, 3]);
  },

  async "a unique key holds until its job is finished"(store) {
    const queue = await queueOn(store, { sync() {} });
    const add = () => queue.enqueue("sync", null, { uniqueKey: "k" });
    const added = await Promise.all(range(5).map(add));
    assertEquals([
      new Set(added.map(({ id }) => id)).size,
      added.filter((one) => one.created).length,
    ], [1, 1]);
    await queue.drain();
    assertEquals((await add()).created, true);
  },

  async "failures are retried, then dead, and can be revived"(store) {
    let broken = true;
    const failures = [];
    const handlers = {
      flaky: () => broken && Promise.reject(new Error("refused")),
      hopeless: () => Promise.reject(new FatalError("never")),
      slow: { timeout: 20, retry: { attempts: 1 }, run: (_, { signal }) => untilAborted(signal) },
    };
    const queue = await queueOn(store, handlers, { onError: (failure) => failures.push(failure) });
    const { id } = await queue.enqueue("flaky", null, { attempts: 3 });
    for (const name of ["hopeless", "slow"]) await queue.enqueue(name);
    assertEquals(await queue.drain(), { completed: 0, retried: 2, dead: 3, released: 0 });
    const { items } = await queue.list({ state: "dead" });
    assertEquals(items.map(({ attempts, error }) => `${attempts} ${error}`), [
      "1 The job did not finish in 20ms",
      "1 never",
      "3 refused",
    ]);
    assertEquals(failures.length, 5);
    broken = false;
    await queue.revive(id);
    assertEquals([(await queue.drain()).completed, (await queue.get(id)).state], [1, "completed"]);
    await rejectsWith(() => queue.revive(id), "JOB_CONFLICT", "it is completed");
    await assertRejects(() => queue.get("9999"), NotFoundError);
  },

  async "a retry waits for its backoff"(store) {
    const queue = await queueOn(store, { fail: () => null.x }, {
      retry: { delay: "1m", jitter: 0 },
    });
    const { id } = await queue.enqueue("fail");
    await queue.drain();
    const { state, runAtMs, createdAtMs } = await queue.get(id);
    assertEquals([state, runAtMs - createdAtMs >= 60_000], ["delayed", true]);
  },

  async "a bad name or payload is refused when it is enqueued"(store) {
    const email = defineJob({ schema: z.object({ to: z.email() }), run() {} });
    const queue = await queueOn(store, { email }, { maxPayloadBytes: 100 });
    await rejectsWith(
      () => queue.enqueueAll("email", [{ to: "a@b.co" }, { to: "x" }]),
      "JOB_INVALID",
      "to:",
    );
    await rejectsWith(() => queue.enqueue("email", "x".repeat(100)), "JOB_TOO_LARGE");
    await assertRejects(() => queue.enqueue("emial"), RangeError, "the jobs are email");
    assertEquals((await queue.stats()).waiting, 0);
  },

  async "an idle worker is woken, and keeps to its maxConcurrency"(store) {
    let [running, most, done] = [0, 0, 0];
    async function work() {
      most = Math.max(most, ++running);
      await sleep(20);
      [running, done] = [running - 1, done + 1];
    }
    await using queue = await queueOn(store, { work }, { maxConcurrency: 3, pollInterval: "1h" });
    await queue.start();
    await sleep(50);
    await queue.enqueueAll("work", range(12));
    await eventually(() => done === 12);
    assertEquals(most, 3);
  },

  async "heartbeats keep a job that outlasts its lease from other workers"(store) {
    let starts = 0;
    const make = () =>
      queueOn(store, { long: () => (starts++, sleep(2500)) }, { lease: "1s", pollInterval: 20 });
    await using first = await make();
    await using second = await make();
    await Promise.all([first.start(), second.start()]);
    const { id } = await first.enqueue("long");
    await eventually(async () => (await first.get(id)).state === "completed");
    assertEquals(starts, 1);
  },

  async "stop lets short jobs finish, and releases the rest with no attempt spent"(store) {
    let started = 0;
    const handlers = {
      short: () => (started++, sleep(50)),
      long: (_, { signal }) => (started++, untilAborted(signal)),
    };
    const queue = await queueOn(store, handlers, { shutdownTimeout: 500 });
    const [short, long] = [await queue.enqueue("short"), await queue.enqueue("long")];
    await queue.start();
    await eventually(() => started === 2);
    await queue.stop();
    const { state, attempts } = await queue.get(long.id);
    assertEquals([(await queue.get(short.id)).state, state, attempts], ["completed", "waiting", 0]);
  },

  async "a worker that lost its lease cannot finish the job"(store) {
    const queue = await queueOn(store, { work() {} });
    const { id } = await queue.enqueue("work");
    // The store's own interface plays a worker that claims a job and falls silent.
    const turn = { outcomes: [], renew: [], names: ["work"], takeSuspect: true, leaseMs: 30 };
    const [{ lease }] = (await store.exchange({ ...turn, wanted: 1 })).claimed;
    await sleep(60);
    assertEquals((await queue.drain()).completed, 1);
    const outcomes = [{ id, lease, result: "dead", error: "stale" }];
    assertEquals((await store.exchange({ ...turn, outcomes, wanted: 0 })).honoured, []);
    const { state, attempts } = await queue.get(id);
    assertEquals([state, attempts], ["completed", 2]);
  },
};

describe("memory", () => {
  for (const [name, body] of Object.entries(EVERY_STORE)) test(name, () => body(memoryJobs()));
});

onEngines(["pglite", "postgres"], (it, engine) => {
  for (const [name, body] of Object.entries(EVERY_STORE)) it(name, ({ db }) => body(sqlJobs(db)));

  it("a job commits and rolls back with its transaction", async ({ db }) => {
    const early = new JobQueue({ store: sqlJobs(db), handlers: { note() {} } });
    await rejectsWith(() => early.start(), "JOBS_NOT_MIGRATED");
    const queue = await queueOn(sqlJobs(db), { note() {} });
    await db.transaction(async () => {
      await queue.enqueue("note", "kept");
      await assertRejects(() =>
        db.transaction(() => queue.enqueue("note", "lost").then(() => null.x))
      );
    });
    assertEquals((await queue.list()).items.map(({ payload }) => payload), ["kept"]);
  });

  it("tables of version 1 open, with every job", async ({ db }) => {
    const saved = readFileSync(new URL("fixtures/jobs-v1.sql", import.meta.url), "utf8");
    for (const statement of saved.split(/;\n\n/)) await db.exec(statement);
    const ran = [];
    const queue = await queueOn(sqlJobs(db), {
      note: (payload) => ran.push(JSON.stringify(payload)),
    });
    assertEquals([await queue.reviveAll(), (await queue.drain()).completed], [1, 4]);
    assertEquals(ran.sort(), ['"delayed"', '"running"', '{"text":"olá"}', undefined]);
  });

  if (engine !== "postgres") return;

  it("one instance leads, and each tick is enqueued once across a change of leader", async ({ db, open }) => {
    const schedules = [{
      name: "beat",
      cron: "@every 100ms",
      job: "beat",
      overlap: true,
      payload: ({ atMs }) => atMs,
    }];
    const queues = [await queueOn(sqlJobs(db)), await queueOn(sqlJobs(await open()))];
    await using first = new Scheduler({ queue: queues[0], schedules });
    await using second = new Scheduler({ queue: queues[1], schedules });
    await first.start();
    await second.start();
    assertEquals([first.isLeader, second.isLeader], [true, false]);
    await sleep(350);
    await first.stop();
    await eventually(() => second.isLeader);
    await sleep(350);
    await second.stop();
    const ticks = (await queues[0].list({ size: 10_000 })).items.map(({ payload }) => payload)
      .reverse();
    assert(ticks.length >= 6);
    assertEquals(ticks, ticks.map((_, at) => ticks[0] + 100 * at));
  });
});
