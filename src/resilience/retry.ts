import {
  type Clock,
  type Duration,
  type Failure,
  failure,
  hasCode,
  type Logger,
  parseDuration,
  type Result,
  success,
  systemClock,
} from "../core/mod.ts";
import {
  abortable,
  askAbout,
  callHook,
  checkFunction,
  checkInteger,
  checkOptions,
  mustBe,
  safeLogger,
} from "../internal/mod.ts";
import { type Backoff, backoff, BACKOFF_OPTIONS, type BackoffOptions } from "./backoff.ts";
import { isFatal, RetryExhaustedError } from "./errors.ts";
import {
  contextOf,
  invoke,
  type Policy,
  type RunContext,
  runner,
  type RunOptions,
  type Work,
} from "./policy.ts";

/** A failed attempt that is about to be repeated. */
export interface RetryEvent {
  /** What it failed with. */
  readonly error: unknown;
  /** Its number, from 1. */
  readonly attempt: number;
  /** The wait before the next one. */
  readonly delayMs: number;
}

/** Options for {@linkcode retry}. */
export interface RetryOptions extends BackoffOptions {
  /** The most calls to make, the first included, or `Infinity`. Default: 3. */
  attempts?: number;
  /**
   * Whether an error is worth another call. It is never asked about a {@linkcode FatalError}.
   * Default: all but the refusal of an open circuit.
   */
  retryIf?: (error: unknown, attempt: number) => boolean;
  /** Told before each wait. If it is async, the next attempt waits for it, for a minute at most. */
  onRetry?: (event: RetryEvent) => void;
  /** Gets a warning for each retry, and an error on giving up. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
}

/** {@linkcode RetryOptions} whose `retryIf` may be async, as one that reads a response's body is. */
export interface AsyncRetryOptions extends Omit<RetryOptions, "retryIf"> {
  /** Whether an error is worth another call. */
  retryIf?: (error: unknown, attempt: number) => boolean | PromiseLike<boolean>;
}

/** How a retry ended, and what it took. */
export type RetryOutcome<Value> = Result<Value, unknown> & {
  /** The calls that were made. */
  readonly attempts: number;
  /** Whether there was more than one. */
  readonly retried: boolean;
  /** The time from start to end, waits included. */
  readonly latencyMs: number;
  /** What the last failed call threw, even if a success or a cancellation followed. */
  readonly lastError: unknown;
};

/** A failure that asks for another attempt. Made by {@linkcode tryAgain}. */
export interface TryAgain extends Failure<unknown> {
  /** The least time to wait first. */
  readonly retryAfterMs: number;
}

/** What {@linkcode retry} makes. */
export interface RetryPolicy extends Policy {
  /** Like `run`, but resolves to the outcome whether the work succeeded or not. */
  outcome<Value>(work: Work<Value>, options?: RunOptions): Promise<RetryOutcome<Value>>;
  /**
   * Like `outcome`, but the work decides: it returns `success(value)`, `failure(error)` to stop, or
   * {@linkcode tryAgain}. A throw stops too.
   */
  explicit<Value>(
    work: Work<Result<Value, unknown> | TryAgain>,
    options?: RunOptions,
  ): Promise<RetryOutcome<Value>>;
}

/** Asks {@linkcode RetryPolicy.explicit} for another attempt, no sooner than `after`. */
export function tryAgain(error: unknown, after: Duration = 0): TryAgain {
  return { ok: false, error, retryAfterMs: parseDuration(after, "after") };
}

/** The least wait before another attempt, or `undefined` for none. */
type Judge = (
  error: unknown,
  attempt: number,
  signal: AbortSignal,
) => number | undefined | Promise<number | undefined>;

const MAX_HOOK_WAIT_MS = 60_000;

function askedWaitMs(error: unknown): number {
  const asked = (error as { retryAfterMs?: unknown } | undefined)?.retryAfterMs;
  return typeof asked === "number" && asked > 0 ? asked : 0;
}

class RetryLoop {
  readonly #attempts: number;
  readonly #backoff: Backoff;
  readonly #onRetry: RetryOptions["onRetry"];
  readonly #logger: Logger;
  readonly #clock: Clock;

  constructor({ attempts, onRetry, logger, clock, retryIf: _, ...waits }: AsyncRetryOptions) {
    this.#attempts = attempts === Infinity
      ? attempts
      : checkInteger("attempts", attempts ?? 3, { min: 1 });
    this.#backoff = backoff(waits);
    this.#onRetry = onRetry && checkFunction("onRetry", onRetry);
    this.#logger = safeLogger(logger);
    this.#clock = clock ?? systemClock;
  }

  run<Value>(work: Work<Value>, context: RunContext, judge: Judge): Promise<Value> {
    const first = context.attempt === 1 ? context : { ...context, attempt: 1 };
    // Most calls succeed at once, and those never enter the async loop.
    return invoke(work, first).then(undefined, (error) => this.#repeat(work, first, judge, error));
  }

  async outcome<Value>(
    work: Work<Value>,
    options: RunOptions | undefined,
    judge: Judge,
  ): Promise<RetryOutcome<Value>> {
    checkFunction("work", work);
    const context = contextOf(options);
    const startMs = this.#clock.monotonic();
    let attempts = 0;
    let lastError: unknown;
    const counted = (passed: RunContext): Promise<Value> => {
      attempts++;
      return invoke(work, passed).catch((error) => Promise.reject(lastError = error));
    };
    const result = context.signal.aborted
      ? failure(context.signal.reason)
      : await this.run(counted, context, judge).then(success, failure);
    const latencyMs = this.#clock.monotonic() - startMs;
    return { ...result, attempts, retried: attempts > 1, latencyMs, lastError };
  }

  async #repeat<Value>(
    work: Work<Value>,
    context: RunContext,
    judge: Judge,
    error: unknown,
  ): Promise<Value> {
    const { signal } = context;
    for (let attempt = 1;; attempt++) {
      signal.throwIfAborted();
      const askedMs = await judge(error, attempt, signal);
      if (askedMs === undefined) throw error;
      await this.#wait(this.#plan(error, attempt, askedMs), signal);
      signal.throwIfAborted();
      try {
        return await work({ ...context, attempt: attempt + 1 });
      } catch (next) {
        error = next;
      }
    }
  }

  /** The next wait. Throws if there is to be no next attempt. */
  #plan(error: unknown, attempt: number, askedMs: number): RetryEvent {
    // Calling sooner than the server asked would only be refused again.
    const tooLong = askedMs > this.#backoff.maxDelayMs;
    if (attempt >= this.#attempts || tooLong) {
      this.#logger.error("retries exhausted", { attempts: attempt, error });
      throw new RetryExhaustedError(attempt, error, tooLong ? askedMs : undefined);
    }
    return { error, attempt, delayMs: Math.max(askedMs, this.#backoff.delayMs(attempt)) };
  }

  async #wait(event: RetryEvent, signal: AbortSignal): Promise<void> {
    this.#logger.warn("retrying", { ...event });
    const hook = callHook("onRetry", this.#onRetry, event, this.#logger);
    await this.#clock.sleep(event.delayMs, { signal });
    if (hook === undefined) return;
    const overdue = Promise.withResolvers<void>();
    const timer = this.#clock.after(MAX_HOOK_WAIT_MS, () => {
      this.#logger.error("onRetry did not finish", { attempt: event.attempt });
      overdue.resolve();
    });
    await abortable(Promise.race([hook, overdue.promise]), signal).finally(() => timer.cancel());
  }
}

/** An open circuit is there to fail fast, so sleeping until it closes would defeat it. */
function isWorthRetrying(error: unknown): boolean {
  return !hasCode(error, "CIRCUIT_OPEN");
}

/**
 * Calls the work again when it fails, waiting longer each time. An error with a numeric
 * `retryAfterMs` sets the least wait; if that is past `maxDelay`, the retry gives up at once.
 *
 * On giving up, `run` rejects with a `RetryExhaustedError` whose `cause` is the last error.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { retry } from "@keelson/kit/resilience";
 *
 * const reply = await retry({ attempts: 3, delay: "1ms", factor: 2 }).run(({ attempt }) => {
 *   if (attempt < 3) throw new Error("busy");
 *   return "done";
 * });
 * assert.deepEqual(reply, "done");
 * ```
 */
export function retry(options: AsyncRetryOptions = {}): RetryPolicy {
  const known = ["attempts", ...BACKOFF_OPTIONS, "retryIf", "onRetry", "logger", "clock"] as const;
  const loop = new RetryLoop(checkOptions("retry", options, known));
  const retryIf = checkFunction("retryIf", options.retryIf ?? isWorthRetrying);
  const judge: Judge = async (error, attempt, signal) =>
    !isFatal(error) && await askAbout(error, () => retryIf(error, attempt), signal)
      ? askedWaitMs(error)
      : undefined;

  return {
    run: runner((work, context) => loop.run(work, context, judge)),
    outcome: (work, options) => loop.outcome(work, options, judge),
    explicit(work, options) {
      let askedMs: number | undefined;
      const obeyed = async (context: RunContext) => {
        askedMs = undefined;
        const verdict = await work(context);
        if (typeof verdict?.ok !== "boolean") {
          throw new TypeError(mustBe("The result", "success(), failure() or tryAgain()", verdict));
        }
        if (verdict.ok) return verdict.value;
        if ("retryAfterMs" in verdict) askedMs = verdict.retryAfterMs;
        throw verdict.error;
      };
      return loop.outcome(obeyed, options, () => askedMs);
    },
  };
}
