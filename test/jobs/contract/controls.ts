import { assert, assertEquals, assertRejects } from "@std/assert";
import { NotFoundError } from "../../../src/core/mod.ts";
import { snooze } from "../../../src/jobs/mod.ts";
import { range, rejectsWith } from "../../db/support.ts";
import { eventually } from "../../support/processes.ts";
import { claimAndVanish, gate, queueOn, TURN, untilAborted, untilState } from "../support.ts";

const burst = (wait, key = "k") => ({ debounce: { key, wait } });

export const CONTROLS = {
  async "a debounced burst is one job, with the last payload and the last wait"(store) {
    const queue = await queueOn(store);
    const first = await queue.enqueue("index", 1, burst("1m"));
    const second = await queue.enqueue("index", 2, burst("1h"));
    const others = [await queue.enqueue("index", 3, burst("1m", "other"))];
    others.push(await queue.enqueue("mail", 4, burst("1m")));
    assertEquals(second, { id: first.id, created: false });
    assertEquals([first, ...others].map(({ created }) => created), [true, true, true]);
    const { payload, runAtMs, createdAtMs } = await queue.get(first.id);
    assertEquals([payload, runAtMs - createdAtMs >= 3_600_000], [2, true]);
  },

  async "maxWait bounds how far a burst puts its job off"(store) {
    const queue = await queueOn(store);
    const debounce = { key: "k", wait: "1h", maxWait: "1h" };
    const { id } = await queue.enqueue("index", 1, { debounce });
    const createdAtMs = (await queue.get(id)).createdAtMs;
    await eventually(() => Date.now() > createdAtMs + 5);
    await queue.enqueue("index", 2, { debounce });
    assertEquals((await queue.get(id)).runAtMs - createdAtMs, 3_600_000);
  },

  async "a call during a debounced job's run makes another job"(store) {
    const work = gate();
    await using queue = await queueOn(store, { work: work.run });
    await queue.enqueue("work", 1, burst(0));
    await queue.start();
    await work.holds(1);
    assertEquals((await queue.enqueue("work", 2, burst(0))).created, true);
    await work.holds(2);
    assertEquals(work.running, [1, 2]);
    work.open();
  },

  async "debounced calls at the same moment make one job"(store, another) {
    const queues = [await queueOn(store), await queueOn(await another())];
    const added = await Promise.all(
      range(6).map((at) => queues[at % 2].enqueue("a", at, burst("1h"))),
    );
    assertEquals(added.filter(({ created }) => created).length, 1);
    assertEquals((await queues[0].stats()).delayed, 1);
  },

  async "a cancelled job never runs, and frees its keys"(store) {
    const queue = await queueOn(store, { work() {} });
    for (const options of [{ uniqueKey: "k" }, burst("1h")]) {
      const { id } = await queue.enqueue("work", null, options);
      await queue.cancel(id);
      const { state, cancelled, error } = await queue.get(id);
      assertEquals([state, cancelled, error], ["dead", true, "The job was cancelled"]);
      assertEquals((await queue.drain()).completed, 0);
      await queue.remove((await queue.enqueue("work", null, options)).id);
    }
    const { dead, cancelled } = await queue.stats();
    assertEquals([dead, cancelled], [2, 2]);
  },

  async "a running job is cancelled from another instance, and is not retried"(store, another) {
    const [reasons, failures] = [[], []];
    const work = (_, { signal }) =>
      untilAborted(signal).then(() => reasons.push(signal.reason.code));
    const options = { maxConcurrency: 1, lease: "1h", onError: (it) => failures.push(it) };
    await using queue = await queueOn(store, { work }, options);
    const { id } = await queue.enqueue("work");
    await queue.start();
    await untilState(queue, id, "running");
    await (await queueOn(await another())).cancel(id);
    const { attempts, cancelled } = await untilState(queue, id, "dead");
    assertEquals([reasons, attempts, cancelled, failures], [["JOB_CANCELLED"], 1, true, []]);
  },

  async "a cancelled job holds its place under a limit until its handler returns"(store) {
    const work = gate();
    let signal;
    const run = (payload, context) => (signal = context.signal, work.run(payload));
    await using queue = await queueOn(store, { work: { run, limits: { concurrency: 1 } } });
    const [{ id }] = await queue.enqueueAll("work", [0, 1]);
    await queue.start();
    await work.holds(1);
    await queue.cancel(id);
    await eventually(() => signal.aborted);
    await queue.drain();
    const { state, cancelled } = await queue.get(id);
    assertEquals([state, cancelled, work.running], ["running", true, [0]]);
    work.open();
    await untilState(queue, id, "dead");
  },

  async "a job that completes before its worker hears of the cancellation is completed"(store) {
    const queue = await queueOn(store);
    const { id } = await queue.enqueue("work");
    const [{ lease }] = (await store.exchange({ ...TURN, names: ["work"], wanted: 1 })).claimed;
    await queue.cancel(id);
    await store.exchange({ ...TURN, outcomes: [{ id, lease, result: "completed" }], wanted: 0 });
    const { state, cancelled } = await queue.get(id);
    assertEquals([state, cancelled], ["completed", undefined]);
    await rejectsWith(() => queue.cancel(id), "JOB_CONFLICT", "it is completed");
    await assertRejects(() => queue.cancel("9999"), NotFoundError);
  },

  async "a cancelled job whose worker vanishes does not run again"(store) {
    const queue = await queueOn(store, { work() {} });
    const { id } = await queue.enqueue("work");
    const [job] = (await store.exchange({ ...TURN, names: ["work"], wanted: 1 })).claimed;
    await queue.cancel(id);
    await store.exchange({ ...TURN, renew: [job], leaseMs: 1, wanted: 0 });
    await untilState(queue, id, "waiting");
    assertEquals(await queue.drain(), { completed: 0, retried: 0, dead: 0, released: 0 });
    assertEquals((await queue.get(id)).cancelled, true);
  },

  async "revive brings a cancelled job back, and reviveAll does not"(store) {
    const queue = await queueOn(store, { work() {} });
    const { id } = await queue.enqueue("work");
    await queue.cancel(id);
    assertEquals(await queue.reviveAll(), 0);
    await queue.revive(id);
    assertEquals([(await queue.drain()).completed, (await queue.stats()).cancelled], [
      1,
      undefined,
    ]);
  },

  async "a paused queue takes jobs and runs none, on any instance, until it is resumed"(
    store,
    another,
  ) {
    const ran = [];
    const operator = await queueOn(await another());
    await using queue = await queueOn(store, { work: (text) => ran.push(text) });
    await operator.pause("mail");
    await operator.pause("mail");
    await queue.enqueueAll("work", Array(250).fill("mail"), { queue: "mail" });
    const { id } = await queue.enqueue("work", "other");
    await queue.start();
    await untilState(queue, id, "completed");
    assertEquals(ran, ["other"]);
    await operator.resume("mail");
    await eventually(() => ran.length === 251);
  },

  async "a paused queue is in the statistics, even when empty"(store) {
    const queue = await queueOn(store);
    await queue.enqueue("work");
    await queue.pause("mail");
    const { queues } = await queue.stats();
    assertEquals(queues.map(({ queue, paused }) => [queue, paused]), [["default", undefined], [
      "mail",
      true,
    ]]);
  },

  async "a pause also holds a job whose worker vanished"(store) {
    const queue = await queueOn(store, { work() {} });
    await queue.enqueue("work", null, { attempts: 2 });
    await claimAndVanish(store, queue, ["work"]);
    await queue.pause("default");
    assertEquals((await queue.drain()).completed, 0);
    await queue.resume("default");
    assertEquals((await queue.drain()).completed, 1);
  },

  async "a snooze, returned or thrown, spends no attempt and is no failure"(store) {
    const [attempts, failures] = [[], []];
    function work(_, { attempt }) {
      if (attempts.push(attempt) === 1) throw snooze(0);
      return snooze("1h");
    }
    const queue = await queueOn(store, { work }, { onError: (it) => failures.push(it) });
    const { id } = await queue.enqueue("work", null, { attempts: 1 });
    assertEquals((await queue.drain()).snoozed, 2);
    const job = await queue.get(id);
    assertEquals([attempts, failures, job.state, job.attempts, job.error], [
      [1, 1],
      [],
      "delayed",
      0,
      undefined,
    ]);
    assert(job.runAtMs - job.createdAtMs >= 3_600_000);
  },
};
