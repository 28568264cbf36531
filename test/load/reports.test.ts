import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import protobuf from "protobufjs";
import {
  fabricEvents,
  formatHtmlReport,
  formatJunitReport,
  formatReport,
  mergeReports,
  parseReport,
} from "../../src/load/mod.ts";
import { fc } from "../support/property.ts";
import { constant, PINNED, shardsOf, simulate, varied } from "./support.ts";

const stored = (index) =>
  readFileSync(new URL(`fixtures/shard-${index}-v1.json`, import.meta.url), "utf8");

test("the report starts with Pulse's keys, in their order", async () => {
  const report = await simulate(PINNED);
  const first = (object, count) => Object.keys(object).slice(0, count).join(" ");
  assertEquals(first(report, 6), "summary latency status_codes errors thresholds passed");
  assertEquals(first(report.summary, 4), "total failed rps duration_ms");
  assertEquals(first(report.latency), "min_ms p50_ms mean_ms p90_ms p95_ms p99_ms max_ms");
  assertEquals(report.thresholds.map(({ description }) => description), [
    "error_rate < 0.1",
    "p99_latency < 90ms",
  ]);
});

test("shards share the arrivals exactly, and merge into the figures of one run", async () => {
  const cases = [
    fc.integer({ min: 1, max: 8 }),
    fc.constantFrom(1, 7, 40),
    fc.constantFrom("even", "poisson"),
  ];
  await fc.assert(
    fc.asyncProperty(...cases, async (count, rate, arrivals) => {
      const options = { phases: constant(rate, "5s"), arrivals, seed: 3, scenario: varied };
      const [whole, merged] = [
        await simulate(options),
        await mergeReports(await shardsOf(count, options)),
      ];
      const figures = (
        { summary, latency, status_codes, passed },
      ) => [summary.total, latency.p50_ms, latency.max_ms, status_codes, passed];
      assertEquals(figures(merged), figures(whole));
    }),
    { numRuns: 20 },
  );
});

test("shard reports of version 1 merge, and thresholds are judged on the whole", async () => {
  const shards = [1, 2].map((index) => parseReport(`\uFEFF${stored(index)}`));
  assertEquals(shards.map(({ thresholds }) => thresholds[0].pass), [false, true]);
  const { summary, thresholds } = await mergeReports(shards);
  assertEquals([summary.total, summary.failed, thresholds.map(({ pass }) => pass)], [300, 30, [
    true,
    false,
  ]]);
  assertThrows(
    () => parseReport(stored(1).replace('"schema_version":1', '"schema_version":2')),
    Error,
    "version",
  );
  assertThrows(() => parseReport(stored(1).slice(0, 200), { file: "one.json" }), Error, "one.json");
});

test("a shard that is missing, doubled or from another plan is refused", async () => {
  const [first] = await shardsOf(2, PINNED);
  const [, other] = await shardsOf(2, { ...PINNED, phases: constant(1, "2s") });
  await assertRejects(() => mergeReports([first]), Error, "missing: 2");
  await assertRejects(() => mergeReports([first, first]), Error, "given twice");
  await assertRejects(() => mergeReports([first, other]), Error, "not from the same plan");
});

const FABRIC = `syntax = "proto3";
  message Time { int64 seconds = 1; int32 nanos = 2; }
  message Latency { Time min = 1; Time mean = 2; Time max = 7; }
  message Snapshot { string service = 2; Time window = 4; int64 total = 5; int64 failed = 6;
    Latency latency = 8; map<int32, int64> statuses = 9; map<string, int64> errors = 10; }
  message Row { string description = 1; bool pass = 2; }
  message RunEvent { string id = 1; Time started = 3; Snapshot snapshot = 5; repeated Row rows = 6; }
  message Summary { int64 total = 1; double errorRate = 4; double p99 = 5; }
  message Completed { string runId = 1; Summary summary = 5; }
  message Event { int32 type = 2; Completed completed = 10; }`;

test("another protobuf library reads the Fabric events", async () => {
  const report = await simulate(PINNED);
  const { runId, run, completed } = fabricEvents(report);
  const { root } = protobuf.parse(FABRIC);
  const decode = (name, { binary }) => {
    const type = root.lookupType(name);
    return JSON.parse(JSON.stringify(type.toObject(type.decode(binary), { longs: Number })));
  };
  const { id, started, snapshot, rows } = decode("RunEvent", run);
  assertEquals([id, started.seconds, rows[0]], [runId, 1_767_225_600, {
    description: "error_rate < 0.1",
    pass: true,
  }]);
  assertEquals([snapshot.service, snapshot.total, snapshot.latency.mean], ["pinned", 300, {
    nanos: 50_500_000,
  }]);
  assertEquals([snapshot.statuses, snapshot.errors], [{ 200: 270, 503: 30 }, {
    http_status_error: 30,
  }]);
  const summary = { total: 300, errorRate: 0.1, p99: report.latency.p99_ms };
  assertEquals(decode("Event", completed), { type: 1, completed: { runId, summary } });
  assertEquals([completed.json.type, completed.json.runCompleted.runId], [
    "EVENT_TYPE_RUN_COMPLETED",
    run.json.id,
  ]);
});

test("a shard of the first release merges with one of today, and is drawn in every format", async () => {
  const [, today] = await shardsOf(2, PINNED);
  const merged = await mergeReports([parseReport(stored(1)), today]);
  assertEquals([merged.summary.total, merged.success_latency], [300, undefined]);
  for (const format of [formatReport, formatHtmlReport, formatJunitReport]) {
    assertStringIncludes(await format(parseReport(stored(1))), "90ms");
  }
});

test("a stored report of a journey keeps its steps and their thresholds through a merge", async () => {
  const text = readFileSync(new URL("fixtures/journey-v1.json", import.meta.url));
  const { parts, thresholds, network } = await mergeReports([parseReport(text)]);
  assertEquals(parts.map(({ name, total, failed }) => [name, total, failed]), [["login", 20, 0], [
    "pay",
    20,
    20,
  ]]);
  assertEquals([thresholds[0].for, thresholds[0].pass, network.requests], ["pay", false, 40]);
});
