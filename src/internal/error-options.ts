// What web, flow and middleware share of the options that say how errors are answered.
import { checkBoolean, checkFunction } from "./checks.ts";

/** The variable under which an app leaves its options for errors, for `adapt` and `flow` to find. */
export const APP_ERROR_OPTIONS = "keelson.errors";

const HOOKS = ["mapError", "onError", "formatError"] as const;

export const ERROR_OPTIONS = ["mapError", "onError", "formatError", "logger"] as const;

/** Checks their values once, so that a bad hook is found before the first error is. */
export function checkErrorHooks(
  options: Partial<Record<typeof HOOKS[number] | "rethrow", unknown>> & {
    logger?: { error: unknown };
  },
): void {
  for (const name of HOOKS) if (options[name] !== undefined) checkFunction(name, options[name]);
  if (options.logger !== undefined) checkFunction("logger.error", options.logger?.error);
  checkBoolean("rethrow", options.rethrow ?? false);
}
