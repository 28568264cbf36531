// What web, flow and middleware share of the options that say how errors are answered.
import { checkBoolean, checkFunction } from "./checks.ts";

/** The variable under which an app leaves its options for errors, for `adapt` and `flow` to find. */
export const APP_ERROR_OPTIONS = "keelson.errors";

export const ERROR_OPTIONS = ["mapError", "onError", "logger", "problemDetails"] as const;

/** Checks their values once, so that a bad hook is found before the first error is. */
export function checkErrorHooks(
  options: Partial<Record<"mapError" | "onError" | "problemDetails" | "rethrow", unknown>> & {
    logger?: { error: unknown };
  },
): void {
  const { mapError, onError, logger, problemDetails = false, rethrow = false } = options;
  if (mapError !== undefined) checkFunction("mapError", mapError);
  if (onError !== undefined) checkFunction("onError", onError);
  if (logger !== undefined) checkFunction("logger.error", logger?.error);
  checkBoolean("problemDetails", problemDetails);
  checkBoolean("rethrow", rethrow);
}
