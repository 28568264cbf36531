import { assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { NotFoundError } from "../../../src/core/mod.ts";
import { defineJob } from "../../../src/jobs/mod.ts";
import { FatalError } from "../../../src/resilience/mod.ts";
import { range, rejectsWith, sleep } from "../../db/support.ts";
import { eventually } from "../../support/processes.ts";
import { claimAndVanish, queueOn, TURN, untilAborted, untilState } from "../support.ts";

export const BASICS = {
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
    await untilState(first, id, "completed");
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
    const [{ lease }] = await claimAndVanish(store, queue, ["work"]);
    assertEquals((await queue.drain()).completed, 1);
    const outcomes = [{ id, lease, result: "dead", error: "stale" }];
    assertEquals((await store.exchange({ ...TURN, outcomes, wanted: 0 })).honoured, []);
    const { state, attempts } = await queue.get(id);
    assertEquals([state, attempts], ["completed", 2]);
  },

  async "a job whose workers keep vanishing ends dead, with each loss on record"(store) {
    const failures = [];
    const queue = await queueOn(store, { work() {} }, { onError: (it) => failures.push(it) });
    const { id } = await queue.enqueue("work", null, { attempts: 3 });
    const suspects = [];
    for (const _ of range(3)) {
      suspects.push((await claimAndVanish(store, queue, ["work"]))[0].suspect);
    }
    assertEquals(suspects, [false, false, true]);
    assertEquals((await queue.drain()).dead, 1);
    const { errors } = await queue.get(id);
    assertEquals(errors.map(({ attempt, code }) => `${attempt} ${code}`), [
      "1 JOB_LEASE_LOST",
      "2 JOB_LEASE_LOST",
      "3 JOB_LEASE_LOST",
    ]);
    assertEquals(failures.map(({ id, dead }) => [id, dead]), [[id, true]]);
  },

  async "the order holds across many queues, and behind a backlog that is not this worker's"(
    store,
  ) {
    const ran = [];
    const producer = await queueOn(store);
    await producer.enqueueAll("foreign", range(250), { priority: 9 });
    await producer.enqueueAll("note", range(250), { priority: 9, queue: "foreign" });
    const queues = range(6).map((at) => `q${at}`);
    for (const at of range(12)) {
      await producer.enqueue("note", at, { queue: queues[at * 5 % 6], priority: at % 2 });
    }
    const queue = await queueOn(store, { note: (at) => ran.push(at) }, {
      queues,
      maxConcurrency: 4,
    });
    await queue.drain();
    assertEquals(ran, [1, 3, 5, 7, 9, 11, 0, 2, 4, 6, 8, 10]);
  },

  async "enqueueAll gives each payload's id, in order, however large the batch"(store) {
    const queue = await queueOn(store);
    const payloads = range(12).map((at) => `${at}${"é".repeat(100_000)}`);
    const added = await queue.enqueueAll("note", payloads);
    for (const at of [0, 9, 11]) {
      assertEquals((await queue.get(added[at].id)).payload, payloads[at]);
    }
  },

  async "a running job cannot be removed"(store) {
    const queue = await queueOn(store);
    const { id } = await queue.enqueue("work");
    await store.exchange({ ...TURN, names: ["work"], wanted: 1 });
    await rejectsWith(() => queue.remove(id), "JOB_CONFLICT", "it is running");
    assertEquals((await queue.get(id)).state, "running");
  },

  async "filters narrow a list, a revival and a cleanup"(store) {
    const fail = () => Promise.reject(new FatalError("never"));
    const queue = await queueOn(store, { a: fail, b: fail });
    for (const [name, to] of ["ax", "ay", "bx", "by"]) {
      await queue.enqueue(name, name + to, { queue: to });
    }
    await queue.drain();
    const found = async (filter) => (await queue.list(filter)).items.map(({ payload }) => payload);
    assertEquals([await found({ name: "a" }), await found({ queue: "x" })], [["ay", "ax"], [
      "bx",
      "ax",
    ]]);
    assertEquals(await queue.reviveAll({ name: "a", queue: "y" }), 1);
    assertEquals([await queue.cleanup(), await queue.cleanup({ state: "dead", queue: "x" })], [
      0,
      2,
    ]);
    assertEquals([await found({ state: "waiting" }), await found({ state: "dead" })], [["ay"], [
      "by",
    ]]);
  },

  async "a dead job is not revived while another has its unique key"(store) {
    const queue = await queueOn(store, { work: () => Promise.reject(new FatalError("never")) });
    const add = () => queue.enqueue("work", null, { uniqueKey: "k" });
    const [first, second] = [await add(), await queue.drain().then(add)];
    await queue.drain();
    assertEquals([await queue.reviveAll(), (await queue.get(first.id)).state], [1, "waiting"]);
    await rejectsWith(() => queue.revive(second.id), "JOB_CONFLICT", "its unique key");
  },

  async "runAt takes a date, past or future"(store) {
    const queue = await queueOn(store, { work() {} });
    const { id } = await queue.enqueue("work", null, { runAt: new Date("2999-01-01") });
    await queue.enqueue("work", null, { runAt: Date.now() - 60_000 });
    assertEquals((await queue.stats()).longestWaitMs >= 59_000, true);
    assertEquals([(await queue.drain()).completed, (await queue.get(id)).runAtMs], [
      1,
      Date.UTC(2999, 0),
    ]);
  },

  async "a list is newest first, and a job that is not running can be removed"(store) {
    const queue = await queueOn(store);
    const added = await queue.enqueueAll("note", range(12));
    await queue.remove(added[10].id);
    const { items, total } = await queue.list({ size: 3 });
    assertEquals([items.map(({ payload }) => payload), total], [[11, 9, 8], 11]);
  },
};
