import type { Duration } from "../core/mod.ts";
import { checkNumber, checkOptions, parsePositiveDuration } from "../internal/mod.ts";

/** Options for {@linkcode tokenBucket}. */
export interface TokenBucketOptions {
  /** The tokens that are added in each `per`. */
  rate: number;
  /** The time that `rate` is counted over. Default: `"1s"`. */
  per?: Duration;
  /** The most tokens it holds, and what it starts with. Default: `rate`, and at least 1. */
  burst?: number;
}

/** A bucket at one moment. Plain JSON, and a stored format. */
export interface TokenBucketState {
  /** The format's version. */
  readonly v: 1;
  /** The tokens it held, fractions included. */
  readonly tokens: number;
  /** When it held them. */
  readonly atMs: number;
}

/** The answer of {@linkcode TokenBucket.take}. */
export interface TokenBucketTake {
  /** Whether there were enough tokens. If not, none were taken. */
  readonly allowed: boolean;
  /** The state to keep for the next call. */
  readonly state: TokenBucketState;
  /** The time until there are enough; 0 when allowed. */
  readonly waitMs: number;
  /** The whole tokens that are left. */
  readonly remaining: number;
  /** The time until the bucket is full again. */
  readonly fullInMs: number;
}

/** The arithmetic of a token bucket. It holds no state and reads no clock. */
export interface TokenBucket {
  /** The most tokens it holds. */
  readonly burst: number;
  /** The time from empty to full. An older state equals none, so this is the TTL to store it with. */
  readonly refillMs: number;
  /** Takes `weight` tokens (default 1) at `nowMs`. No state means a full bucket. */
  take(state: TokenBucketState | undefined, nowMs: number, weight?: number): TokenBucketTake;
}

export const BUCKET_OPTIONS = ["rate", "per", "burst"] as const;

/** A nanosecond of rounding is forgiven, so a caller who waited as told is never a hair short. */
const SLACK_MS = 1e-6;
/** A state further ahead than this comes from a clock that was set back, not from a skewed peer. */
const MAX_SKEW_MS = 60_000;

/**
 * A token bucket whose state you keep, in a `Store` for instance. {@linkcode rateLimiter} is the
 * policy built on it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { tokenBucket } from "@keelson/kit/resilience";
 *
 * const bucket = tokenBucket({ rate: 10, burst: 1 });
 * const { state } = bucket.take(undefined, 0);
 * assert.deepEqual(bucket.take(state, 40).waitMs, 60);
 * ```
 */
export function tokenBucket(options: TokenBucketOptions): TokenBucket {
  checkOptions("tokenBucket", options, BUCKET_OPTIONS);
  const rate = checkNumber("rate", options.rate, { above: 0 });
  const msPerToken = parsePositiveDuration(options.per ?? "1s", "per") / rate;
  const burst = checkNumber("burst", options.burst ?? Math.max(1, rate), { above: 0 });
  const slack = Math.min(SLACK_MS / msPerToken, 1e-3);

  function take(state: TokenBucketState | undefined, nowMs: number, weight = 1): TokenBucketTake {
    checkNumber("nowMs", nowMs);
    checkNumber("weight", weight, { min: 0, max: burst });
    if (state !== undefined && !(state?.v === 1 && Number.isFinite(state.tokens + state.atMs))) {
      throw new TypeError("state must be a token bucket state of version 1");
    }
    const { tokens: before, atMs: beforeMs } = state ?? { tokens: burst, atMs: nowMs };
    // Time never runs back, or two servers whose clocks differ would mint tokens between them.
    const atMs = beforeMs > nowMs && beforeMs - nowMs <= MAX_SKEW_MS ? beforeMs : nowMs;
    const held = Math.min(burst, before + Math.max(0, atMs - beforeMs) / msPerToken);
    const allowed = held + slack >= weight;
    const tokens = allowed ? Math.max(0, held - weight) : held;
    const msUntil = (wanted: number): number =>
      atMs - nowMs +
      Math.max(0, Math.ceil(((wanted - tokens) * msPerToken - SLACK_MS / 2) * 1000) / 1000);
    return {
      allowed,
      state: { v: 1, tokens, atMs },
      waitMs: allowed ? 0 : Math.max(0.001, msUntil(weight)),
      remaining: Math.floor(tokens + slack),
      fullInMs: msUntil(burst),
    };
  }
  return { burst, refillMs: burst * msPerToken, take };
}
