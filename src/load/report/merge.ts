import { Histogram } from "../../histogram/mod.ts";
import { describeValue, mustBe } from "../../internal/mod.ts";
import { buildReport } from "./build.ts";
import { TOGETHER_MS } from "../engine/execute.ts";
import { checkReport, invalidReport } from "./parse.ts";
import type { LatencySummary, LoadReport, LoadWarning, OperationReport } from "./report.ts";
import { MAX_SHARDS } from "../engine/settings.ts";
import { isLimitMetric } from "./thresholds.ts";
import { addStretch, Timeline } from "./timeline.ts";
import { addCause, addCount, type Distribution, type Totals } from "./totals.ts";
import { shareOf, showTime } from "./units.ts";

type Reports = readonly LoadReport[];

function sum<Item>(items: readonly Item[], pick: (item: Item) => number): number {
  return items.reduce((total, item) => total + pick(item), 0);
}

function most<Item>(items: readonly Item[], pick: (item: Item) => number): number {
  return Math.max(0, ...items.map(pick));
}

function startOf(report: LoadReport): number {
  return Date.parse(report.started_at);
}

/** A missing or doubled shard would give a verdict on some other load than the one planned. */
function checkShards(reports: Reports): void {
  const [first] = reports;
  const seen = new Set<number>();
  for (const { shard, fingerprint, name } of reports) {
    if (!shard || shard.index < 1 || shard.index > shard.count || shard.count > MAX_SHARDS) {
      throw invalidReport(`The report of ${describeValue(name)} is not from a run with a shard`);
    }
    const label = `Shard ${shard.index}/${shard.count}`;
    if (shard.count !== first.shard!.count || fingerprint !== first.fingerprint) {
      const other = `shard ${first.shard!.index}/${first.shard!.count}`;
      throw invalidReport(`${label} and ${other} are not from the same plan and shard count`);
    }
    if (seen.has(shard.index)) throw invalidReport(`${label} is given twice`);
    seen.add(shard.index);
  }
  const { count } = first.shard!;
  const missing = Array.from({ length: count }, (_, at) => at + 1).filter((at) => !seen.has(at));
  if (missing.length === 0) return;
  const more = missing.length > 10 ? ` and ${missing.length - 10} more` : "";
  throw invalidReport(
    `Of ${count} shards, these are missing: ${missing.slice(0, 10).join(", ")}${more}`,
  );
}

async function mergeTimes(
  parts: readonly (readonly [LatencySummary, string])[],
  expected: number,
): Promise<Distribution> {
  const histogram = new Histogram();
  let [minMs, maxMs, sumMs] = [Infinity, 0, 0];
  for (const [times, encoded] of parts) {
    const part = await Histogram.decode(encoded);
    if (part.count === 0) continue;
    histogram.merge(part);
    minMs = Math.min(minMs, times.min_ms);
    maxMs = Math.max(maxMs, times.max_ms);
    sumMs += times.mean_ms * part.count;
  }
  if (histogram.count !== expected) {
    throw invalidReport(
      `The reports count ${expected} requests, their histograms ${histogram.count}`,
    );
  }
  const meanMs = Math.round(shareOf(sumMs, histogram.count) * 1000) / 1000;
  return { histogram, minMs: Math.min(minMs, maxMs), meanMs, maxMs };
}

async function mergeTimelines(reports: Reports, startMs: number): Promise<Timeline> {
  const timeline = new Timeline(Math.max(most(reports, (r) => r.timeline.interval_ms), 1));
  for (const report of reports) {
    const { interval_ms, points } = report.timeline;
    for (const [at, point] of points.entries()) {
      const histogram = await Histogram.decode(point.histogram ?? "");
      const middleMs = startOf(report) - startMs + (at + 0.5) * interval_ms;
      addStretch(timeline.at(middleMs), { ...point, histogram });
    }
  }
  return timeline;
}

async function mergeModules(reports: Reports): Promise<Totals["modules"]> {
  if (!reports[0].modules) return undefined;
  const modules: Totals["modules"] = new Map();
  for (const [module, operations] of Object.entries(reports[0].modules)) {
    modules.set(module, new Map());
    for (const name of Object.keys(operations)) {
      const parts: OperationReport[] = reports.flatMap((r) => r.modules?.[module]?.[name] ?? []);
      const [total, failed, dropped] = (["total", "failed", "dropped"] as const)
        .map((key) => sum(parts, (part) => part[key]));
      const times = (key: "latency" | "timing", expected: number): Promise<Distribution> =>
        mergeTimes(parts.map((part) => [part[key], part.histograms[key]]), expected);
      const [latency, timing] = [
        await times("latency", total),
        await times("timing", total - failed),
      ];
      modules.get(module)!.set(name, { total, failed, dropped, latency, timing });
    }
  }
  return modules;
}

async function mergeTotals(reports: Reports, startMs: number): Promise<Totals> {
  const added = (key: keyof LoadReport["summary"]): number => sum(reports, (r) => r.summary[key]);
  const worst = (key: keyof LoadReport["generator"]): number =>
    most(reports, (r) => r.generator[key]);
  const times = (key: "latency" | "service_time"): Promise<Distribution> =>
    mergeTimes(reports.map((r) => [r[key], r.histograms[key]]), added("total"));
  const [statuses, errors, causes] = [0, 0, 0].map(() => new Map<string, number>());
  for (const report of reports) {
    for (const entry of Object.entries(report.status_codes)) addCount(statuses, ...entry);
    for (const entry of Object.entries(report.errors)) addCount(errors, ...entry);
    for (const { message, count } of report.causes) addCause(causes, message, count);
  }
  return {
    counts: {
      scheduled: added("scheduled"),
      total: added("total"),
      failed: added("failed"),
      dropped: added("dropped"),
      queued: added("queued"),
      maxActive: added("max_active"),
    },
    latency: await times("latency"),
    serviceTime: await times("service_time"),
    statuses,
    errors,
    causes,
    generator: {
      late_ms: worst("late_ms"),
      max_lag_ms: worst("max_lag_ms"),
      cpu_share: worst("cpu_share"),
      starved: sum(reports, (r) => r.generator.starved),
      fetch_limit: worst("fetch_limit"),
    },
    timeline: await mergeTimelines(reports, startMs),
    modules: await mergeModules(reports),
  };
}

/**
 * Combines the reports of all the shards of one run through their histograms, and judges the
 * thresholds on the whole. Rejects with the code `INVALID_REPORT` if a shard is missing, doubled
 * or from another plan.
 */
export async function mergeReports(shards: readonly LoadReport[]): Promise<LoadReport> {
  if (!Array.isArray(shards) || shards.length === 0) {
    throw new TypeError(mustBe("shards", "a list of at least one report", shards));
  }
  const reports = shards.map((report, at) => checkReport(report, `Report ${at + 1}`));
  checkShards(reports);
  reports.sort((a, b) => a.shard!.index - b.shard!.index);

  const startedAtMs = Math.min(...reports.map(startOf));
  const spreadMs = most(reports, startOf) - startedAtMs;
  const apart: LoadWarning = {
    code: "late_start",
    message: `The shards began up to ${showTime(spreadMs)} apart, so the target was not under ` +
      "the whole load for the whole run. Give them a common start time.",
  };
  const { name, seed, fingerprint, thresholds } = reports[0];
  return await buildReport({
    totals: await mergeTotals(reports, startedAtMs),
    startedAtMs,
    durationMs: most(reports, (r) => startOf(r) + r.summary.duration_ms) - startedAtMs,
    interrupted: reports.some((report) => report.interrupted),
    aborted: reports.some((report) => report.aborted),
  }, {
    id: `${startedAtMs}-${fingerprint}`,
    name,
    seed,
    fingerprint,
    merged_shards: reports.length,
    limits: thresholds.filter(({ metric }) => isLimitMetric(metric)),
    warnings: spreadMs >= TOGETHER_MS ? [apart] : [],
  });
}
