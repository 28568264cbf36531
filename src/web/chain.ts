import { type Result, success } from "../core/mod.ts";
import { checkFunction } from "../internal/mod.ts";

/** One link of {@linkcode chainSteps}: it checks a value, or gives a tidier one. */
export type ChainStep<Value> = (
  value: Value,
) => Result<Value, unknown> | Promise<Result<Value, unknown>>;

/**
 * Joins steps into one function that runs them in order and stops at the first failure.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { success } from "@keelson/kit/core";
 * import { badRequest, chainSteps } from "@keelson/kit/web";
 *
 * const cleanName = chainSteps<string>(
 *   (name) => success(name.trim()),
 *   (name) => name ? success(name) : badRequest("name is empty"),
 * );
 * assert.deepEqual(await cleanName(" Ana "), success("Ana"));
 * ```
 */
export function chainSteps<Value>(
  ...steps: ChainStep<Value>[]
): (value: Value) => Promise<Result<Value, unknown>> {
  steps.forEach((step, index) => checkFunction(`step ${index + 1}`, step));
  return async (value) => {
    for (const step of steps) {
      const result = await step(value);
      if (!result.ok) return result;
      value = result.value;
    }
    return success(value);
  };
}
