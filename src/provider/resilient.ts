import {
  type Clock,
  type Duration,
  hasCode,
  type Logger,
  type Random,
  systemClock,
  withFields,
} from "../core/mod.ts";
import { checkOptions, parsePositiveDuration } from "../internal/mod.ts";
import {
  type AsyncRetryOptions,
  bulkhead,
  type BulkheadOptions,
  type CircuitBreaker,
  circuitBreaker,
  type CircuitBreakerOptions,
  compose,
  type Policy,
  rateLimiter,
  type RateLimiterOptions,
  retry,
  timeout,
} from "../resilience/mod.ts";
import { intercepted, type ProviderCall, type ProviderMiddleware } from "./intercept.ts";
import { paced, wasSlowReader } from "./pacing.ts";
import { checkProvider } from "./wrap.ts";

/** Options for {@linkcode resilient}, outermost first. Each policy is off unless it is given. */
export interface ResilientOptions {
  /** Repeats a call that fails, or a stream that fails before its first item. Not for `open`. */
  retry?: AsyncRetryOptions;
  /** While it is open, the provider is not available. */
  circuit?: CircuitBreakerOptions;
  /** Paid by every attempt that the circuit lets through. */
  rateLimit?: RateLimiterOptions;
  /** A stream holds its slot until it ends. Not for `open`. */
  bulkhead?: BulkheadOptions;
  /** The time allowed for each attempt: for a stream, to its end. */
  timeout?: Duration;
  /** The time allowed for each item of a stream, the first included. The reader's is not counted. */
  idleTimeout?: Duration;
  /** Told of retries and of the circuit's changes. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
  /** The source of jitter. */
  random?: Random;
}

interface Policies {
  readonly circuit: CircuitBreaker | undefined;
  of(call: ProviderCall): Policy;
}

/** Waiting these out would only delay the move to another provider. */
const REFUSALS = ["CIRCUIT_OPEN", "BULKHEAD_FULL", "RATE_LIMITED"];

function nested(...policies: (Policy | undefined)[]): Policy {
  return compose(...policies.filter((policy) => policy !== undefined));
}

function policiesOf(options: ResilientOptions, logger: Logger | undefined): Policies {
  const { clock, random } = options;
  const limiter = options.rateLimit && rateLimiter({ clock, ...options.rateLimit });
  const { isFailure: blames = () => true } = options.circuit ?? {};
  const isFailure = (error: unknown) => !wasSlowReader(error) && blames(error);
  const circuit = options.circuit &&
    circuitBreaker({ clock, logger, ...options.circuit, isFailure });
  const slots = options.bulkhead && bulkhead({ clock, ...options.bulkhead });
  const deadline = options.timeout === undefined ? undefined : timeout(options.timeout, { clock });

  function retried(repeatable: () => boolean): Policy {
    const retryIf: AsyncRetryOptions["retryIf"] = (error, attempt) =>
      repeatable() &&
      (options.retry?.retryIf?.(error, attempt) ?? !REFUSALS.some((code) => hasCode(error, code)));
    const repeat = options.retry && retry({ clock, random, logger, ...options.retry, retryIf });
    return nested(repeat, circuit, limiter, slots, deadline);
  }

  const forCalls = retried(() => true);
  const forOpening = nested(circuit, limiter, deadline);
  return {
    circuit,
    of(call): Policy {
      if (call.operation === "stream") return retried(() => call.repeatable);
      return call.operation === "open" ? forOpening : forCalls;
    },
  };
}

/**
 * Middleware that runs calls under resilience policies. Each provider that it wraps gets a circuit,
 * bulkhead and rate limit of its own.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { type RequestProvider, resilient } from "@keelson/kit/provider";
 *
 * const down: RequestProvider<string, number> = {
 *   name: "rates",
 *   execute: () => Promise.reject(new Error("down")),
 * };
 * const rates = resilient({ circuit: { failures: 1 }, timeout: "2s" })(down);
 * await assert.rejects(() => rates.execute("BRL"));
 * assert.deepEqual(await rates.available?.(), false);
 * ```
 */
export function resilient(options: ResilientOptions): ProviderMiddleware {
  const policies = ["retry", "rateLimit", "circuit", "bulkhead", "timeout", "idleTimeout"] as const;
  checkOptions("resilient", options, [...policies, "logger", "clock", "random"]);
  for (const name of policies) {
    // Spreading a number or a policy would quietly give the defaults, or a confusing error.
    const given = name === "timeout" || name === "idleTimeout" ? undefined : options[name];
    if (given !== undefined && (Object(given) !== given || "run" in given)) {
      throw new TypeError(`${name} must be an object of options`);
    }
  }
  // Made only to be checked now, rather than at the first wrap.
  policiesOf(options, undefined);
  if (options.retry) retry(options.retry);
  if (options.circuit) circuitBreaker(options.circuit);
  const { idleTimeout, clock = systemClock } = options;
  const idleMs = idleTimeout === undefined
    ? undefined
    : parsePositiveDuration(idleTimeout, "idleTimeout");
  const watchesStreams = idleMs !== undefined || (options.circuit && options.timeout);
  if (policies.every((name) => options[name] === undefined)) return checkProvider;

  return (provider) => {
    const { name } = checkProvider(provider);
    const { circuit, of } = policiesOf(
      options,
      options.logger && withFields(options.logger, { provider: name }),
    );
    return intercepted(
      watchesStreams ? paced(provider, clock, idleMs) : provider,
      (call, next) => of(call).run(({ signal }) => next({ ...call.options, signal }), call.options),
      circuit && {
        available: (passed) => circuit.state !== "open" && (provider.available?.(passed) ?? true),
      },
    );
  };
}
