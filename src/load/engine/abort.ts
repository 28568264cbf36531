import { type Duration, parseDuration } from "../../core/mod.ts";
import { Histogram } from "../../histogram/mod.ts";
import { checkInteger, checkNumber, checkOptions } from "../../internal/mod.ts";
import { judge, type Limit } from "../report/thresholds.ts";
import { distributionOf, type Figures, type Totals } from "../report/totals.ts";
import type { Interval } from "./recorder.ts";
import { type Tally, toMicros } from "./tally.ts";

/** Ends a run as soon as any one second breaks a limit. A limit of 0 is off, as in Pulse. */
export interface AbortRule {
  /** The share of that second's calls that may fail. */
  maxErrorRate?: number;
  /** The limit on their 99th percentile. */
  maxP99?: Duration;
  /** A second with fewer calls is not judged. Default: 1. */
  minRequests?: number;
}

/** Checks the rule, and gives a function that says whether a second breaks it. */
export function compileAbortRule(rule: AbortRule | undefined): (interval: Interval) => boolean {
  if (rule === undefined) return () => false;
  checkOptions("abort", rule, ["maxErrorRate", "maxP99", "minRequests"]);
  const share = checkNumber("abort.maxErrorRate", rule.maxErrorRate ?? 0, { min: 0, max: 1 });
  const p99Ms = parseDuration(rule.maxP99 ?? 0, "abort.maxP99");
  const fewest = checkInteger("abort.minRequests", rule.minRequests ?? 1, { min: 0 });
  if (share === 0 && p99Ms === 0) throw new TypeError("abort needs maxErrorRate or maxP99");
  return ({ latency, failed }) =>
    latency.count >= fewest &&
    ((share > 0 && failed > share * latency.count) ||
      (p99Ms > 0 && Math.min(latency.percentile(99), latency.max) > p99Ms * 1000));
}

/**
 * Whether a threshold has failed so far. A call in flight counts with the time that it has already
 * taken, or a target that has stopped answering would never be noticed.
 */
export function hasFailedSoFar(
  limits: readonly Limit[],
  totals: Totals,
  waiting: readonly [part: Tally | undefined, ms: number][],
): boolean {
  const withWaiting = <Some extends Figures>(figures: Some, name?: string): Some => {
    const times = new Histogram().merge(figures.latency.histogram);
    for (const [part, ms] of waiting) if (part?.name === name) times.record(toMicros(ms));
    const counts = { ...figures.counts, total: times.count, failed: 0 };
    return { ...figures, counts, latency: distributionOf(times) };
  };
  const atBest = {
    ...withWaiting(totals),
    parts: totals.parts?.filter(({ name }) => limits.some((limit) => limit.for === name))
      .map((part) => withWaiting(part, part.name)),
  };
  const onLatency = limits.filter(({ metric }) => metric.endsWith("_latency"));
  return [...judge(limits, totals), ...judge(onLatency, atBest)]
    .some(({ pass, actual }) => !pass && actual !== null);
}
