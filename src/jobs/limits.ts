import type { Duration } from "../core/mod.ts";
import { checkInteger, checkNumber, checkOptions } from "../internal/mod.ts";
import { checkDelay, INT32 } from "./values.ts";

/** Limits on the jobs of one name, which hold across all instances. */
export interface JobLimits {
  /** Jobs that run at once. */
  concurrency?: number;
  /** Jobs that run at once with the same `concurrencyKey`. Those without a key share one. */
  concurrencyPerKey?: number;
  /** Attempts that start in any period of `per`. */
  rate?: number;
  /** The period of `rate`. Default: `"1s"`. */
  per?: Duration;
}

/** The limits of one name, as {@linkcode JobQueue.limits} gives them. */
export interface StoredLimits extends Omit<JobLimits, "per"> {
  /** The jobs' name. */
  name: string;
  /** The period of `rate`. */
  perMs?: number;
}

const COUNTS = ["concurrency", "concurrencyPerKey", "rate"] as const;

/** Starts are counted in this many steps of a period, so a rate of any size takes little room. */
export const RATE_STEPS = 100;

export function checkLimits(name: string, limits: JobLimits): StoredLimits {
  const { rate, per } = checkOptions("limits", limits, [...COUNTS, "per"]);
  const checked: StoredLimits = { name };
  for (const key of COUNTS) {
    if (limits[key] === undefined) continue;
    checked[key] = checkInteger(key, limits[key], { min: 1, max: INT32 });
  }
  if (rate === undefined && per !== undefined) throw new TypeError("per needs a rate");
  if (rate === undefined) return checked;
  const perMs = checkNumber("per", checkDelay("per", per ?? "1s"), { min: 1 });
  return { ...checked, perMs: Math.ceil(perMs) };
}

export function hasLimit(limits: StoredLimits): boolean {
  return COUNTS.some((key) => limits[key] !== undefined);
}

/** The limits in force, by name: those in the store, laid over those that a worker declares. */
export function limitsInForce(
  declared: readonly StoredLimits[] = [],
  stored: Iterable<StoredLimits>,
): Map<string, StoredLimits> {
  const all = new Map(declared.map((limits) => [limits.name, limits]));
  for (const limits of stored) all.set(limits.name, { ...all.get(limits.name), ...limits });
  return all;
}

/** When a start stops counting against a rate: a period later, rounded up to a step. */
export function countsUntil(nowMs: number, perMs: number): number {
  const stepMs = Math.ceil(perMs / RATE_STEPS);
  return Math.ceil((nowMs + perMs) / stepMs) * stepMs;
}
