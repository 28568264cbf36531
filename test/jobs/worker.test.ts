// A worker's conduct towards untidy handlers, loggers and stores, on simulated time.
import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { z } from "zod";
import { SimulatedClock } from "../../src/core/mod.ts";
import { JobQueue, memoryJobs, Scheduler, snooze } from "../../src/jobs/mod.ts";
import { FatalError } from "../../src/resilience/mod.ts";
import { range, rejectsWith } from "../db/support.ts";
import { recordingLogger } from "../support/logger.ts";
import { untilAborted } from "./support.ts";

async function started(handlers, options) {
  const clock = new SimulatedClock();
  const store = memoryJobs({ clock });
  const queue = new JobQueue({ store, clock, handlers, retry: { delay: 0 }, ...options });
  await queue.start();
  return { clock, store, queue };
}
const never = () => new Promise(() => {});

test("a handler that ignores its timeout keeps its place until it returns", async () => {
  const starts = [];
  const slow = { timeout: "1s", run: () => (starts.push(clock.monotonic()), clock.sleep("5s")) };
  const { clock, queue } = await started({ slow }, { maxConcurrency: 1 });
  await queue.enqueue("slow", null, { attempts: 3 });
  await clock.advance("1m");
  assertEquals(starts, [0, 5000, 10_000]);
});

test("a handler that never returns gives up its place, and its key, after one more lease", async () => {
  const starts = [];
  const hung = { timeout: "1s", run: () => (starts.push(clock.monotonic()), never()) };
  const { clock, queue } = await started({ hung }, { maxConcurrency: 1, lease: "10s" });
  const { id } = await queue.enqueue("hung", null, { attempts: 2, uniqueKey: "k" });
  await clock.advance("1m");
  assertEquals([starts, (await queue.get(id)).state], [[0, 11_000], "dead"]);
});

test("a job that nothing waits for fails at its timeout, whatever its handler does", async () => {
  const { clock, queue } = await started({ hung: { timeout: "1s", run: never } });
  const { id } = await queue.enqueue("hung", null, { attempts: 1 });
  await clock.advance("1s");
  assertEquals((await queue.get(id)).state, "dead");
  await queue.stop();
});

test("a drain waits for a place that a timed-out handler holds", async () => {
  const clock = new SimulatedClock();
  const handlers = { slow: { timeout: "1s", run: () => clock.sleep("5s") }, next() {} };
  const queue = new JobQueue({ store: memoryJobs({ clock }), clock, handlers, maxConcurrency: 1 });
  await queue.enqueue("slow", null, { attempts: 1 });
  await queue.enqueue("next");
  const draining = queue.drain();
  await clock.advance("6s");
  assertEquals(await draining, { completed: 1, retried: 0, dead: 1, released: 0 });
});

test("a job that is cancelled while it is held ready never starts", async () => {
  const ran = [];
  const work = (number) => (ran.push(number), clock.sleep("1s"));
  const { clock, queue } = await started({ work }, { maxConcurrency: 1, prefetch: 5 });
  const added = await queue.enqueueAll("work", range(3));
  await clock.advance(1);
  await queue.cancel(added[1].id);
  await clock.advance("1m");
  assertEquals([ran, (await queue.get(added[1].id)).state], [[0, 2], "dead"]);
});

/** A handler that notes when, and why, its signal aborts. */
function watchful(now) {
  const aborts = [];
  const run = (_, { signal }) =>
    untilAborted(signal).then(() => aborts.push([now(), signal.reason.code]));
  return { aborts, run };
}

test("a handler is stopped when the store refuses to renew its lease", async () => {
  const { aborts, run } = watchful(() => clock.monotonic());
  const { clock, store, queue } = await started({ run }, { lease: "3s" });
  await queue.enqueue("run", null, { attempts: 1 });
  const exchange = store.exchange.bind(store);
  store.exchange = (request) => exchange({ ...request, renew: [] });
  await clock.advance("2s");
  assertEquals(aborts, [[1000, "JOB_LEASE_LOST"]]);
});

test("a handler is stopped when its lease runs out with the store out of reach", async () => {
  const { aborts, run } = watchful(() => clock.monotonic());
  const { clock, store, queue } = await started({ run }, {
    lease: "3s",
    logger: recordingLogger(),
  });
  store.inProcess = false;
  await queue.enqueue("run");
  await clock.advance("1500ms");
  store.exchange = () => Promise.reject(new Error("connection refused"));
  await clock.advance("1m");
  assertEquals(aborts, [[4000, "JOB_LEASE_LOST"]]);
});

test("stop recalls a handler after shutdownTimeout, and waits a second more for a deaf one", async () => {
  const { aborts, run } = watchful(() => clock.monotonic());
  const { clock, queue } = await started({ run, deaf: never });
  await Promise.all([queue.enqueue("run"), queue.enqueue("deaf")]);
  await clock.advance(0);
  const stopped = queue.stop().then(() => clock.monotonic());
  await clock.advance("1m");
  assertEquals([aborts, await stopped], [[[20_000, "JOB_RELEASED"]], 21_000]);
  assertEquals((await queue.stats()).waiting, 2);
});

test("an outcome outlasts a store that is down, and is reported once it is back", async () => {
  const logger = recordingLogger();
  const { clock, store, queue } = await started({ work: () => clock.sleep("1s") }, { logger });
  const { id } = await queue.enqueue("work");
  await clock.advance(1);
  store.exchange = () => Promise.reject(new Error("connection refused"));
  await clock.advance("20s");
  delete store.exchange;
  await clock.advance("3s");
  const { state, attempts } = await queue.get(id);
  assertEquals([state, attempts], ["completed", 1]);
  assertEquals(logger.lines.map(({ level }) => level), ["error", "info"]);
});

test("a drain rejects when the store stays out of reach", async () => {
  const clock = new SimulatedClock();
  const store = memoryJobs({ clock });
  store.exchange = () => Promise.reject(new Error("connection refused"));
  const draining = new JobQueue({ store, clock }).drain().catch(({ message }) => message);
  await clock.advance("1m");
  assertEquals(await draining, "connection refused");
});

test("a drain takes no more jobs after its timeout, or once its signal aborts", async () => {
  for (const optionsOf of [() => ({ timeout: 2500 }), (signal) => ({ signal })]) {
    const [clock, controller] = [new SimulatedClock(), new AbortController()];
    const handlers = { work: () => clock.sleep("1s") };
    const queue = new JobQueue({
      store: memoryJobs({ clock }),
      clock,
      handlers,
      maxConcurrency: 1,
    });
    await queue.enqueueAll("work", range(9));
    clock.after(2500, () => controller.abort());
    const draining = queue.drain(optionsOf(controller.signal));
    await clock.advance("1m");
    assertEquals((await draining).completed, 3);
  }
});

test("retries wait 1, 4, 16 and 64 seconds, or as long as the error asks", async () => {
  const starts = { plain: [], asked: [] };
  const fail = (retryAfterMs, { name }) => {
    starts[name].push(clock.monotonic() / 1000);
    throw Object.assign(new Error("busy"), { retryAfterMs });
  };
  const { clock, queue } = await started({ plain: fail, asked: fail }, { retry: { jitter: 0 } });
  await Promise.all([queue.enqueue("plain"), queue.enqueue("asked", 10_000)]);
  await clock.advance("1h");
  assertEquals(starts, { plain: [0, 1, 5, 21, 85], asked: [0, 10, 20, 36, 100] });
});

test("onError and the logger hear of each failed attempt", async () => {
  const [logger, failures, error] = [recordingLogger(), [], new Error("busy")];
  const onError = (failure) => failures.push(failure);
  const { clock, queue } = await started({ work: () => Promise.reject(error) }, {
    logger,
    onError,
  });
  const { id } = await queue.enqueue("work", null, { attempts: 2, queue: "mail" });
  await clock.advance(1);
  const job = { id, name: "work", queue: "mail", error };
  assertEquals(failures, [{ ...job, attempt: 1, dead: false }, { ...job, attempt: 2, dead: true }]);
  assertEquals(logger.lines.map(({ level, fields }) => [level, fields]), [["warn", failures[0]], [
    "error",
    failures[1],
  ]]);
});

test("a handler gets what its schema makes, and a stored payload that fails it is dead at once", async () => {
  const got = [];
  const work = { schema: z.string().transform(Number), run: (number) => got.push(number) };
  const { clock, store, queue } = await started({ work });
  const [, { id }] = await new JobQueue({ store }).enqueueAll("work", ["7", false]);
  await clock.advance(1);
  const { state, attempts, errors } = await queue.get(id);
  assertEquals([got, state, attempts, errors[0].code], [[7], "dead", 1, "JOB_INVALID"]);
});

test("a started queue deletes completed jobs after keepCompleted, and no dead ones", async () => {
  const { clock, queue } = await started({ work: (good) => good || null.x }, {
    keepCompleted: "1h",
  });
  await queue.enqueueAll("work", [true, false], { attempts: 1 });
  const totals = [];
  for (const step of ["55m", "10m"]) {
    totals.push((await clock.advance(step).then(() => queue.list())).total);
  }
  assertEquals(totals, [2, 1]);
});

test("a full memory store drops completed jobs, and then refuses", async () => {
  const queue = new JobQueue({ store: memoryJobs({ maxJobs: 2 }), handlers: { work() {} } });
  await queue.enqueue("work", "done").then(() => queue.drain());
  await queue.enqueueAll("work", ["a", "b"]);
  await rejectsWith(() => queue.enqueue("work", "c"), "JOBS_FULL", "at most 2 jobs");
  assertEquals((await queue.list()).items.map(({ payload }) => payload), ["b", "a"]);
});

test("a FatalError is not retried, even as a cause", async () => {
  const work = () => Promise.reject(new Error("wrapped", { cause: new FatalError("never") }));
  const { clock, queue } = await started({ work });
  const { id } = await queue.enqueue("work");
  await clock.advance("1m");
  assertEquals((await queue.get(id)).attempts, 1);
});

test("a logger that throws stops no job", async () => {
  const fail = () => null.x;
  const logger = { debug: fail, info: fail, warn: fail, error: fail };
  const { clock, queue } = await started({ work: (number) => number || fail() }, {
    logger,
    maxConcurrency: 1,
  });
  await queue.enqueueAll("work", range(3), { attempts: 1 });
  await clock.advance(1);
  assertEquals((await queue.stats()).completed, 2);
});

/** What reaches the console while `method` of the store fails for a minute. */
async function warningsOf(method, start) {
  const clock = new SimulatedClock();
  const store = memoryJobs({ clock });
  store[method] = () => Promise.reject(new Error("connection refused"));
  const [warnings, { warn }] = [[], console];
  console.warn = (text) => warnings.push(text);
  try {
    await start({ store, clock, handlers: { work() {} } });
    await clock.advance("1m");
    return warnings;
  } finally {
    console.warn = warn;
  }
}

test("a queue that cannot reach its store, and has no logger, warns once with the cure", async () => {
  const warnings = await warningsOf("exchange", (options) => new JobQueue(options).start());
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], "connection refused");
  assertStringIncludes(warnings[0], "give the JobQueue a logger");
});

test("a queue with a logger tells that, and not the console", async () => {
  const logger = recordingLogger();
  const start = (options) => new JobQueue({ ...options, logger }).start();
  assertEquals(await warningsOf("exchange", start), []);
  assertEquals(logger.lines.map(({ message }) => message), ["cannot reach the job store"]);
});

test("a scheduler that cannot reach its store warns once, unless it has a hook", async () => {
  const schedules = [{ name: "nightly", cron: "@daily", job: "work" }];
  const count = async (onError) =>
    (await warningsOf(
      "lead",
      (options) => new Scheduler({ queue: new JobQueue(options), schedules, onError }).start(),
    )).length;
  assertEquals([await count(undefined), await count(() => {})], [1, 0]);
});

test("a bad control is refused by name", async () => {
  const store = memoryJobs();
  const define = (definition, options) => () =>
    new JobQueue({ store, handlers: { work: { run() {}, ...definition } }, ...options });
  assertThrows(
    define({ limits: { concurrency: 0 } }),
    RangeError,
    "concurrency must be at least 1",
  );
  assertThrows(define({ limits: { perKey: 1 } }), TypeError, '"perKey"');
  assertThrows(define({ limits: { per: "1s" } }), TypeError, "per needs a rate");
  assertThrows(define({ limits: { rate: 1, per: 0 } }), RangeError, "per must be");
  assertThrows(define({ limits: { rate: 1 } }, { prefetch: 1 }), TypeError, "rate limit of work");
  assertThrows(define({ concurrencyKey: "shop" }), TypeError, "concurrencyKey must be a function");
  assertThrows(() => snooze("soon"), Error, "delay");

  const queue = define({ concurrencyKey: (payload) => payload?.shop })();
  const refused = (options, text) =>
    assertRejects(() => queue.enqueue("work", {}, options), Error, text);
  await refused({}, "concurrencyKey must be a non-empty string, got undefined");
  await refused({ debounce: { key: "k" } }, "debounce.wait");
  await refused({ debounce: { key: "k", wait: "2s", maxWait: "1s" } }, "no shorter than wait");
  await refused({ debounce: { key: "k", wait: 1 }, uniqueKey: "k" }, "debounce cannot be given");
  await assertRejects(() => queue.setLimits("wrok", { rate: 1 }), RangeError, "the jobs are work");
  await assertRejects(() => queue.statement("work", { shop: 1 }), TypeError, "needs sqlJobs(db)");
});
