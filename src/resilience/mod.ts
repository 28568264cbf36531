/**
 * Policies for calling something that can fail: retry, circuit breaker, bulkhead, rate limiter,
 * timeout, fallback and fault injection. Each has `run()`, and {@linkcode compose} nests them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { circuitBreaker, compose, fallback, retry, timeout } from "@keelson/kit/resilience";
 *
 * const policy = compose(fallback(() => "cached"), retry({ delay: 1 }), circuitBreaker(), timeout("2s"));
 * assert.equal(await policy.run(() => Promise.reject(new Error("down"))), "cached");
 * ```
 *
 * @module
 */
export { type Backoff, backoff, type BackoffOptions } from "./backoff.ts";
export { type Bulkhead, bulkhead, type BulkheadOptions } from "./bulkhead.ts";
export {
  type CircuitBreaker,
  circuitBreaker,
  type CircuitBreakerOptions,
  type CircuitState,
} from "./circuit.ts";
export {
  BulkheadFullError,
  CircuitOpenError,
  FatalError,
  InjectedError,
  isFatal,
  RateLimitedError,
  RetryExhaustedError,
} from "./errors.ts";
export { fallback, type FallbackOptions } from "./fallback.ts";
export {
  type FaultOptions,
  injectError,
  type InjectErrorOptions,
  injectJitter,
  type InjectJitterOptions,
  injectLatency,
  type InjectLatencyOptions,
} from "./faults.ts";
export {
  compose,
  type Policy,
  type RunContext,
  type RunOptions,
  type SubstituteOf,
  type Work,
} from "./policy.ts";
export { type RateLimiter, rateLimiter, type RateLimiterOptions } from "./rate-limiter.ts";
export {
  type AsyncRetryOptions,
  retry,
  type RetryEvent,
  type RetryOptions,
  type RetryOutcome,
  type RetryPolicy,
  type TryAgain,
  tryAgain,
} from "./retry.ts";
export { timeout, type TimeoutOptions } from "./timeout.ts";
export {
  type TokenBucket,
  tokenBucket,
  type TokenBucketOptions,
  type TokenBucketState,
  type TokenBucketTake,
} from "./token-bucket.ts";
