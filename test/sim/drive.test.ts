import { test } from "node:test";
import { assert, assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { Hono } from "hono";
import { streamText } from "hono/streaming";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { Histogram } from "../../src/histogram/mod.ts";
import { requests } from "../../src/loadgen/mod.ts";
import { drive, SimulatedNetwork, Simulation } from "../../src/sim/mod.ts";

const ok = () => new Response("ok");
const minute = [{ rpm: 100, duration: "1m" }];

test("a handler that acts the traffic out gives back loadgen's own figures", async () => {
  const phases = [{ rpm: 600, duration: "1m", errorRate: 0.1 }, { rpm: 0, duration: "1h" }, {
    rpm: 3000,
    duration: "20s",
    p50: 400,
  }, { rpm: 0, duration: "1h" }];
  const clock = new SimulatedClock();
  await clock.advance(500);
  const seen = [];
  const app = new Hono().post("/", async (c) => {
    seen.push(clock.monotonic() - 500);
    const { durationMs, ok } = await c.req.json();
    await clock.sleep(durationMs);
    return c.text("", ok ? 200 : 503);
  });
  const request = (arrival) => ({ url: "/", method: "POST", body: JSON.stringify(arrival) });
  const report = await drive(app, phases, { clock, seed: 5, request });

  const traffic = [...requests(phases, { seed: 5 })];
  const failed = traffic.filter(({ ok }) => !ok).length;
  const early = traffic.filter(({ startMs }) => startMs < 60_000).length;
  const expected = new Histogram();
  expected.recordAll(traffic.map(({ durationMs }) => Math.round(durationMs * 1000)));
  assert(traffic.every(({ startMs }, at) => Math.abs(startMs - seen[at]) < 1e-6));
  assertEquals([report.requests, report.failed, report.statuses], [traffic.length, failed, {
    200: traffic.length - failed,
    503: failed,
  }]);
  assertEquals(report.latencyUs.percentiles([50, 99, 100]), expected.percentiles([50, 99, 100]));
  assertEquals(report.phases.map(({ latencyUs }) => latencyUs.count), [
    early,
    0,
    traffic.length - early,
    0,
  ]);
  assertEquals([Math.round(report.elapsedMs), clock.pending], [7_280_000, 0]);
  assert(report.peakInFlight > 25 && report.peakInFlight < 70);
});

test("each request has its own address, and its result keeps what was put on it", async () => {
  const results = [];
  await drive((_, env) => Response.json(env), minute, {
    env: { REGION: "br" },
    request: ({ id }, random) => ({ url: "/", remoteAddress: `10.0.0.${random.int(1, 200)}`, id }),
    onResult: (result) => results.push(result),
  });
  assert(new Set(results.map(({ text }) => text)).size > 20);
  for (const { arrival, request, text, headers } of results) {
    assertEquals(JSON.parse(text), {
      REGION: "br",
      remoteAddr: { hostname: request.remoteAddress },
    });
    assertEquals([request.id, headers.has("content-type")], [arrival.id, true]);
  }
});

test("a report's seed repeats its digest", async () => {
  const first = await drive(ok, minute, { random: new Random(1) });
  assertEquals((await drive(ok, minute, { seed: first.seed })).digest, first.digest);
  assertNotEquals(
    (await drive(() => new Response(null, { status: 204 }), minute, { seed: first.seed })).digest,
    first.digest,
  );
});

test("a client gives up at its timeout, on a silent handler or an endless body", async () => {
  const clock = new SimulatedClock();
  let aborted = 0;
  const app = new Hono()
    .get(
      "/0",
      (c) => new Promise(() => c.req.raw.signal.addEventListener("abort", () => aborted++)),
    )
    .get("/1", (c) =>
      streamText(c, async (stream) => {
        for (; !stream.aborted; await clock.sleep(700)) await stream.write("more");
        aborted++;
      }));
  const report = await drive(app, minute, {
    clock,
    seed: 1,
    timeout: "2s",
    request: ({ id }) => ({ url: `/${id % 2}` }),
  });
  await clock.advance("1s");
  const { requests, failed, timedOut, statuses, latencyUs } = report;
  assertEquals([failed, timedOut, aborted, statuses, latencyUs.min, latencyUs.max], [
    requests,
    requests,
    requests,
    {},
    2e6,
    2e6,
  ]);
});

test("traffic can cross a failing network, inside a simulation", async () => {
  let report;
  await new Simulation({
    steps: 1,
    network: { latency: 5, dropRate: 0.2, timeout: 100 },
    setup: ({ network }) => network.route("localhost", ok).outage("localhost", { after: "1m" }),
    operations: {
      load: async (_, { network, random }) =>
        report = await drive(network, [...minute, ...minute], { random }),
    },
  }).run({ seed: 1, checkDeterminism: true });
  const [before, during] = report.phases;
  assertEquals([before.latencyUs.min, before.failed, during.failed], [
    10_000,
    before.timedOut,
    during.requests,
  ]);
  assert(before.timedOut > 5 && before.statuses[200] > 50);
});

test("held real I/O takes no simulated time", async () => {
  const clock = new SimulatedClock();
  const hash = async (request) =>
    new Response(await crypto.subtle.digest("SHA-256", await request.bytes()));
  const request = () => ({ url: "/", method: "POST", body: "x" });
  const report = await drive((request) => clock.hold(hash(request)), minute, { clock, request });
  assertEquals([report.failed, report.latencyUs.max], [0, 0]);
});

test("a throwing hook, a bad request or too many in flight end the run", async () => {
  const clock = new SimulatedClock();
  let results = 0;
  await assertRejects(
    () => drive(ok, minute, { clock, onResult: () => assert(++results < 3, "third") }),
    Error,
    "third",
  );
  await clock.advance("1h");
  assertEquals(results, 3);
  await assertRejects(() => drive(ok, minute, { request: () => ({ url: "orders" }) }), TypeError);
  await assertRejects(
    () => drive(ok, minute, { request: () => new Request("http://a.test") }),
    TypeError,
    "request must give",
  );
  await assertRejects(
    () => drive(() => new Promise(() => {}), minute, { maxInFlight: 5 }),
    Error,
    "maxInFlight (5)",
  );
  await assertRejects(
    () => drive(new SimulatedNetwork({ clock }), minute, { clock: new SimulatedClock() }),
    TypeError,
    "network's own",
  );
  await assertRejects(() => drive(ok, [{ rpm: -1, duration: 1 }]), RangeError, "phases[0].rpm");
});
