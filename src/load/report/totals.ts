import { Histogram } from "../../histogram/mod.ts";
import type { GeneratorHealth, LatencySummary, PartReport } from "./report.ts";
import type { Causes } from "./causes.ts";
import { shareOf } from "./units.ts";
import type { Timeline } from "./timeline.ts";

/** A histogram of microseconds, beside the exact figures that its encoding loses. */
export interface Distribution {
  histogram: Histogram;
  minMs: number;
  meanMs: number;
  maxMs: number;
}

export interface OperationTotals {
  total: number;
  failed: number;
  dropped: number;
  latency: Distribution;
  timing: Distribution;
}

export interface Counts {
  scheduled: number;
  total: number;
  failed: number;
  dropped: number;
  queued: number;
  maxActive: number;
}

export interface NetworkTotals {
  requests: number;
  resent: number;
  bytesSent: number;
  bytesReceived: number;
  connect: Distribution;
  firstByte: Distribution;
}

/** What is measured both of a whole run and of each part. */
export interface Figures {
  counts: Pick<Counts, "total" | "failed" | "dropped">;
  latency: Distribution;
  /** Unknown when a shard's report is from a release that did not keep it. */
  successLatency?: Distribution;
  statuses: Map<string | number, number>;
  causes: Causes;
  network?: NetworkTotals;
}

export interface PartTotals extends Figures, Pick<PartReport, "name" | "kind"> {
  successLatency: Distribution;
}

/** Everything that was measured, by one run or by several shards. */
export interface Totals extends Figures {
  counts: Counts;
  serviceTime: Distribution;
  errors: Map<string, number>;
  generator: GeneratorHealth;
  timeline: Timeline;
  parts?: PartTotals[];
  modules?: Map<string, Map<string, OperationTotals>>;
}

/** What a run measured, and how it ended. */
export interface Measurement {
  totals: Totals;
  startedAtMs: number;
  durationMs: number;
  sendingMs: number;
  interrupted: boolean;
  aborted: boolean;
}

export function sum<Item>(items: readonly Item[], pick: (item: Item) => number): number {
  return items.reduce((total, item) => total + pick(item), 0);
}

export function most<Item>(items: readonly Item[], pick: (item: Item) => number): number {
  return items.reduce((highest, item) => Math.max(highest, pick(item)), 0);
}

export function addCount<Key>(counts: Map<Key, number>, key: Key, count = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

export function distributionOf(histogram: Histogram): Distribution {
  const { min, mean, max } = histogram;
  return { histogram, minMs: min / 1000, meanMs: Math.round(mean) / 1000, maxMs: max / 1000 };
}

export function sumDistributions(all: readonly Distribution[]): Distribution {
  const parts = all.filter(({ histogram }) => histogram.count > 0);
  const histogram = parts.reduce((whole, part) => whole.merge(part.histogram), new Histogram());
  const maxMs = most(parts, (part) => part.maxMs);
  const minMs = parts.reduce((least, part) => Math.min(least, part.minMs), maxMs);
  const sumMs = sum(parts, (part) => part.meanMs * part.histogram.count);
  const meanMs = Math.round(shareOf(sumMs, histogram.count) * 1000) / 1000;
  return { histogram, minMs, meanMs, maxMs };
}

export function sumNetworks(
  all: readonly (NetworkTotals | undefined)[],
): NetworkTotals | undefined {
  const parts = all.filter((part) => part !== undefined);
  if (parts.length === 0) return undefined;
  return {
    requests: sum(parts, (part) => part.requests),
    resent: sum(parts, (part) => part.resent),
    bytesSent: sum(parts, (part) => part.bytesSent),
    bytesReceived: sum(parts, (part) => part.bytesReceived),
    connect: sumDistributions(parts.map((part) => part.connect)),
    firstByte: sumDistributions(parts.map((part) => part.firstByte)),
  };
}

/** The inverse of a summary and its encoded histogram. */
export async function readDistribution(
  times: LatencySummary,
  encoded: string,
): Promise<Distribution> {
  const histogram = await Histogram.decode(encoded);
  return { histogram, minMs: times.min_ms, meanMs: times.mean_ms, maxMs: times.max_ms };
}

export function percentileMs({ histogram, minMs, maxMs }: Distribution, percent: number): number {
  return Math.min(Math.max(histogram.percentile(percent) / 1000, minMs), maxMs);
}

export function summarize(times: Distribution): LatencySummary {
  return {
    min_ms: times.minMs,
    p50_ms: percentileMs(times, 50),
    mean_ms: times.meanMs,
    p90_ms: percentileMs(times, 90),
    p95_ms: percentileMs(times, 95),
    p99_ms: percentileMs(times, 99),
    max_ms: times.maxMs,
  };
}
