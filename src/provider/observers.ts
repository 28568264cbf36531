import { type Clock, type Logger, systemClock } from "../core/mod.ts";
import { checkFunction, checkOptions, checkText, safeLogger } from "../internal/mod.ts";
import { counter, durationHistogram, errorType, traced } from "../telemetry/mod.ts";
import { intercept, type ProviderCall, type ProviderMiddleware } from "./intercept.ts";

/** Options for {@linkcode logging}. */
export interface LoggingOptions {
  /** Where the lines go. */
  logger: Logger;
  /** Times the calls. */
  clock?: Clock;
}

/** Options for {@linkcode metrics}. */
export interface MetricsOptions {
  /** Times the calls. */
  clock?: Clock;
}

/** Options for {@linkcode tracing}. */
export interface TracingOptions {
  /** Goes before the provider's name in the span's: `service.provider`. */
  service?: string;
}

interface Ending {
  readonly outcome: "done" | "failed" | "cancelled";
  readonly latencyMs: number;
  readonly error?: unknown;
}

const calls = counter("keelson.provider.calls", { description: "Calls to providers that ended" });
const duration = durationHistogram("keelson.provider.call.duration", {
  description: "Time of a call to a provider, or of a whole stream",
});

function timed(
  clock: Clock,
  report: (call: ProviderCall, ending: Ending) => void,
): ProviderMiddleware {
  return intercept((call, next) => {
    const startMs = clock.monotonic();
    return next().then((value) => {
      report(call, { outcome: "done", latencyMs: clock.monotonic() - startMs });
      return value;
    }, (error) => {
      const outcome = call.options.signal?.aborted ? "cancelled" : "failed";
      report(call, { outcome, latencyMs: clock.monotonic() - startMs, error });
      throw error;
    });
  });
}

/** Middleware that logs a line for each call: an error if it failed. Inputs are never logged. */
export function logging(options: LoggingOptions): ProviderMiddleware {
  const { logger, clock = systemClock } = checkOptions("logging", options, ["logger", "clock"]);
  checkFunction("logger.error", logger?.error);
  const log = safeLogger(logger);
  return timed(clock, ({ provider, operation }, { outcome, ...fields }) => {
    const level = outcome === "failed" ? "error" : "info";
    log[level](`call ${outcome}`, { provider, operation, ...fields });
  });
}

/** Middleware that counts and times calls, by provider, operation and outcome. */
export function metrics(options: MetricsOptions = {}): ProviderMiddleware {
  const { clock = systemClock } = checkOptions("metrics", options, ["clock"]);
  return timed(clock, ({ provider, operation }, { outcome, latencyMs, error }) => {
    if (!calls.enabled) return;
    const kind = outcome === "failed" && { "error.type": errorType(error) };
    const attributes = { provider, operation, outcome, ...kind };
    calls.add(1, attributes);
    duration.record(latencyMs, attributes);
  });
}

/** Middleware that runs each call, or whole stream, in a span. */
export function tracing(options: TracingOptions = {}): ProviderMiddleware {
  const { service } = checkOptions("tracing", options, ["service"]);
  const prefix = service === undefined ? "" : `${checkText("service", service)}.`;
  return intercept(({ provider, operation }, next) =>
    traced(prefix + provider, () => next(), { attributes: { provider, operation } })
  );
}
