import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import {
  eventBatches,
  events,
  requestBatches,
  requests,
  TRAFFIC_STATUSES,
} from "../../src/loadgen/mod.ts";
import { fc } from "../support/property.ts";
import { pinnedTraffic } from "./pinned.ts";

const shareOf = (list, matches) => list.filter(matches).length / list.length;
const gapsOf = (list) => list.slice(1).map(({ startMs }, at) => startMs - list[at].startMs);

/** The Kolmogorov-Smirnov distance from an exponential distribution, scaled by the sample's size. */
function distanceFromExponential(gaps, mean) {
  const worst = Float64Array.from(gaps).sort().reduce(
    (most, gap, at) => Math.max(most, Math.abs(1 - Math.exp(-gap / mean) - at / gaps.length)),
    0,
  );
  return worst * Math.sqrt(gaps.length);
}

test("stored seeds give the stored traffic", () => {
  const stored = readFileSync(new URL("fixtures/traffic-v1.json", import.meta.url), "utf8");
  assertEquals(pinnedTraffic(), JSON.parse(stored));
});

for (const [p50, p99, timeout] of [[100, 500, 1000], [50, 55, 60], [0.2, 900, 30_000]]) {
  test(`rate, gaps, errors, timeouts, p50 ${p50} and p99 ${p99} are as asked`, () => {
    const phase = { rpm: 60_000, duration: "200s", errorRate: 0.05, timeoutRate: 0.004 };
    const all = [...requests([{ ...phase, p50, p99, timeout }], { seed: 1 })];
    assertAlmostEquals(all.length, 200_000, 1800);
    assert(distanceFromExponential(gapsOf(all), 1) < 1.95);
    assertAlmostEquals(shareOf(all, ({ durationMs }) => durationMs < p50), 0.5, 0.005);
    assertAlmostEquals(shareOf(all, ({ durationMs }) => durationMs < p99), 0.99, 0.001);
    const [answered, timedOut] = [true, false].map((side) =>
      all.filter(({ durationMs }) => durationMs < timeout === side)
    );
    assertAlmostEquals(shareOf(answered, ({ ok }) => !ok), 0.05, 0.002);
    assertAlmostEquals(timedOut.length / all.length, 0.004, 0.0006);
    assert(timedOut.every(({ ok, durationMs }) => !ok && durationMs === timeout));
  });
}

test("phases keep their boundaries, and a rate of zero is a pause", () => {
  const phases = [{ rpm: 600_000, duration: 1000 }, { rpm: 0, duration: 500 }, {
    rpm: 60_000,
    duration: 1000,
  }];
  const starts = Array.from(requests(phases, { seed: 2 }), ({ startMs }) => startMs);
  const within = (from, to) => starts.filter((start) => start >= from && start < to).length;
  assertAlmostEquals(within(0, 1000), 10_000, 400);
  assertAlmostEquals(within(1500, 2500), 1000, 130);
  assertEquals([within(1000, 1500), within(2500, Infinity)], [0, 0]);
});

test("after a week, gaps are as fine and as exponential as at the start", () => {
  let last;
  let count = 0;
  for (const batch of requestBatches([{ rpm: 600, duration: "7d" }], { seed: 3 })) {
    count += batch.length;
    if (batch.length === 1024) last = batch.startMs;
  }
  assertAlmostEquals(count, 6_048_000, 10_000);
  assert(distanceFromExponential(gapsOf(Array.from(last, (startMs) => ({ startMs }))), 100) < 1.95);
  const late = [...requests([{ rpm: 0, duration: "7d" }, { rpm: 6e7, duration: 50 }], { seed: 3 })];
  assert(distanceFromExponential(gapsOf(late), 0.001) < 1.95);
});

test("events are the sorted starts and ends of the requests, and batches hold the same", () => {
  const phase = fc.record({
    rpm: fc.constantFrom(0, 30, 6000, 200_000),
    duration: fc.nat(1500),
    errorRate: fc.constantFrom(0, 0.3, 1),
    p50: fc.constantFrom(0.01, 50, 5000),
  });
  const rows = (batches, row) =>
    Array.from(batches, (batch) => Array.from({ length: batch.length }, (_, at) => row(batch, at)))
      .flat();
  fc.assert(
    fc.property(
      fc.array(phase, { minLength: 1, maxLength: 4 }),
      fc.nat(),
      fc.boolean(),
      (phases, seed, reuse) => {
        const all = [...requests(phases, { seed })];
        const expected = all.flatMap(({ startMs, durationMs, ok }, at) => [
          { id: at + 1, atMs: startMs, status: "start" },
          { id: at + 1, atMs: startMs + durationMs, status: ok ? "success" : "error" },
        ]).sort((a, b) => a.atMs - b.atMs || a.id - b.id);
        const same = (found, wanted) => assert(JSON.stringify(found) === JSON.stringify(wanted));
        same([...events(phases, { seed })], expected);
        const event = ({ id, atMs, status }, at) => ({
          id: id[at],
          atMs: atMs[at],
          status: TRAFFIC_STATUSES[status[at]],
        });
        same(rows(eventBatches(phases, { seed, reuse }), event), expected);
        const request = ({ startMs, durationMs, ok }, at) => ({
          startMs: startMs[at],
          durationMs: durationMs[at],
          ok: ok[at] === 1,
        });
        same(rows(requestBatches(phases, { seed, reuse }), request), all);
      },
    ),
    { numRuns: 60 },
  );
});

test("runs that take turns do not disturb each other", () => {
  const run = () => requests([{ rpm: 60_000, duration: "5s" }], { seed: 4 });
  const [first, second] = [run(), run()];
  assertEquals(Array.from(first, (one) => [one, second.next().value][1]), [...run()]);
});

test("mistakes are refused at the call, and too much in flight is told", () => {
  const refused = (phase, message) =>
    assertThrows(() => requests([{ rpm: 1, duration: 1, ...phase }]), Error, message);
  refused({ rpm: -1 }, "phases[0].rpm");
  refused({ p50: 100, p99: 100 }, "longer than p50");
  refused({ p99: 500, timeout: 500 }, "longer than p99");
  refused({ errorRate: 5 }, "at most 1");
  refused({ rps: 1 }, 'no option "rps"');
  const crowded = events([{ rpm: 600_000, duration: "1m", p50: "10s" }], { maxInFlight: 100 });
  assertEquals(assertThrows(() => [...crowded]).code, "TOO_MANY_IN_FLIGHT");
});
