// A worker's conduct towards untidy handlers, loggers and stores, on simulated time.
import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { JobQueue, memoryJobs, Scheduler, snooze } from "../../src/jobs/mod.ts";
import { FatalError } from "../../src/resilience/mod.ts";
import { range } from "../db/support.ts";
import { recordingLogger } from "../support/logger.ts";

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
