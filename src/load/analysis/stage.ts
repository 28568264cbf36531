import type { LoadReport, LoadWarning, ThresholdResult } from "../report/report.ts";
import { isLimitMetric, latencyMs } from "../report/thresholds.ts";
import { readDistribution } from "../report/totals.ts";
import type { CapacityStage } from "./capacity-report.ts";

/** Without these, a target that sheds its load would seem to have no limit. */
const IMPLIED = [
  { metric: "error_rate", limit: 0.01, description: "error_rate < 0.01" },
  { metric: "dropped_rate", limit: 0, description: "dropped_rate = 0" },
] as const;
const OF_THE_GENERATOR: LoadWarning["code"][] = [
  "late_timers",
  "generator_cpu",
  "descriptor_limit",
  "fetch_queue",
];

function brokenBy({ thresholds, summary }: LoadReport): ThresholdResult[] {
  const implied = IMPLIED
    .filter(({ metric }) => !thresholds.some((row) => row.metric === metric && !row.for))
    .map((row) => ({
      ...row,
      actual: summary[row.metric],
      pass: summary[row.metric] <= row.limit,
    }));
  return [...thresholds, ...implied].filter(({ pass }) => !pass);
}

/** The target is to blame for errors, and for slowness that the generator's own delays cannot explain. */
async function blame(
  report: LoadReport,
  broken: ThresholdResult[],
): Promise<CapacityStage["limited_by"]> {
  const { generator, warnings, summary } = report;
  const served = await readDistribution(report.service_time, report.histograms.service_time);
  const waitedMs = report.latency.max_ms - report.service_time.min_ms;
  const isOwn = ({ metric, limit, actual, for: part }: ThresholdResult): boolean => {
    if (metric === "error_rate") return actual !== null;
    if (!metric.endsWith("_latency") || actual === null) return false;
    const ownMs = part === undefined
      ? latencyMs(metric, served)
      : actual - (summary.queued > 0 ? waitedMs : 0);
    return ownMs - generator.max_lag_ms > limit;
  };
  if (broken.some(isOwn)) return "target";
  if (warnings.some(({ code }) => OF_THE_GENERATOR.includes(code))) return "generator";
  return summary.queued + summary.dropped > 0 ? "concurrency" : "target";
}

export async function judgeStage(rate: number, report: LoadReport): Promise<CapacityStage> {
  if (!report.thresholds.some(({ metric }) => isLimitMetric(metric))) {
    throw new TypeError("A search for capacity needs a threshold, such as maxP99Latency");
  }
  const { rps, total, failed, dropped } = report.summary;
  const broken = brokenBy(report);
  return {
    rate,
    rps,
    total,
    failed,
    dropped,
    latency: report.latency,
    passed: broken.length === 0,
    broken: broken.map(({ description }) => description),
    ...broken.length > 0 && { limited_by: await blame(report, broken) },
  };
}
