import type { Context } from "hono";
import { type Clock, type Duration, jsonLogger, type Logger, systemClock } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  type ContextCallback,
  editHeaders,
  encodeHex,
} from "../internal/mod.ts";
import {
  type AddressList,
  clientAddress,
  type ClientAddressOptions,
  clientKey,
  Guard,
} from "../ipguard/mod.ts";
import { tokenBucket, type TokenBucketState, type TokenBucketTake } from "../resilience/mod.ts";
import type { Store } from "../store/mod.ts";
import { counter } from "../telemetry/mod.ts";
import { HttpError } from "../web/mod.ts";
import { LocalBuckets } from "./buckets.ts";
import { ADDRESS_OPTIONS, checkToken } from "./checks.ts";

/** Options for {@linkcode rateLimit}. */
export interface RateLimitOptions extends ClientAddressOptions {
  /** The requests that a client may make in each `per`. Default: 100. */
  rate?: number;
  /** The time that `rate` is counted over. Default: `"1s"`. */
  per?: Duration;
  /** The most that it may make at once. Default: `rate`, or 200 if that is not given either. */
  burst?: number;
  /** Names the limit in headers and in the store. Limits that share a store need different names. */
  name?: string;
  /** Counts by something else, such as the user. `undefined` falls back on the address. */
  key?: ContextCallback<string | undefined>;
  /** Leaves out the requests for which it gives `true`, such as health checks. */
  skip?: ContextCallback<boolean | Promise<boolean>>;
  /** Addresses that are never limited: a list, or a guard, for its whitelist and allowing feeds. */
  exempt?: AddressList | Pick<Guard, "isWhitelisted">;
  /** The IPv6 subnet that counts as one client. Default: 64. */
  ipv6Subnet?: number;
  /** Shares the count between servers. Default: this process's memory. */
  store?: Store;
  /** The most clients kept in memory; the one seen longest ago goes first. Default: 100,000. */
  maxTracked?: number;
  /** Lets requests through when the store fails, in place of a 503. Default: `false`. */
  failOpen?: boolean;
  /** Hears of a full table and a failed store. Default: JSON on `console.log`. */
  logger?: Logger;
  /** Refills the buckets. */
  clock?: Clock;
}

// deno-fmt-ignore
const OPTIONS = [
  "rate", "per", "burst", "name", "key", "ipv6Subnet", "store", "maxTracked", "failOpen", "logger",
  "clock", "skip", "exempt", ...ADDRESS_OPTIONS,
] as const;
const WARNING_INTERVAL_MS = 60_000;

const seconds = (ms: number): number => Math.ceil(ms / 1000);

/** A key from a client may be long, or a secret such as an API key: the store gets its digest. */
async function digestOf(key: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(key));
  return `key:${encodeHex(new Uint8Array(digest, 0, 16))}`;
}

/** Warns at most once a minute for each message, since each comes with every request of a flood. */
function warner(logger: Logger, clock: Clock, name: string) {
  const lastMs = new Map<string, number>();
  return (message: string, error?: unknown): void => {
    if (clock.monotonic() - (lastMs.get(message) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    lastMs.set(message, clock.monotonic());
    logger.warn(message, { limit: name, error });
  };
}

function exemptionOf(exempt: RateLimitOptions["exempt"]): Pick<Guard, "isWhitelisted"> | undefined {
  if (exempt === undefined) return undefined;
  const isGuard = typeof exempt === "object" && exempt !== null && "isWhitelisted" in exempt;
  return isGuard ? exempt : new Guard({ whitelist: exempt });
}

/**
 * A token bucket for each client. Every response tells what is left in `RateLimit`; a refusal is a
 * 429 whose `Retry-After` is the true wait.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { rateLimit } from "@keelson/kit/middleware";
 *
 * const app = new Hono().use(rateLimit({ rate: 1, per: "1m" })).get("/", (c) => c.text("ok"));
 * const from = { remoteAddr: { hostname: "192.0.2.7" } };
 * await app.request("/", {}, from);
 * assert.deepEqual((await app.request("/", {}, from)).status, 429);
 * ```
 */
export function rateLimit(options: RateLimitOptions = {}): AnyMiddleware {
  checkOptions("rateLimit", options, OPTIONS);
  const { rate, per, key, skip, ipv6Subnet, trustedProxies, trustedHops, header, extract } =
    options;
  const { clock = systemClock, logger = jsonLogger({ clock }) } = options;
  const name = checkToken("name", options.name ?? "default");
  const failOpen = checkBoolean("failOpen", options.failOpen ?? false);
  const burst = options.burst ?? (rate === undefined ? 200 : undefined);
  const bucket = tokenBucket({ rate: rate ?? 100, per, burst });
  checkNumber("burst", bucket.burst, { min: 1 });
  if (key !== undefined) checkFunction("key", key);
  if (skip !== undefined) checkFunction("skip", skip);
  const exempt = exemptionOf(options.exempt);
  if (ipv6Subnet !== undefined) checkInteger("ipv6Subnet", ipv6Subnet, { min: 16, max: 128 });

  const warn = warner(logger, clock, name);
  const addressOf = clientAddress({ trustedProxies, trustedHops, header, extract });
  const { store, maxTracked } = options;
  if (store !== undefined) checkFunction("store.scope", store?.scope);
  if (store !== undefined && maxTracked !== undefined) {
    throw new TypeError("maxTracked bounds the limit's own memory, so it cannot go with a store");
  }
  const shared = store?.scope<TokenBucketState>(`ratelimit:${name}:`);
  const local = new LocalBuckets(
    bucket,
    checkInteger("maxTracked", maxTracked ?? 100_000, { min: 1 }),
    () => warn("rate limit is full, and forgets its idlest clients"),
  );
  const policy = `"${name}";q=${Math.floor(bucket.burst)};w=${seconds(bucket.refillMs)}`;
  const refusals = counter("keelson.rate_limit.refused", { description: "Requests given a 429" });

  function clientOf(context: Context): string | Promise<string> {
    const custom = key?.(context);
    if (custom !== undefined && custom !== null) return digestOf(custom);
    const client = clientKey(addressOf(context), ipv6Subnet);
    if (client === undefined) warn("requests with no client address share one rate limit");
    return client ?? "unknown";
  }

  async function takeShared(
    buckets: Store<TokenBucketState>,
    client: string,
  ): Promise<TokenBucketTake | undefined> {
    let taken: TokenBucketTake | undefined;
    try {
      await buckets.update(client, (state) => (taken = bucket.take(state, clock.now())).state, {
        ttl: bucket.refillMs,
      });
      return taken;
    } catch (cause) {
      if (!failOpen) throw new HttpError(503, "rate limit is unavailable", { cause });
      warn("rate limit store failed, so requests go unlimited", cause);
      return undefined;
    }
  }

  return anyMiddleware(async function rateLimit(context, next) {
    if (exempt?.isWhitelisted(addressOf(context))) return await next();
    if (skip && await skip(context) === true) return await next();
    const named = clientOf(context);
    const client = typeof named === "string" ? named : await named;
    const taken = shared ? await takeShared(shared, client) : local.take(client, clock.now());
    if (taken === undefined) return await next();
    if (!taken.allowed) {
      refusals.add(1, { limit: name });
      const wait = seconds(taken.waitMs);
      const headers = {
        "retry-after": `${wait}`,
        "ratelimit": `"${name}";r=0;t=${wait}`,
        "ratelimit-policy": policy,
      };
      throw new HttpError(429, "too many requests", { headers });
    }
    await next();
    // Appended: each limit that a request passed is one item of these lists.
    editHeaders(context, (headers) => {
      headers.append("ratelimit", `"${name}";r=${taken.remaining};t=${seconds(taken.fullInMs)}`);
      headers.append("ratelimit-policy", policy);
    });
  });
}
