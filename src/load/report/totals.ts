import type { Histogram } from "../../histogram/mod.ts";
import type { GeneratorHealth, LatencySummary } from "./report.ts";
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

/** Everything that was measured, by one run or by several shards. */
export interface Totals {
  counts: Counts;
  latency: Distribution;
  serviceTime: Distribution;
  statuses: Map<string | number, number>;
  errors: Map<string, number>;
  causes: Map<string, number>;
  generator: GeneratorHealth;
  timeline: Timeline;
  modules?: Map<string, Map<string, OperationTotals>>;
}

const MAX_CAUSES = 50;
const OTHER_CAUSES = "(other causes)";

export function addCount<Key>(counts: Map<Key, number>, key: Key, count = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** Messages can all differ, so past a point new ones share a row. */
export function addCause(causes: Map<string, number>, message: string, count = 1): void {
  addCount(causes, causes.size < MAX_CAUSES || causes.has(message) ? message : OTHER_CAUSES, count);
}

export function distributionOf(histogram: Histogram): Distribution {
  const { min, mean, max } = histogram;
  return { histogram, minMs: min / 1000, meanMs: Math.round(mean) / 1000, maxMs: max / 1000 };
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
