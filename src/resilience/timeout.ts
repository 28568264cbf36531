import {
  type Clock,
  type Duration,
  formatDuration,
  systemClock,
  TimeoutError,
} from "../core/mod.ts";
import { checkOptions, neverAborted, parsePositiveDuration } from "../internal/mod.ts";
import { invoke, ON_ABANDONED, type Policy, runner } from "./policy.ts";

/** Options for {@linkcode timeout}. */
export interface TimeoutOptions {
  /** The source of time. */
  clock?: Clock;
}

/**
 * Aborts the work's signal after `limit`, and rejects with a `TimeoutError` at that moment whether
 * or not the work heeds the signal. A cancellation is as prompt.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { TimeoutError } from "@keelson/kit/core";
 * import { timeout } from "@keelson/kit/resilience";
 *
 * await assert.rejects(() => timeout("5ms").run(() => new Promise(() => {})), TimeoutError);
 * ```
 */
export function timeout(limit: Duration, options: TimeoutOptions = {}): Policy {
  const limitMs = parsePositiveDuration(limit, "timeout");
  const clock = checkOptions("timeout", options, ["clock"]).clock ?? systemClock;
  const message = `Timed out after ${formatDuration(limitMs)}`;

  return {
    run: runner((work, context) =>
      new Promise((resolve, reject) => {
        const outer = context.signal;
        const controller = new AbortController();
        let result: Promise<unknown> | undefined;
        const timer = clock.after(limitMs, () => abort(new TimeoutError(message)));
        const cancel = (): void => abort(outer.reason);
        function disarm(): void {
          timer.cancel();
          outer.removeEventListener("abort", cancel);
        }
        function abort(reason: unknown): void {
          disarm();
          // Deferred, as work that cancels its own caller is still being invoked.
          context[ON_ABANDONED]?.(Promise.resolve().then(() => result));
          reject(reason);
          controller.abort(reason);
        }
        outer.addEventListener("abort", cancel);
        if (outer.aborted) return cancel();
        // What the work returns may still be reading, so a cancellation must reach it later too.
        const signal = outer === neverAborted()
          ? controller.signal
          : AbortSignal.any([outer, controller.signal]);
        const running = result = invoke(work, { ...context, signal });
        running.then(disarm, disarm);
        running.then(resolve, reject);
      })
    ),
  };
}
