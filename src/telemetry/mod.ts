/**
 * Spans and metrics through `@opentelemetry/api`. They do nothing until the application installs
 * an SDK, which it may do before or after they are declared.
 *
 * @example
 * ```ts
 * import { counter, traced } from "@keelson/kit/telemetry";
 *
 * const orders = counter("orders.created");
 * await traced("create-order", () => orders.add(1));
 * ```
 *
 * @module
 */
export type { Attributes, Span } from "@opentelemetry/api";
export {
  type Counter,
  counter,
  type DurationHistogram,
  durationHistogram,
  type DurationHistogramOptions,
  type MetricOptions,
  upDownCounter,
} from "./metrics.ts";
export {
  errorType,
  failSpan,
  injectTrace,
  isTracing,
  traced,
  type TracedOptions,
} from "./spans.ts";
