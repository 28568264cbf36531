import { checkInteger, checkNumber, checkOptions } from "../internal/mod.ts";
import type { Histogram } from "./histogram.ts";
import { Layout } from "./layout.ts";

/** One point on a percentile curve. */
export interface PercentileStep {
  /** From 0 to 100. */
  percent: number;
  /** The top of the bucket that reaches `percent`. */
  value: number;
  /** How many values are at or under `value`. */
  count: number;
}

/** Options for {@linkcode percentileSteps} and {@linkcode formatPercentiles}. */
export interface PercentileStepOptions {
  /** Steps for each halving of the distance to 100%, up to 1,000. Default: 5. */
  stepsPerHalf?: number;
  /** Values are divided by this: 1000 shows microseconds as milliseconds. Default: 1. */
  scale?: number;
}

/** The percentile curve, in steps that get finer towards 100% as HdrHistogram's do. */
export function percentileSteps(
  histogram: Histogram,
  options: PercentileStepOptions = {},
): PercentileStep[] {
  checkOptions("percentileSteps", options, ["stepsPerHalf", "scale"]);
  const { stepsPerHalf = 5, scale = 1 } = options;
  checkInteger("stepsPerHalf", stepsPerHalf, { min: 1, max: 1000 });
  checkNumber("scale", scale, { above: 0 });

  const steps: PercentileStep[] = [];
  const total = histogram.count;
  let percent = 0;
  let count = 0;
  for (const bucket of histogram.buckets()) {
    const value = bucket.to / scale;
    count += bucket.count;
    if (count === total) steps.push({ percent, value, count }, { percent: 100, value, count });
    while (count < total && 100 * count / total >= percent) {
      steps.push({ percent, value, count });
      const halvings = Math.floor(Math.log(100 / (100 - percent)) / Math.LN2) + 1;
      // Near 2^53 values, a step can be too small to change a double.
      percent += Math.max(100 / (stepsPerHalf * 2 ** halvings), 2 ** -46);
    }
  }
  return steps;
}

/**
 * The standard percentile table (`.hgrm`), which HdrHistogram's plotter and others read.
 *
 * @example
 * ```ts
 * import { formatPercentiles, Histogram } from "@keelson/kit/histogram";
 *
 * const micros = new Histogram();
 * micros.recordAll([1200, 1500, 90_000]);
 * console.log(formatPercentiles(micros, { scale: 1000 }));
 * ```
 */
export function formatPercentiles(
  histogram: Histogram,
  options: PercentileStepOptions = {},
): string {
  const { lowest, highest, digits, mean, standardDeviation, count } = histogram;
  const steps = percentileSteps(histogram, options);
  const { scale = 1 } = options;
  const wide = (value: number, decimals = digits): string => value.toFixed(decimals).padStart(12);
  const rows = steps.map(({ percent, value, count }) => {
    // Java rounds a decimal half up, where toFixed would see a binary fraction just under it.
    const share = (Math.round(percent * 1e10) / 1e12).toFixed(12);
    const row = `${wide(value)} ${share} ${String(count).padStart(10)}`;
    return percent === 100 ? row : `${row} ${(1 / (1 - percent / 100)).toFixed(2).padStart(14)}`;
  });
  const layout = new Layout(lowest, digits);
  const range = highest < Number.MAX_SAFE_INTEGER ? highest : histogram.percentile(100);
  const buckets = layout.bucketOf(layout.slotOf(range)) + 1;
  return [
    "       Value     Percentile TotalCount 1/(1-Percentile)",
    "",
    ...rows,
    `#[Mean    = ${wide(mean / scale)}, StdDeviation   = ${wide(standardDeviation / scale)}]`,
    `#[Max     = ${wide(steps.at(-1)?.value ?? 0)}, Total count    = ${wide(count, 0)}]`,
    `#[Buckets = ${wide(buckets, 0)}, SubBuckets     = ${wide(2 << layout.halfBits, 0)}]`,
    "",
  ].join("\n");
}
