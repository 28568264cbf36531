import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import {
  fetchScenario,
  fetchTransport,
  formatReport,
  mergeReports,
  runLoad,
} from "../../src/load/mod.ts";
import { timeout } from "../../src/resilience/mod.ts";
import { constant, failing, shardsOf, simulate, warned } from "./support.ts";

const causeOf = async (error, options) =>
  (await simulate({ phases: constant(1, "1s"), scenario: () => Promise.reject(error), ...options }))
    .causes[0].message;

test("a latency limit fails when nothing succeeded", async () => {
  const thresholds = { maxP99Latency: "1s" };
  const report = await simulate({ phases: constant(10, "1s"), scenario: () => 503, thresholds });
  assertEquals([failing(report), report.thresholds[0].actual], [["p99_latency < 1s"], null]);
  assert(formatReport(report).includes("nothing succeeded"));
});

test("the latency of successes is given apart from that of fast failures", async () => {
  const scenario = ({ iteration }, clock) => iteration % 4 ? 503 : clock.sleep(80);
  const options = { phases: constant(100, "2s"), scenario };
  for (const report of [await simulate(options), await mergeReports(await shardsOf(3, options))]) {
    assertEquals([report.latency.p50_ms, report.success_latency.min_ms], [0, 80]);
  }
});

test("the rate leaves out the drain", async () => {
  const options = { phases: constant(20, "6s"), scenario: (_, clock) => clock.sleep(1050) };
  for (
    const { summary } of [await simulate(options), await mergeReports(await shardsOf(2, options))]
  ) {
    assertEquals([summary.rps, summary.sending_ms, summary.duration_ms], [20, 6000, 7000]);
  }
});

test("a count that is taken for a status is warned of, and that can be turned off", async () => {
  const options = { phases: constant(600, "2s"), scenario: ({ iteration }) => iteration + 1 };
  const trusting = await mergeReports(await shardsOf(2, options));
  assertEquals([trusting.summary.failed, warned(trusting)], [600, ["implausible_status"]]);
  for (const policy of [undefined, timeout("1s")]) {
    const report = await simulate({ ...options, policy, numberIsStatus: false });
    assertEquals([report.summary.failed, report.status_codes, warned(report)], [0, {}, []]);
  }
});

test("real statuses are not warned of, and one in an object always counts", async () => {
  const phases = constant(4, "1s");
  assertEquals(
    warned(
      await simulate({ phases, scenario: ({ iteration }) => [201, 404, 499, 503][iteration] }),
    ),
    [],
  );
  const scenario = ({ iteration }) => ({ status: 404, expected: iteration === 0 });
  assertEquals((await simulate({ phases, scenario, numberIsStatus: false })).summary.failed, 3);
});

test("only an error's code says that the generator ran out of descriptors", async () => {
  const counts = async (error) => {
    const { summary } = await simulate({
      phases: constant(1, "1s"),
      scenario: () => Promise.reject(error),
    });
    return [summary.failed, summary.dropped];
  };
  assertEquals(await counts(new Error("server said EMFILE: Too many open files")), [1, 0]);
  const cause = Object.assign(new Error("connect"), { code: "EADDRNOTAVAIL" });
  assertEquals(await counts(new TypeError("fetch failed", { cause })), [0, 1]);
});

test("abortAfter counts the calls that are still waiting, and spares a target within its limit", async () => {
  const run = (ms) =>
    simulate({
      phases: constant(20, "1m"),
      thresholds: { maxP99Latency: "3s", abortAfter: "1s" },
      scenario: (_, clock) => clock.sleep(ms),
    });
  const hung = await run("1h");
  assertEquals([hung.aborted, hung.summary.sending_ms], [true, 4000]);
  assertEquals((await run("2.9s")).passed, true);
});

test("an abort rule ends the run after its first bad second with enough calls", async () => {
  const scenario = ({ iteration }) => iteration >= 200 && iteration % 2 ? 500 : 200;
  const run = (abort) => simulate({ phases: constant(20, "20s"), scenario, abort });
  const report = await run({ maxErrorRate: 0.25 });
  assertEquals([report.aborted, report.passed, report.summary.sending_ms], [true, false, 11_000]);
  assertEquals((await run({ maxErrorRate: 0.25, minRequests: 21 })).aborted, false);
  const slow = await simulate({
    phases: constant(20, "9s"),
    scenario: (_, clock) => clock.sleep(60),
    abort: { maxP99: 50 },
  });
  assertEquals(slow.summary.sending_ms, 1000);
});

test("the commonest cause is named after thousands that differ, and no failure is lost", async () => {
  const scenario = ({ iteration }) =>
    Promise.reject(
      new Error(iteration > 5000 && iteration % 10 === 0 ? "pool exhausted" : `order ${iteration}`),
    );
  const { causes } = await simulate({ phases: constant(1000, "8s"), scenario });
  assertEquals(causes[0], { message: "pool exhausted", count: 299 });
  assertEquals(causes.reduce((sum, { count }) => sum + count, 0), 8000);
});

test("a cause holds no password, whatever the protocol", async () => {
  for (
    const [given, shown] of [
      ["no postgres://app:tulip42@db/shop", "no postgres://db/shop"],
      ["no redis://:tu@lip/42@db:6379", "no redis://db:6379"],
      ["no amqp://app:tu/lip42@mq", "no amqp://mq"],
      ["no https://a.test:8443/@me?key=tulip42 today", "no https://a.test:8443/@me today"],
      ["Server=db;Password=tulip42;User=app", "Server=db;Password=***;User=app"],
      ["refused Bearer tulip42tulip42", "refused Bearer ***"],
    ]
  ) assertEquals(await causeOf(new Error(given)), shown);
  assertEquals(await causeOf(new Error("bad tulip42"), { secrets: ["tulip42"] }), "bad ***");
});

test("whatever is thrown is described", async () => {
  const loop = { code: 1 };
  loop.self = loop;
  assertEquals(
    await causeOf({ code: 14n, details: "down", token: "abc" }),
    '{"code":"14","details":"down","token":***}',
  );
  assertEquals(await causeOf({ message: "no backend" }), "no backend");
  assertEquals(await causeOf(loop), "An object with code, self");
  assertEquals(await causeOf(new Response(null, { status: 502 })), "Status 502");
  assertEquals(await causeOf(new Error("rpc", { cause: { code: 14 } })), 'rpc: {"code":14}');
});

test("further percentiles are reported, also by a merge", async () => {
  const options = {
    phases: constant(1000, "1s"),
    percentiles: [99.9],
    scenario: ({ iteration }, clock) => clock.sleep(iteration < 995 ? 1 : 500),
  };
  assertEquals((await mergeReports(await shardsOf(2, options))).percentiles, { "p99.9": 500 });
});

function sending(target, options) {
  const clock = new SimulatedClock();
  const scenario = fetchScenario(target, { clock, fetch: () => new Response(null) });
  return clock.run(
    runLoad({ name: "Shop", phases: constant(2, "1s"), scenario, clock, ...options }),
  );
}

test("a report records what was sent and where, without secrets", async () => {
  const url = "https://app:tulip42@shop.test/orders?key=tulip42";
  const report = await sending({ url, headers: { "X-Key": "tulip42" }, json: { a: "tulip42" } });
  assertEquals(report.workload.requests, [{
    method: "POST",
    url: "https://shop.test/orders?key=…",
    headers: ["x-key", "content-type", "authorization"],
    body_bytes: 15,
  }]);
  assertEquals(report.workload.phases, [{ type: "constant", duration_ms: 1000, from: 2, to: 2 }]);
  assert(!JSON.stringify(report).includes("tulip42"));
});

test("shards that sent other requests do not merge, but each may have its own token", async () => {
  const base = {
    url: "http://shop.test/a?b=1",
    method: "PUT",
    body: "x",
    headers: { Authorization: "one" },
  };
  const merge = async (change) =>
    mergeReports([
      await sending(base, { shard: { index: 1, count: 2 } }),
      await sending({ ...base, ...change }, { shard: { index: 2, count: 2 } }),
    ]);
  for (
    const change of [{ method: "POST" }, { body: "y" }, { url: "http://shop.test/a?b=2" }, {
      url: "http://other.test/a?b=1",
    }, { checks: { status: 200 } }]
  ) {
    await assertRejects(() => merge(change), Error, "another plan");
  }
  assertEquals((await merge({ headers: { Authorization: "two" } })).summary.total, 2);
});

test("a body that its method cannot carry is warned of", async () => {
  assertEquals(warned(await sending({ url: "http://shop.test", body: "x" })), ["request_changed"]);
});

test("a percentile with a point is not judged as the whole one below it", async () => {
  const report = await simulate({
    phases: constant(1000, "1s"),
    scenario: ({ iteration }, clock) => clock.sleep(iteration < 995 ? 1 : 500),
    thresholds: { maxP99Latency: 100, "maxP99.9Latency": 100 },
  });
  assertEquals(failing(report), ["p99.9_latency < 100ms"]);
});

test("a limit is on latency, which includes the wait that service time leaves out", async () => {
  const report = await simulate({
    phases: constant(100, "1s"),
    maxConcurrency: 1,
    scenario: (_, clock) => clock.sleep(20),
    thresholds: { maxMeanLatency: 100, maxP95Latency: 100 },
  });
  assertEquals([report.service_time.max_ms, failing(report).length], [20, 2]);
});

test("a limit with nothing to measure fails", async () => {
  const thresholds = { for: { absent: { errorRate: 1, maxDroppedRate: 1, maxP99Latency: "1h" } } };
  assertEquals(failing(await simulate({ phases: constant(1, "1s"), thresholds })).length, 3);
});

test("a Host header is warned of only where the runtime's own fetch drops it", () => {
  const request = { headers: [["host", "shop.test"]] };
  const warns = (options) => fetchTransport(options).caveat(request) !== undefined;
  assertEquals([warns(), warns({ fetch: () => new Response(null) })], [
    !("Bun" in globalThis),
    false,
  ]);
});
