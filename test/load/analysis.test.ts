import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import {
  compareReports,
  findCapacity,
  formatCapacity,
  formatComparison,
  parseCapacityReport,
  parseReport,
  runLoad,
} from "../../src/load/mod.ts";
import { constant, planOf, play, simulate } from "./support.ts";

/** A search against one server that takes `ms` for each call, and so manages 1000 / `ms` a second. */
function search(ms, { run, change = (report) => report, ...options } = {}) {
  const clock = new SimulatedClock();
  let freeAt = 0;
  const scenario = () =>
    clock.sleep((freeAt = Math.max(freeAt, clock.monotonic()) + ms) - clock.monotonic());
  const thresholds = { maxP99Latency: "50ms" };
  return clock.run(findCapacity(
    async (stage) => change(await runLoad({ ...stage, scenario, thresholds, clock, ...run })),
    { stage: "2s", clock, ...options },
  ));
}

test("the search finds the rate that a queue can serve, to its precision", async () => {
  const report = await search(4);
  assertEquals([report.capacity, report.limited_by], [250, "target"]);
  assertEquals(report.stages.map(({ rate }) => rate), [
    10,
    20,
    40,
    80,
    160,
    320,
    240,
    280,
    260,
    250,
  ]);
  assertMatch(
    formatCapacity(report),
    /260\/s .* fail: p99_latency < 50ms\n[^]*Capacity: 250 a second. The target was/,
  );
});

test("the search goes down from a first rate that fails, and may find none", async () => {
  assertEquals((await search(25, { from: 160 })).capacity, 40);
  assertEquals((await search(60)).capacity, null);
});

test("a target that sheds load does not pass for being fast", async () => {
  const clock = new SimulatedClock();
  const run = (stage) => {
    const scenario = ({ iteration }) =>
      stage.phases[0].arrivalRate > 100 && iteration % 9 ? 503 : 200;
    return runLoad({ ...stage, scenario, thresholds: { maxP99Latency: 50 }, clock });
  };
  assertEquals((await clock.run(findCapacity(run, { stage: "1s", clock }))).capacity, 100);
});

test("the search says when it, or the generator, was the limit", async () => {
  assertEquals((await search(1, { max: 50 })).limited_by, "max");
  assertEquals((await search(10, { run: { maxConcurrency: 1 } })).limited_by, "concurrency");
  const clock = new SimulatedClock();
  const starved = Object.assign(new Error("connect"), { code: "EMFILE" });
  const run = (stage) =>
    runLoad({
      ...stage,
      scenario: ({ iteration }) =>
        stage.phases[0].arrivalRate > 80 && iteration % 2 ? Promise.reject(starved) : 200,
      thresholds: { errorRate: 0 },
      clock,
    });
  const report = await clock.run(findCapacity(run, { stage: "1s", clock }));
  assertMatch(formatCapacity(report), /at least 80 a second. The generator was the limit/);
});

test("late timers take the blame only for slowness that they can explain", async () => {
  const late = (max_lag_ms) => (report) => ({
    ...report,
    generator: { ...report.generator, max_lag_ms },
    warnings: [{ code: "late_timers", message: "" }],
  });
  assertEquals((await search(4, { change: late(20) })).limited_by, "target");
  assertEquals((await search(4, { change: late(900) })).limited_by, "generator");
});

test("the stages of a search never use a unique row twice, and stop when none are left", async () => {
  const plan = planOf(
    'target: { url: "http://shop.test/{{n}}" }\nfeeder: { path: n, mode: unique }\nthresholds: { errorRate: 0 }',
    {
      files: { n: `n\n${Array.from({ length: 99 }, (_, at) => at).join("\n")}` },
    },
  );
  const urls = [];
  const report = await findCapacity(async (stage) => {
    const { report, sent } = await play(plan, stage);
    urls.push(...sent.map(({ url }) => url));
    return report;
  }, { stage: "1s" });
  assertEquals([report.capacity, report.limited_by, urls.length, new Set(urls).size], [
    40,
    "rows",
    70,
    70,
  ]);
});

test("a search records what it sent, and refuses a precision that it could never reach", async () => {
  const plan = planOf('target: { url: "http://shop.test/a" }\nthresholds: { errorRate: 0 }');
  const run = async (stage) => (await play(plan, stage)).report;
  assertEquals((await findCapacity(run, { max: 1 })).requests.map(({ url }) => url), [
    "http://shop.test/a",
  ]);
  await assertRejects(() => findCapacity(run, { precision: 0 }), RangeError, "precision");
});

test("a search needs a threshold, and can be interrupted", async () => {
  await assertRejects(() => search(1, { run: { thresholds: {} } }), TypeError, "needs a threshold");
  const stop = new AbortController();
  const report = await search(1, {
    signal: stop.signal,
    onStage: ({ rate }) => rate === 20 && stop.abort(),
  });
  assertEquals([report.capacity, report.limited_by], [20, "interrupted"]);
});

const stored = (name) => readFileSync(new URL(`fixtures/${name}.json`, import.meta.url));

test("a search of version 1 opens", () => {
  assertMatch(formatCapacity(parseCapacityReport(stored("capacity-v1"))), /Capacity: 250 a second/);
});

/** A server with a median of 20 ms, whose calls vary by 30% and whose seconds vary by 5%. */
function noisy(seed, { factor = 1, extra = () => 0, seconds = 20, ...options } = {}) {
  const random = new Random(seed);
  const normal = () =>
    Math.sqrt(-2 * Math.log(1 - random.float())) * Math.cos(2 * Math.PI * random.float());
  const moods = Array.from({ length: seconds + 1 }, () => Math.exp(0.05 * normal()));
  const scenario = ({ iteration }, clock) =>
    clock.sleep(
      20 * factor * moods[Math.floor(clock.monotonic() / 1000)] * Math.exp(0.3 * normal()) +
        extra(iteration),
    );
  return simulate({
    ...options.closed ? {} : { phases: constant(50, `${seconds}s`) },
    scenario,
    ...options,
  });
}
const worse = ({ rows }) =>
  rows.filter(({ verdict }) => verdict === "worse").map((row) =>
    [row.for ?? [], row.metric].flat().join(" ")
  );

test("two runs of one server pass, and a 20% slowdown fails", async () => {
  for (let seed = 0; seed < 24; seed += 3) {
    const [first, again, slower] = await Promise.all([
      noisy(seed),
      noisy(seed + 1),
      noisy(seed + 2, { factor: 1.2 }),
    ]);
    const verdicts = [[first, again], [first, slower], [slower, first]].map((pair) =>
      compareReports(...pair)
    );
    assertEquals(
      (await Promise.all(verdicts)).map(({ passed }) => passed),
      [true, false, true],
      `${seed}`,
    );
  }
});

test("one stall is noise, and a slow tail in every second is a regression", async () => {
  const first = await noisy(1);
  const stalled = await compareReports(
    first,
    await noisy(2, { extra: (at) => at >= 500 && at < 530 ? 300 : 0 }),
  );
  assertEquals([stalled.passed, stalled.rows[1].verdict], [true, "unclear"]);
  const tail = await compareReports(first, await noisy(2, { extra: (at) => at % 25 ? 0 : 100 }));
  assertEquals(worse(tail), ["p99_latency"]);
  assertMatch(formatComparison(tail), /p99_latency .* \+\d+\.\d% +±.* worse\n[^]*FAILED/);
});

test("a sure change passes within the tolerance or the least change", async () => {
  const [first, second] = await Promise.all(
    [20, 21].map((ms) =>
      simulate({ phases: constant(5, "3s"), scenario: (_, clock) => clock.sleep(ms) })
    ),
  );
  const passes = async (options) => (await compareReports(first, second, options)).passed;
  assertEquals([
    await passes(),
    await passes({ tolerance: 0.01 }),
    await passes({ tolerance: 0.01, minChange: 2 }),
  ], [true, false, true]);
});

test("failing fast is not taken for being faster", async () => {
  const scenario = ({ iteration }, clock) => iteration % 2 ? 500 : clock.sleep(9);
  assertEquals(worse(await compareReports(await noisy(1), await noisy(2, { scenario }))), [
    "error_rate",
  ]);
});

test("between closed models, a lower rate is a regression", async () => {
  const closed = { connections: 2, duration: "20s" };
  assert(
    worse(await compareReports(await noisy(1, { closed }), await noisy(2, { closed, factor: 1.3 })))
      .includes("rps"),
  );
});

test("a slowdown of one target shows, though the whole run hides it", async () => {
  const plan = planOf(
    'target: { url: "http://shop.test" }\ntargets: [{ url: /slow, weight: 4 }, { name: fast, url: /fast }]',
    { count: 150 },
  );
  const run = async (ms) =>
    (await play(plan, { answer: ({ url }) => ({ ms: url.endsWith("fast") ? ms : 90 }) })).report;
  assertEquals(worse(await compareReports(await run(10), await run(20))), ["fast p50_latency"]);
});

test("runs that cannot show a regression are refused, and unlike ones are warned of", async () => {
  const first = await noisy(1);
  await assertRejects(
    async () => compareReports(first, await noisy(2, { seconds: 2 })),
    Error,
    "at least 3 seconds",
  );
  const closed = await noisy(2, { closed: { connections: 1, duration: "5s" } });
  await assertRejects(() => compareReports(first, closed), Error, "closed");
  const { warnings } = await compareReports(first, await noisy(2, { phases: constant(30, "20s") }));
  assertEquals(warnings, ["The runs put different loads on the target."]);
});

test("a report of the first release can be compared", async () => {
  const old = parseReport(stored("shard-1-v1"));
  assertEquals(worse(await compareReports(old, await noisy(1, { factor: 9 }))), [
    "p50_latency",
    "p99_latency",
  ]);
});
