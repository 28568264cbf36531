import { type Clock, type Duration, parseDuration, systemClock } from "../core/mod.ts";
import { checkInteger, checkOptions } from "../internal/mod.ts";
import { RateLimitedError } from "./errors.ts";
import { invoke, type Policy, type RunContext, runner, type Work } from "./policy.ts";
import { Slots } from "./slots.ts";
import {
  BUCKET_OPTIONS,
  tokenBucket,
  type TokenBucketOptions,
  type TokenBucketState,
} from "./token-bucket.ts";

/** Options for {@linkcode rateLimiter}. */
export interface RateLimiterOptions extends TokenBucketOptions {
  /** Refuses at once a call that would wait longer; 0 never waits. Default: no limit. */
  maxWait?: Duration;
  /** The most calls that wait. Default: 1,000. */
  maxQueue?: number;
  /** The source of time. */
  clock?: Clock;
}

/** What {@linkcode rateLimiter} makes. */
export interface RateLimiter extends Policy {
  /** The whole tokens in the bucket now. */
  readonly tokens: number;
  /** The calls that wait for tokens. */
  readonly waiting: number;
}

/**
 * Lets calls through at a steady rate, in order of arrival. Each takes its `weight` in tokens at the
 * moment it starts, so one that is cancelled while waiting costs nothing.
 *
 * Past `maxWait` or `maxQueue`, `run` rejects with a `RateLimitedError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { RateLimitedError, rateLimiter } from "@keelson/kit/resilience";
 *
 * const limiter = rateLimiter({ rate: 10, per: "1m", maxWait: 0 });
 * await limiter.run(() => "a bulk export", { weight: 10 });
 * await assert.rejects(() => limiter.run(() => "one more"), RateLimitedError);
 * ```
 */
export function rateLimiter(options: RateLimiterOptions): RateLimiter {
  checkOptions("rateLimiter", options, [...BUCKET_OPTIONS, "maxWait", "maxQueue", "clock"]);
  const { maxWait, maxQueue = 1000, clock = systemClock, ...rates } = options;
  checkInteger("maxQueue", maxQueue, { min: 0 });
  const maxWaitMs = maxWait === undefined ? Infinity : parseDuration(maxWait, "maxWait");
  const bucket = tokenBucket(rates);
  const msPerToken = bucket.refillMs / bucket.burst;
  // Only the head of the line watches the bucket, so light calls cannot starve a heavy one.
  const line = new Slots(1, clock);
  let state: TokenBucketState | undefined;

  /** Takes the tokens and returns 0, or returns the time to wait for them. */
  function take(weight: number): number {
    const taken = bucket.take(state, clock.monotonic(), weight);
    if (taken.allowed) state = taken.state;
    return taken.waitMs;
  }

  function waitBehindLineMs(weight: number): number {
    const taken = bucket.take(state, clock.monotonic(), weight);
    const held = taken.state.tokens + (taken.allowed ? weight : 0);
    return Math.max(0.001, (line.weight + weight - held) * msPerToken);
  }

  async function runInTurn<Value>(work: Work<Value>, context: RunContext): Promise<Value> {
    const { signal, weight } = context;
    const ticket = line.join(weight);
    try {
      await line.turn(ticket, signal);
      for (;;) {
        signal.throwIfAborted();
        const waitMs = take(weight);
        if (waitMs === 0) break;
        await clock.sleep(waitMs, { signal });
      }
    } finally {
      line.leave(ticket);
    }
    return work(context);
  }

  return {
    run: runner((work, context) => {
      const waitMs = line.isFull() ? waitBehindLineMs(context.weight) : take(context.weight);
      if (waitMs === 0) return invoke(work, context);
      const refused = waitMs > maxWaitMs || line.holding + line.waiting >= maxQueue;
      return refused ? Promise.reject(new RateLimitedError(waitMs)) : runInTurn(work, context);
    }),
    get tokens() {
      return bucket.take(state, clock.monotonic(), 0).remaining;
    },
    get waiting() {
      return line.holding + line.waiting;
    },
  };
}
