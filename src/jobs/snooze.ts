import { type Duration, formatDuration, KeelsonError } from "../core/mod.ts";
import { checkDelay } from "./values.ts";

/** Shared by all copies of the package. No JSON that a handler passes on can hold it. */
const DELAY = Symbol.for("keelson.jobs.snooze");

/**
 * What a handler returns, or throws, to run again after `delay` without spending an attempt.
 *
 * @example
 * ```ts
 * import { defineJob, snooze } from "@keelson/kit/jobs";
 *
 * const collect = defineJob({
 *   async run({ url }: { url: string }) {
 *     const response = await fetch(url);
 *     if (response.status === 202) return snooze("30s");
 *   },
 * });
 * ```
 */
export function snooze(delay: Duration): KeelsonError<"JOB_SNOOZED"> {
  const delayMs = checkDelay("delay", delay);
  const error = new KeelsonError("JOB_SNOOZED", `The job snoozed for ${formatDuration(delayMs)}`);
  return Object.assign(error, { [DELAY]: delayMs });
}

/** The delay, if `value` came from {@linkcode snooze}. */
export function snoozeOf(value: unknown): number | undefined {
  return value instanceof Error ? (value as { [DELAY]?: number })[DELAY] : undefined;
}
