import {
  type Clock,
  type Duration,
  formatDuration,
  systemClock,
  TimeoutError,
} from "../core/mod.ts";
import { checkOptions, parsePositiveDuration } from "../internal/mod.ts";
import { invoke, type Policy, runner } from "./policy.ts";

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
 * import { assertRejects } from "@std/assert";
 * import { TimeoutError } from "@keelson/kit/core";
 * import { timeout } from "@keelson/kit/resilience";
 *
 * await assertRejects(() => timeout("5ms").run(() => new Promise(() => {})), TimeoutError);
 * ```
 */
export function timeout(limit: Duration, options: TimeoutOptions = {}): Policy {
  const limitMs = parsePositiveDuration(limit, "timeout");
  const { clock = systemClock } = checkOptions("timeout", options, ["clock"]);
  const message = `Timed out after ${formatDuration(limitMs)}`;

  return {
    run: runner((work, context) =>
      new Promise((resolve, reject) => {
        const outer = context.signal;
        const controller = new AbortController();
        const timer = clock.after(limitMs, () => abort(new TimeoutError(message)));
        const cancel = (): void => abort(outer.reason);
        function disarm(): void {
          timer.cancel();
          outer.removeEventListener("abort", cancel);
        }
        function abort(reason: unknown): void {
          disarm();
          reject(reason);
          controller.abort(reason);
        }
        outer.addEventListener("abort", cancel);
        if (outer.aborted) return cancel();
        const result = invoke(work, { ...context, signal: controller.signal });
        result.then(disarm, disarm);
        result.then(resolve, reject);
      })
    ),
  };
}
