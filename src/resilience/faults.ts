import { type Clock, type Duration, parseDuration, Random, systemClock } from "../core/mod.ts";
import { checkFunction, checkInteger, checkNumber, checkOptions } from "../internal/mod.ts";
import { InjectedError } from "./errors.ts";
import { invoke, type Policy, runner } from "./policy.ts";

/** What every fault injector takes. */
export interface FaultOptions {
  /** The share of calls that are hit, from 0 to 1. Default: 1. */
  rate?: number;
  /** Picks the calls. Give it a seed to hit the same ones in each run. */
  random?: Random;
}

/** Options for {@linkcode injectError}. */
export interface InjectErrorOptions extends FaultOptions {
  /** An HTTP status for the {@linkcode InjectedError} to carry. */
  status?: number;
  /** Makes an error of your own instead. */
  error?: () => unknown;
}

/** Options for {@linkcode injectLatency}. */
export interface InjectLatencyOptions extends FaultOptions {
  /** The wait before the call. */
  delay: Duration;
  /** The source of time. */
  clock?: Clock;
}

/** Options for {@linkcode injectJitter}. */
export interface InjectJitterOptions extends FaultOptions {
  /** The shortest wait before the call. Default: 0. */
  min?: Duration;
  /** The bound that every wait stays under. */
  max: Duration;
  /** The source of time. */
  clock?: Clock;
}

function dice({ rate = 1, random = new Random() }: FaultOptions): () => boolean {
  checkNumber("rate", rate, { min: 0, max: 1 });
  return () => random.float() < rate;
}

function delaying(hit: () => boolean, delayMs: () => number, clock: Clock = systemClock): Policy {
  return {
    run: runner((work, context) =>
      hit()
        ? clock.sleep(delayMs(), { signal: context.signal }).then(() => work(context))
        : invoke(work, context)
    ),
  };
}

/**
 * Fails a share of calls without running them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { InjectedError, injectError } from "@keelson/kit/resilience";
 *
 * await assert.rejects(() => injectError({ rate: 1, status: 503 }).run(() => "ok"), InjectedError);
 * ```
 */
export function injectError(options: InjectErrorOptions = {}): Policy {
  const { status } = checkOptions("injectError", options, ["rate", "status", "error", "random"]);
  if (status !== undefined) {
    checkInteger("status", status, { min: 100, max: 599 });
    if (options.error) throw new TypeError("injectError takes status or error, not both");
  }
  const error = checkFunction("error", options.error ?? (() => new InjectedError(status)));
  const hit = dice(options);
  const fail = async (): Promise<never> => Promise.reject(await error());
  return {
    run: runner((work, context) => invoke(hit() ? fail : work, context)),
  };
}

/** Delays a share of calls by a fixed time. */
export function injectLatency(options: InjectLatencyOptions): Policy {
  checkOptions("injectLatency", options, ["delay", "rate", "random", "clock"]);
  const delayMs = parseDuration(options.delay, "delay");
  return delaying(dice(options), () => delayMs, options.clock);
}

/** Delays a share of calls by a time drawn evenly from `min` up to `max`. */
export function injectJitter(options: InjectJitterOptions): Policy {
  checkOptions("injectJitter", options, ["min", "max", "rate", "random", "clock"]);
  const { rate, random = new Random(), clock } = options;
  const minMs = parseDuration(options.min ?? 0, "min");
  const maxMs = checkNumber("max", parseDuration(options.max, "max"), { min: minMs });
  return delaying(dice({ rate, random }), () => minMs + random.float() * (maxMs - minMs), clock);
}
