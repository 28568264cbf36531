import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { assertLoad, runLoad, ThresholdError } from "../../src/load/mod.ts";
import * as policies from "../../src/resilience/mod.ts";
import { constant, simulate, varied, warned } from "./support.ts";

const perSecond = async (phase) =>
  (await simulate({ phases: [phase] })).timeline.points.map(({ scheduled }) => scheduled);
const failing = ({ thresholds }) =>
  thresholds.filter(({ pass }) => !pass).map(({ metric }) => metric);

test("each kind of phase has exactly the arrivals under its curve", async () => {
  assertEquals(await perSecond(constant(20, "5s")[0]), [20, 20, 20, 20, 20]);
  assertEquals(await perSecond({ type: "ramp", duration: "4s", from: 0, to: 80 }), [
    10,
    30,
    50,
    70,
  ]);
  assertEquals(await perSecond({ type: "step", duration: "3s", from: 30, to: 10, steps: 3 }), [
    30,
    20,
    10,
  ]);
  const spike = {
    type: "spike",
    duration: "4s",
    from: 5,
    to: 50,
    spikeAt: "1s",
    spikeDuration: "2s",
  };
  assertEquals(await perSecond(spike), [5, 50, 50, 5]);
});

test("Poisson arrivals have exponential gaps, and a seed repeats them", async () => {
  async function times() {
    const sent = [];
    const scenario = (_, clock) => void sent.push(clock.monotonic());
    await simulate({ phases: constant(500, "10s"), arrivals: "poisson", seed: 1, scenario });
    return sent;
  }
  const sent = await times();
  assertAlmostEquals(sent.length, 5000, 250);
  assertAlmostEquals(
    sent.filter((ms, at) => ms - sent[at - 1] > 2).length / sent.length,
    1 / Math.E,
    0.03,
  );
  assertEquals(await times(), sent);
});

const freezes = (_, clock) => {
  const now = clock.monotonic();
  return clock.sleep(now >= 2000 && now < 3000 ? 3000 - now : 1);
};

test("a frozen second shows in latency, though only one call at a time met it", async () => {
  const report = await simulate({
    phases: constant(100, "5s"),
    maxConcurrency: 1,
    scenario: freezes,
  });
  assert(report.latency.p99_ms > 900 && report.service_time.p99_ms < 2);
  assertEquals([report.summary.total, warned(report)], [500, ["concurrency_limit"]]);
});

test("arrivals that cannot be sent are counted, and can fail the run", async () => {
  const options = { maxConcurrency: 1, maxWait: 0, thresholds: { maxDroppedRate: 0.1 } };
  const report = await simulate({ phases: constant(100, "5s"), scenario: freezes, ...options });
  const { scheduled, total, dropped } = report.summary;
  assertAlmostEquals(dropped, 100, 1);
  assertEquals([scheduled, total + dropped, failing(report), warned(report)], [500, 500, [
    "dropped_rate",
  ], ["dropped"]]);
});

test("thresholds are judged on exact figures, and an error rate of 0 allows none", async () => {
  const run = (thresholds) =>
    simulate({ phases: constant(100, "10s"), scenario: varied, thresholds });
  const passing = await run({ errorRate: 0.1, maxMeanLatency: 50.5, "maxP99.9Latency": "100ms" });
  assertEquals([passing.passed, passing.status_codes, passing.errors], [true, {
    200: 900,
    503: 100,
  }, { http_status_error: 100 }]);
  assertEquals(failing(await run({ errorRate: 0, maxP95Latency: 94, maxP50Latency: 51 })), [
    "error_rate",
    "p95_latency",
  ]);
  const aborted = await run({ errorRate: 0.05, abortAfter: "2s" });
  assertEquals([aborted.aborted, aborted.passed, aborted.summary.total < 210], [true, false, true]);
});

test("a run that is empty or interrupted does not pass, and still reports", async () => {
  const empty = await simulate({
    phases: constant(1, "1s"),
    shard: { index: 2, count: 2 },
    signal: AbortSignal.abort(),
  });
  assertEquals([empty.summary.total, empty.passed], [0, false]);
  const [clock, stop] = [new SimulatedClock(), new AbortController()];
  clock.after(1005, () => stop.abort());
  const cut = await simulate({
    phases: constant(100, "1h"),
    scenario: varied,
    signal: stop.signal,
    clock,
  });
  assertEquals([cut.interrupted, cut.passed, cut.summary.total, cut.errors.context_canceled], [
    true,
    false,
    101,
    undefined,
  ]);
});

test("a call that never ends is given up after the drain", async () => {
  const report = await simulate({
    phases: constant(2, "1s"),
    scenario: () => new Promise(() => {}),
    drainTimeout: "3s",
  });
  assertEquals([report.errors, report.latency.max_ms], [{ context_canceled: 2 }, 4000]);
});

test("the report of a long run with endless causes stays small", async () => {
  const scenario = ({ iteration }) => Promise.reject(new Error(`cause ${iteration}`));
  const { timeline, causes, summary } = await simulate({ phases: constant(0.5, "3h"), scenario });
  assert(timeline.points.length <= 600 && causes.length <= 101);
  assertEquals([summary.failed, causes.reduce((sum, { count }) => sum + count, 0)], [5400, 5400]);
});

test("the generator's own limits are not blamed on the target", async () => {
  const starved = () => Promise.reject(Object.assign(new Error("connect"), { code: "EMFILE" }));
  const report = await simulate({ phases: constant(10, "1s"), scenario: starved });
  assertEquals([report.summary.failed, warned(report), report.passed], [0, [
    "dropped",
    "descriptor_limit",
  ], false]);
  function hog({ iteration }) {
    for (const end = performance.now() + 150; iteration === 5 && performance.now() < end;);
  }
  assert(
    warned(await runLoad({ phases: constant(100, 400), scenario: hog })).includes("late_timers"),
  );
});

test("all eight middlewares are policies", async () => {
  async function run(make, scenario) {
    const clock = new SimulatedClock();
    const policy = make(clock, new Random(1));
    return await simulate({ phases: constant(100, "2s"), policy, scenario, clock });
  }
  const slow = (_, clock) => clock.sleep(15);
  assertEquals(
    (await run((clock) => policies.injectLatency({ delay: 30, clock }))).latency.min_ms,
    30,
  );
  assertAlmostEquals(
    (await run((clock, random) => policies.injectJitter({ max: 40, clock, random }))).latency
      .mean_ms,
    20,
    3,
  );
  assertAlmostEquals(
    (await run((_, random) => policies.injectError({ rate: 0.25, random }))).summary.failed,
    50,
    20,
  );
  assertEquals((await run(() => policies.injectError({ status: 429 }))).status_codes, { 429: 200 });
  assertEquals((await run((clock) => policies.timeout(5, { clock }), slow)).errors, {
    deadline_exceeded: 200,
  });
  assert(
    (await run((clock) => policies.bulkhead({ maxConcurrency: 1, maxQueue: 200, clock }), slow))
      .latency.max_ms > 900,
  );
  let calls = 0;
  const down = () => (calls++, 500);
  assertEquals(
    (await run((clock) => policies.retry({ attempts: 3, delay: 1, clock }), down)).status_codes,
    { 500: 200 },
  );
  await run((clock) => policies.circuitBreaker({ failures: 5, clock }), down);
  assertEquals(calls, 605);
});

test("assertLoad fails a test, after the hooks have had the result", async () => {
  const heard = [];
  const hooks = { onResult: () => heard.push("result"), onFabricEmit: () => heard.push("fabric") };
  const options = {
    phases: constant(100, 20),
    scenario: () => 500,
    thresholds: { errorRate: 0 },
    ...hooks,
  };
  await assertRejects(() => assertLoad(options), ThresholdError, "error_rate");
  assertEquals(heard, ["fabric", "result"]);
});
