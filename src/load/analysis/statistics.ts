import { sum } from "../report/totals.ts";

/** The one-sided 99% points of Student's t, for 1 to 10 degrees of freedom. */
const T_99 = [31.821, 6.965, 4.541, 3.747, 3.365, 3.143, 2.998, 2.896, 2.821, 2.764];
export const Z_99 = 2.326;

/** A mean, with the variance of that mean and the degrees of freedom behind it. */
export interface Estimate {
  mean: number;
  variance: number;
  freedom: number;
}

export function tCritical(freedom: number): number {
  // Past the table, the first terms of Fisher's series are within 0.005.
  return T_99[Math.max(Math.floor(freedom), 1) - 1] ?? Z_99 + 3.729 / freedom + 6.3 / freedom ** 2;
}

/** How much of a series is new from one value to the next: slow seconds come in runs. */
function independence(deviations: readonly number[]): number {
  const squares = sum(deviations, (value) => value ** 2);
  // In a short series the correlation is mostly chance.
  if (deviations.length < 10 || squares === 0) return 1;
  const products = sum(deviations.map((value, at) => value * (deviations[at - 1] ?? 0)), Number);
  const correlation = Math.min(Math.max(products / squares, 0), 0.8);
  return (1 - correlation) / (1 + correlation);
}

/** The mean of a series without the share `trim` at either end, with Yuen's standard error. */
export function estimate(series: readonly number[], trim: number): Estimate {
  const sorted = series.toSorted((a, b) => a - b);
  const cut = Math.floor(series.length * trim);
  const kept = sorted.slice(cut, series.length - cut);
  const clamped = series.map((value) => Math.min(Math.max(value, kept[0]), kept.at(-1)!));
  const centre = sum(clamped, Number) / clamped.length;
  const deviations = clamped.map((value) => value - centre);
  const squares = sum(deviations, (value) => value ** 2);
  return {
    mean: sum(kept, Number) / kept.length,
    variance: squares / (kept.length * (kept.length - 1)) / independence(deviations),
    freedom: kept.length - 1,
  };
}

/** How far apart two means can be by chance, at 99% on one side (Welch). */
export function marginOf(a: Estimate, b: Estimate): number {
  const variance = a.variance + b.variance;
  if (variance === 0) return 0;
  const freedom = variance ** 2 / (a.variance ** 2 / a.freedom + b.variance ** 2 / b.freedom);
  return tCritical(freedom) * Math.sqrt(variance);
}
