import { askAbout, checkFunction, checkOptions } from "../internal/mod.ts";
import { invoke, type Policy, type RunContext, runner } from "./policy.ts";

/** Options for {@linkcode fallback}. */
export interface FallbackOptions {
  /** Whether to fall back on this error. Default: on all. */
  when?: (error: unknown) => boolean | PromiseLike<boolean>;
}

/**
 * Answers with `substitute` when the work fails. A cancelled call still rejects.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fallback } from "@keelson/kit/resilience";
 *
 * const orCached = fallback(() => "yesterday's rates");
 * assert.deepEqual(await orCached.run(() => Promise.reject(new Error("down"))), "yesterday's rates");
 * ```
 */
export function fallback<Substitute>(
  substitute: (error: unknown, context: RunContext) => Substitute | PromiseLike<Substitute>,
  options: FallbackOptions = {},
): Policy<Substitute> {
  checkFunction("substitute", substitute);
  const when = checkFunction(
    "when",
    checkOptions("fallback", options, ["when"]).when ?? (() => true),
  );
  return {
    run: runner<Substitute>((work, context) =>
      invoke(work, context).catch(async (error) => {
        if (context.signal.aborted || !await askAbout(error, when, context.signal)) throw error;
        return await substitute(error, context);
      })
    ),
  };
}
