import { type Clock, type Duration, hasCode, type Logger, systemClock } from "../core/mod.ts";
import {
  abortable,
  callHook,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  isThenable,
  parsePositiveDuration,
  safeLogger,
} from "../internal/mod.ts";
import { CircuitOpenError } from "./errors.ts";
import { FailureWindow } from "./failure-window.ts";
import { invoke, type Policy, type RunContext, runner, type Work } from "./policy.ts";

/** `closed` lets calls through, `open` refuses them, and `half-open` lets probes through. */
export type CircuitState = "closed" | "open" | "half-open";

/** Options for {@linkcode circuitBreaker}. */
export interface CircuitBreakerOptions {
  /** Opens after this many failures in a row. Default: 5, unless `failureRate` is given. */
  failures?: number;
  /** Opens when this share of the calls in `window` have failed: above 0, up to 1. */
  failureRate?: number;
  /** The rolling time over which `failureRate` is judged. Default: `"10s"`. */
  window?: Duration;
  /** The calls that `window` must hold before `failureRate` is judged. Default: 5. */
  minCalls?: number;
  /** How long it stays open before probing. Default: `"30s"`. */
  resetAfter?: Duration;
  /** The calls let through when half-open. All must succeed for it to close. Default: 1. */
  probes?: number;
  /** Whether an error is the callee's fault. One that is not counts as a success. Default: all are. */
  isFailure?: (error: unknown) => boolean | PromiseLike<boolean>;
  /** Told of each change of state. */
  onStateChange?: (change: { from: CircuitState; to: CircuitState }) => void;
  /** Told of each change of state. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
}

/** What {@linkcode circuitBreaker} makes. */
export interface CircuitBreaker extends Policy {
  /** The state now. */
  readonly state: CircuitState;
  /** Closes the circuit and forgets its failures. */
  reset(): void;
}

/** A probe's answer may come at any moment, so a caller is not sent away for all of `resetAfter`. */
const WAIT_FOR_PROBE_MS = 1000;

/** A stay in one state. A result counts only towards the period in which its call began. */
interface Period {
  readonly state: CircuitState;
  /** When it opened, or when the last probe set out. */
  sinceMs: number;
  readonly cause: unknown;
  failuresInRow: number;
  probesSent: number;
  probesPassed: number;
}

function periodOf(state: CircuitState, sinceMs: number, cause?: unknown): Period {
  return { state, sinceMs, cause, failuresInRow: 0, probesSent: 0, probesPassed: 0 };
}

/** An inner policy refused, so the callee was never asked. */
function wasRefused(error: unknown): boolean {
  return hasCode(error, "BULKHEAD_FULL") || hasCode(error, "RATE_LIMITED");
}

class Circuit {
  readonly #options: CircuitBreakerOptions;
  readonly #failures: number;
  readonly #failureRate: number;
  readonly #minCalls: number;
  readonly #window: FailureWindow | undefined;
  readonly #resetAfterMs: number;
  readonly #probes: number;
  readonly #clock: Clock;
  readonly #logger: Logger;
  #period = periodOf("closed", 0);

  constructor(options: CircuitBreakerOptions) {
    const { failures, failureRate, window, minCalls } = this.#options = options;
    const byRate = failureRate !== undefined;
    if (!byRate && (window ?? minCalls) !== undefined) {
      throw new TypeError("window and minCalls need failureRate");
    }
    this.#failures = byRate && failures === undefined
      ? Infinity
      : checkInteger("failures", failures ?? 5, { min: 1 });
    this.#failureRate = checkNumber("failureRate", failureRate ?? 1, { above: 0, max: 1 });
    this.#minCalls = checkInteger("minCalls", minCalls ?? 5, { min: 1 });
    if (byRate) this.#window = new FailureWindow(parsePositiveDuration(window ?? "10s", "window"));
    this.#resetAfterMs = parsePositiveDuration(options.resetAfter ?? "30s", "resetAfter");
    this.#probes = checkInteger("probes", options.probes ?? 1, { min: 1 });
    this.#clock = options.clock ?? systemClock;
    this.#logger = safeLogger(options.logger);
    if (options.isFailure) checkFunction("isFailure", options.isFailure);
    if (options.onStateChange) checkFunction("onStateChange", options.onStateChange);
  }

  /** The period now. No timer ends an open one: that is judged here, on access. */
  current(): Period {
    const { state, cause } = this.#period;
    if (state === "open" && this.#remainingMs() <= 0) this.enter("half-open", cause);
    return this.#period;
  }

  run<Value>(work: Work<Value>, context: RunContext): Promise<Value> {
    const period = this.current();
    if (period.state !== "closed" && !this.#admitProbe(period)) {
      const longestMs = period.state === "open" ? Infinity : WAIT_FOR_PROBE_MS;
      const waitMs = Math.max(0, Math.min(this.#remainingMs(), longestMs));
      return Promise.reject(new CircuitOpenError(waitMs, { cause: period.cause }));
    }
    return invoke(work, context).then((value) => {
      if (period === this.#period) this.#succeeded(period);
      return value;
    }, async (error) => {
      if (period === this.#period) await this.#rejected(period, error, context.signal);
      throw error;
    });
  }

  enter(to: CircuitState, cause?: unknown): void {
    const from = this.#period.state;
    this.#period = periodOf(to, this.#clock.monotonic(), cause);
    this.#window?.clear();
    if (from === to) return;
    this.#logger[to === "open" ? "warn" : "info"](`circuit ${to}`, { from, error: cause });
    callHook("onStateChange", this.#options.onStateChange, { from, to }, this.#logger);
  }

  #remainingMs(): number {
    return this.#period.sinceMs + this.#resetAfterMs - this.#clock.monotonic();
  }

  #admitProbe(period: Period): boolean {
    if (period.state === "open") return false;
    // A probe that never ends must not hold the circuit for ever, so in time another may go.
    if (period.probesSent >= this.#probes && this.#remainingMs() > 0) return false;
    period.probesSent++;
    period.sinceMs = this.#clock.monotonic();
    return true;
  }

  #succeeded(period: Period): void {
    period.failuresInRow = 0;
    if (period.state === "closed") this.#window?.record(this.#clock.monotonic(), false);
    else if (++period.probesPassed >= this.#probes) this.enter("closed");
  }

  async #rejected(period: Period, error: unknown, signal: AbortSignal): Promise<void> {
    let blamed: boolean | undefined;
    try {
      if (!signal.aborted && !wasRefused(error)) {
        const verdict = this.#options.isFailure ? this.#options.isFailure(error) : true;
        blamed = Boolean(
          isThenable(verdict) ? await abortable(Promise.resolve(verdict), signal) : verdict,
        );
      }
    } catch (thrown) {
      if (!signal.aborted) {
        this.#logger.error("isFailure failed", { error: thrown });
        blamed = true;
      }
    }
    if (period !== this.#period) return;
    if (blamed === undefined) {
      if (period.state === "half-open") period.probesSent--;
    } else if (!blamed) {
      this.#succeeded(period);
    } else if (period.state === "half-open" || this.#tripped(period)) {
      this.enter("open", error);
    }
  }

  #tripped(period: Period): boolean {
    if (++period.failuresInRow >= this.#failures) return true;
    const window = this.#window;
    if (window === undefined) return false;
    window.record(this.#clock.monotonic(), true);
    return window.calls >= this.#minCalls && window.failures / window.calls >= this.#failureRate;
  }
}

/**
 * Stops calling something that keeps failing, and later probes whether it is back.
 *
 * While it is open, `run` rejects with a `CircuitOpenError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { circuitBreaker, CircuitOpenError } from "@keelson/kit/resilience";
 *
 * const circuit = circuitBreaker({ failures: 1, resetAfter: "30s" });
 * await assert.rejects(() => circuit.run(() => Promise.reject(new Error("down"))));
 * assert.deepEqual(circuit.state, "open");
 * await assert.rejects(() => circuit.run(() => "never called"), CircuitOpenError);
 * ```
 */
export function circuitBreaker(options: CircuitBreakerOptions = {}): CircuitBreaker {
  const circuit = new Circuit(checkOptions("circuitBreaker", options, [
    "failures",
    "failureRate",
    "window",
    "minCalls",
    "resetAfter",
    "probes",
    "isFailure",
    "onStateChange",
    "logger",
    "clock",
  ]));
  return {
    run: runner((work, context) => circuit.run(work, context)),
    get state() {
      return circuit.current().state;
    },
    reset: () => circuit.enter("closed"),
  };
}
