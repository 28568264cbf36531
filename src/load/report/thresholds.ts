import { type Duration, parseDuration } from "../../core/mod.ts";
import { checkNumber, checkOptions } from "../../internal/mod.ts";
import type { ThresholdResult } from "./report.ts";
import { type Distribution, type Figures, percentileMs, type Totals } from "./totals.ts";
import { goDuration } from "./units.ts";

/** Limits on a run, or on one part of it. A figure equal to its limit passes. */
export interface Limits {
  /** The share of requests that may fail, from 0 to 1. At 0, none may. */
  errorRate?: number;
  /** The share of arrivals that may go unsent, from 0 to 1. */
  maxDroppedRate?: number;
  /** The limit on mean latency. 0 turns a latency limit off. */
  maxMeanLatency?: Duration;
  /** The limit on any percentile: `maxP95Latency`, `"maxP99.9Latency"`, `maxP100Latency`. */
  [percentile: `maxP${number}Latency`]: Duration | undefined;
}

/** What a run must stay within to pass. */
export interface Thresholds extends Limits {
  /** Limits on single targets, steps and operations, by name. */
  for?: Record<string, Limits>;
  /** From this far into the run the limits are judged each second, and a failure ends it. */
  abortAfter?: Duration;
}

/** One checked threshold. Latency limits are in milliseconds. */
export type Limit = Pick<ThresholdResult, "metric" | "limit" | "for">;

const PERCENTILE_KEY = /^maxP(\d+(?:\.\d+)?)Latency$/;
const PERCENTILE_METRIC = /^p(\d+(?:\.\d+)?)_latency$/;

function checkLimits(owner: string, thresholds: Limits, otherKeys: string[]): Limit[] {
  const percentiles = Object.keys(thresholds ?? {})
    .map((key) => ({ key, percent: Number(PERCENTILE_KEY.exec(key)?.[1]) }))
    .filter(({ percent }) => percent >= 0)
    .sort((a, b) => a.percent - b.percent);
  const usual = ["errorRate", "maxDroppedRate", "maxMeanLatency", "maxP95Latency", "maxP99Latency"];
  const known = new Set([...usual, ...percentiles.map(({ key }) => key), ...otherKeys]);
  const values = checkOptions(owner, thresholds as Record<string, Duration>, [...known]);

  const limits: Limit[] = [];
  const addShare = (key: string, metric: string): void => {
    if (values[key] === undefined) return;
    limits.push({
      metric,
      limit: checkNumber(`${owner}.${key}`, values[key], { min: 0, max: 1 }),
    });
  };
  const addLatency = (key: string, metric: string): void => {
    const limit = values[key] === undefined ? 0 : parseDuration(values[key], `${owner}.${key}`);
    if (limit > 0) limits.push({ metric, limit });
  };
  addShare("errorRate", "error_rate");
  addLatency("maxMeanLatency", "mean_latency");
  for (const { key, percent } of percentiles) {
    if (percent > 100) {
      throw new RangeError(`${owner}.${key} is past 100%; write a point, as in maxP99.9Latency`);
    }
    addLatency(key, `p${percent}_latency`);
  }
  addShare("maxDroppedRate", "dropped_rate");
  return limits;
}

/** Checks thresholds, and lists them in the order of the report. */
export function limitsOf(thresholds: Thresholds = {}): { limits: Limit[]; abortAfterMs: number } {
  const limits = checkLimits("thresholds", thresholds, ["for", "abortAfter"]);
  const { abortAfter, for: parts = {} } = thresholds;
  for (
    const [name, own] of Object.entries(
      checkOptions("thresholds.for", parts, Object.keys(parts ?? {})),
    )
  ) {
    const checked = checkLimits(`thresholds.for.${name}`, own, []);
    limits.push(...checked.map((limit) => ({ ...limit, for: name })));
  }
  if (abortAfter === undefined) return { limits, abortAfterMs: Infinity };
  if (limits.length === 0) throw new TypeError("thresholds.abortAfter needs a limit to judge");
  return { limits, abortAfterMs: parseDuration(abortAfter, "thresholds.abortAfter") };
}

/** Whether `metric` is one that a user can set a limit on. */
export function isLimitMetric(metric: string): boolean {
  return /^(error_rate|dropped_rate|mean_latency)$/.test(metric) || PERCENTILE_METRIC.test(metric);
}

export function latencyMs(metric: string, latency: Distribution): number {
  const percent = PERCENTILE_METRIC.exec(metric)?.[1];
  return percent === undefined ? latency.meanMs : percentileMs(latency, Number(percent));
}

/** The figure, or `null` when there is nothing to take it from. */
function measure(metric: string, figures: Figures | undefined): number | null {
  if (figures === undefined) return null;
  const { total, failed, dropped } = figures.counts;
  if (metric === "dropped_rate") return total + dropped > 0 ? dropped / (total + dropped) : null;
  if (metric === "error_rate") return total > 0 ? failed / total : null;
  // How fast a target refuses says nothing of how fast it works.
  return total > failed ? latencyMs(metric, figures.latency) : null;
}

/** A limit with nothing to measure fails. */
export function judge(limits: readonly Limit[], totals: Totals): ThresholdResult[] {
  return limits.map(({ metric, limit, for: name }) => {
    const figures = name === undefined ? totals : totals.parts?.find((part) => part.name === name);
    const actual = measure(metric, figures);
    const rule = limit === 0
      ? `${metric} = 0`
      : `${metric} < ${metric.endsWith("_rate") ? limit : goDuration(limit)}`;
    return {
      description: name === undefined ? rule : `${name}: ${rule}`,
      pass: actual !== null && actual <= limit,
      metric,
      limit,
      actual,
      ...name !== undefined && { for: name },
    };
  });
}
