import { type Duration, parseDuration, Random } from "../core/mod.ts";
import { checkInteger, checkNumber, checkOptions } from "../internal/mod.ts";

/** Options for {@linkcode backoff}. */
export interface BackoffOptions {
  /** The wait after the first failure. Default: `"100ms"`. */
  delay?: Duration;
  /** What each wait is multiplied by, from 1. Default: 2. */
  factor?: number;
  /** Spreads each wait by up to this fraction either way, from 0 to 1. Default: 0. */
  jitter?: number;
  /** The longest wait. Default: a minute, or 32 times `delay` if that is longer. */
  maxDelay?: Duration;
  /** The source of jitter. */
  random?: Random;
}

/** Growing waits. It keeps no count, so one value serves any number of callers. */
export interface Backoff {
  /** The longest wait. */
  readonly maxDelayMs: number;
  /** The wait after attempt number `attempt` has failed, counting from 1. */
  delayMs(attempt: number): number;
}

export const BACKOFF_OPTIONS = ["delay", "factor", "jitter", "maxDelay", "random"] as const;

/**
 * Exponential backoff as a value, for code that counts its own attempts.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { backoff } from "@keelson/kit/resilience";
 *
 * const waits = backoff({ delay: "1s", factor: 3, maxDelay: "5s" });
 * assert.deepEqual([1, 2, 3].map(waits.delayMs), [1000, 3000, 5000]);
 * ```
 */
export function backoff(options: BackoffOptions = {}): Backoff {
  checkOptions("backoff", options, BACKOFF_OPTIONS);
  const firstMs = parseDuration(options.delay ?? 100, "delay");
  const factor = checkNumber("factor", options.factor ?? 2, { min: 1 });
  const jitter = checkNumber("jitter", options.jitter ?? 0, { min: 0, max: 1 });
  const maxDelayMs = parseDuration(options.maxDelay ?? Math.max(60_000, 32 * firstMs), "maxDelay");
  const { random = new Random() } = options;

  function delayMs(attempt: number): number {
    const growth = factor ** (checkInteger("attempt", attempt, { min: 1 }) - 1);
    // Growth can reach Infinity, and zero times that is NaN.
    const plainMs = firstMs === 0 ? 0 : Math.min(firstMs * growth, maxDelayMs);
    if (jitter === 0) return plainMs;
    // The range is cut before the draw: cutting after it would bunch callers at the limit.
    const shortestMs = plainMs * (1 - jitter);
    const longestMs = Math.min(plainMs * (1 + jitter), maxDelayMs);
    return shortestMs + random.float() * (longestMs - shortestMs);
  }
  return { maxDelayMs, delayMs };
}
