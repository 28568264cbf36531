import { Histogram } from "../../histogram/mod.ts";
import { Causes } from "./causes.ts";
import { invalidReport } from "./parse.ts";
import type {
  LatencySummary,
  LoadReport,
  NetworkReport,
  OperationReport,
  PartReport,
} from "./report.ts";
import { addStretch, Timeline } from "./timeline.ts";
import {
  addCount,
  type Distribution,
  type Figures,
  most,
  type NetworkTotals,
  type PartTotals,
  readDistribution,
  sum,
  sumDistributions,
  sumNetworks,
  type Totals,
} from "./totals.ts";

type Reports = readonly LoadReport[];

export function startOf(report: LoadReport): number {
  return Date.parse(report.started_at);
}

async function mergeTimes(
  parts: readonly (readonly [LatencySummary, string])[],
  expected: number,
): Promise<Distribution> {
  const whole = sumDistributions(await Promise.all(parts.map((part) => readDistribution(...part))));
  const { count } = whole.histogram;
  if (count === expected) return whole;
  throw invalidReport(`The reports count ${expected} requests, their histograms ${count}`);
}

async function readNetwork(network: NetworkReport): Promise<NetworkTotals> {
  const { requests, resent, histograms } = network;
  return {
    requests,
    resent,
    bytesSent: network.bytes_sent,
    bytesReceived: network.bytes_received,
    connect: await readDistribution(network.connect, histograms.connect),
    firstByte: await readDistribution(network.first_byte, histograms.first_byte),
  };
}

async function mergeFigures(items: readonly (LoadReport | PartReport)[]): Promise<Figures> {
  const [total, failed, dropped] = (["total", "failed", "dropped"] as const)
    .map((key) => sum(items, (item) => ("summary" in item ? item.summary : item)[key]));
  const times = (key: "latency" | "success_latency", expected: number): Promise<Distribution> =>
    mergeTimes(items.map((item) => [item[key]!, item.histograms[key]!]), expected);
  const [statuses, causes] = [new Map<string, number>(), new Causes()];
  for (const item of items) {
    for (const entry of Object.entries(item.status_codes)) addCount(statuses, ...entry);
    for (const { message, count } of item.causes) causes.add(message, count);
  }
  // A figure that some shard is too old to have would be true of only part of the run.
  const isWhole = items.every((item) => item.success_latency && item.histograms.success_latency);
  const networks = items.map(({ network }) =>
    isWhole && network ? readNetwork(network) : undefined
  );
  return {
    counts: { total, failed, dropped },
    network: sumNetworks(await Promise.all(networks)),
    latency: await times("latency", total),
    successLatency: isWhole ? await times("success_latency", total - failed) : undefined,
    statuses,
    causes,
  };
}

function mergeParts(reports: Reports): Promise<PartTotals[]> {
  const byName = Map.groupBy(reports.flatMap(({ parts = [] }) => parts), ({ name }) => name);
  return Promise.all(Array.from(byName, async ([name, parts]) => {
    const figures = await mergeFigures(parts);
    return { name, kind: parts[0].kind, ...figures, successLatency: figures.successLatency! };
  }));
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

/** The figures of several shards as one, for a run that began at `startMs`. */
export async function mergeTotals(reports: Reports, startMs: number): Promise<Totals> {
  const worst = (key: keyof LoadReport["generator"]): number =>
    most(reports, (r) => r.generator[key]);
  const figures = await mergeFigures(reports);
  const errors = new Map<string, number>();
  for (const entry of reports.flatMap((r) => Object.entries(r.errors))) addCount(errors, ...entry);
  return {
    ...figures,
    counts: {
      ...figures.counts,
      scheduled: sum(reports, (r) => r.summary.scheduled),
      queued: sum(reports, (r) => r.summary.queued),
      maxActive: sum(reports, (r) => r.summary.max_active),
    },
    serviceTime: await mergeTimes(
      reports.map((r) => [r.service_time, r.histograms.service_time]),
      figures.counts.total,
    ),
    errors,
    generator: {
      late_ms: worst("late_ms"),
      max_lag_ms: worst("max_lag_ms"),
      cpu_share: worst("cpu_share"),
      starved: sum(reports, (r) => r.generator.starved),
      fetch_limit: worst("fetch_limit"),
    },
    timeline: await mergeTimelines(reports, startMs),
    parts: figures.successLatency && await mergeParts(reports),
    modules: await mergeModules(reports),
  };
}
