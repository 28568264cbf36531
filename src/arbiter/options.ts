import { type Clock, type Duration, type Logger, systemClock } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOneOf,
  checkOptions,
  checkText,
  parseDuration,
  parsePositiveDuration,
  safeLogger,
} from "../internal/mod.ts";
import { type RateLimiter, rateLimiter, type RateLimiterOptions } from "../resilience/mod.ts";

/** `true` lets a request go on. `false` drops it, and so does an error, which its caller gets. */
export type ArbiterVerdict = boolean | Error;

/** What an arbiter hands to the work, and to `valid`. */
export interface ArbiterContext {
  /** Aborts when the caller cancels, or when `stop()` runs out of time. */
  readonly signal: AbortSignal;
}

/** Options for {@linkcode Arbiter}. */
export interface ArbiterOptions<Request, Key = unknown> {
  /** What the request is about. Arrays are compared by their items, other objects by identity. */
  key: (request: Request) => Key;
  /** Asked on arrival, and again after any wait. Default: every request is valid. */
  valid?: (request: Request, context: ArbiterContext) => ArbiterVerdict | Promise<ArbiterVerdict>;
  /** Whether `request` makes `other` out of date. Default: none does, and all wait their turn. */
  supersedes?: (request: Request, other: Request) => ArbiterVerdict;
  /** Runs after work that succeeded, before the key is freed. The caller gets what it throws. */
  finalize?: (request: Request, value: unknown) => unknown;
  /** The most requests that wait for one key. Default: 1 with `supersedes`, and 1,000 without. */
  maxQueue?: number;
  /** The longest that a request waits for its work to start: `ARBITER_FULL`. Default: no limit. */
  maxWait?: Duration;
  /** Drops the oldest waiter, or the newcomer. Default: `"evict"` with `supersedes`. */
  whenFull?: "evict" | "refuse";
  /** The most requests in hand, over all keys. Default: 100,000. */
  maxRequests?: number;
  /** Limits how fast work starts, over all keys. A request that is dropped takes no token. */
  rateLimit?: RateLimiterOptions;
  /** The tokens that a request takes from `rateLimit`. Default: 1. */
  weight?: (request: Request) => number | PromiseLike<number>;
  /** How long `stop()` lets requests finish. Default: `"30s"`. */
  shutdownTimeout?: Duration;
  /** Tells arbiters apart in metrics, spans and logs. Default: `"default"`. */
  name?: string;
  /** Told how each request ends. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
}

type Hooks<Request> = Pick<
  ArbiterOptions<Request>,
  "key" | "valid" | "supersedes" | "finalize" | "weight" | "logger"
>;

/** An arbiter's options, checked. */
export interface Settings<Request> extends Hooks<Request> {
  readonly maxQueue: number;
  readonly maxWaitMs: number | undefined;
  readonly evicts: boolean;
  readonly maxRequests: number;
  readonly limiter: RateLimiter | undefined;
  readonly shutdownTimeoutMs: number;
  readonly name: string;
  readonly clock: Clock;
}

const OPTIONAL_HOOKS = ["valid", "supersedes", "finalize", "weight"] as const;
const LIMITS = [
  "maxQueue",
  "maxWait",
  "whenFull",
  "maxRequests",
  "rateLimit",
  "shutdownTimeout",
] as const;
const RATE_LIMIT = ["rate", "per", "burst", "maxWait", "maxQueue", "clock"] as const;

export function maxWaitOf({ maxWait }: { maxWait?: Duration }): number | undefined {
  return maxWait === undefined ? undefined : parsePositiveDuration(maxWait, "maxWait");
}

export function settingsOf<Request>(options: ArbiterOptions<Request>): Settings<Request> {
  checkOptions("Arbiter", options, [
    "key",
    ...OPTIONAL_HOOKS,
    ...LIMITS,
    "name",
    "logger",
    "clock",
  ]);
  for (const hook of OPTIONAL_HOOKS) {
    if (options[hook] !== undefined) checkFunction(hook, options[hook]);
  }
  const { valid, supersedes, finalize, weight, rateLimit, logger } = options;
  const clock = options.clock ?? systemClock;
  if (weight && !rateLimit) throw new TypeError("weight needs rateLimit");
  const { maxQueue = supersedes ? 1 : 1000, whenFull = supersedes ? "evict" : "refuse" } = options;
  return {
    key: checkFunction("key", options.key),
    valid,
    supersedes,
    finalize,
    weight,
    maxQueue: checkInteger("maxQueue", maxQueue, { min: 0 }),
    maxWaitMs: maxWaitOf(options),
    evicts: checkOneOf("whenFull", whenFull, ["evict", "refuse"]) === "evict",
    maxRequests: checkInteger("maxRequests", options.maxRequests ?? 100_000, { min: 1 }),
    limiter: rateLimit === undefined
      ? undefined
      : rateLimiter({ clock, ...checkOptions("rateLimit", rateLimit, RATE_LIMIT) }),
    shutdownTimeoutMs: parseDuration(options.shutdownTimeout ?? "30s", "shutdownTimeout"),
    name: checkText("name", options.name ?? "default"),
    logger: logger && safeLogger(logger),
    clock,
  };
}
