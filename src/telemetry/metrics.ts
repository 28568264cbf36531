import {
  type Attributes,
  createNoopMeter,
  type Meter,
  type MeterProvider,
  metrics,
} from "@opentelemetry/api";
import { checkOptions, checkText } from "../internal/mod.ts";
import { SCOPE } from "./spans.ts";

/** Options for {@linkcode counter} and {@linkcode upDownCounter}. */
export interface MetricOptions {
  /** What it measures. Prometheus shows it as the help text. */
  description?: string;
  /** A UCUM unit, such as `"By"` or `"{request}"`. */
  unit?: string;
}

/** Options for {@linkcode durationHistogram}. */
export interface DurationHistogramOptions {
  /** What it measures. Prometheus shows it as the help text. */
  description?: string;
  /** The upper edges of its buckets. Default: from 5 ms to 10 s, as for HTTP in OpenTelemetry. */
  bucketsMs?: readonly number[];
}

/** A sum that is exported. */
export interface Counter {
  /** Whether an SDK is listening. Test it before building attributes on a hot path. */
  readonly enabled: boolean;
  /** Adds `amount` to the series that `attributes` name. */
  add(amount: number, attributes?: Attributes): void;
}

/** A distribution of times that is exported. */
export interface DurationHistogram {
  /** Whether an SDK is listening. Test it before reading a clock on a hot path. */
  readonly enabled: boolean;
  /** Takes milliseconds, like the rest of the kit, and exports seconds, as Prometheus expects. */
  record(durationMs: number, attributes?: Attributes): void;
}

const BUCKETS_MS = [5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10_000];

/**
 * The API's own instruments stay silent for ever if they are made before the SDK is installed,
 * which at module scope they usually are. This one follows whichever provider is installed now.
 */
function lateBound<Instrument>(create: (meter: Meter) => Instrument): () => Instrument | undefined {
  let provider: MeterProvider | undefined;
  let instrument: Instrument | undefined;
  return () => {
    const installed = metrics.getMeterProvider();
    if (installed === provider) return instrument;
    provider = installed;
    const meter = installed.getMeter(SCOPE);
    return instrument = meter === createNoopMeter() ? undefined : create(meter);
  };
}

function sumOf(create: (meter: Meter) => Pick<Counter, "add">): Counter {
  const current = lateBound(create);
  return {
    get enabled() {
      return current() !== undefined;
    },
    add: (amount, attributes) => current()?.add(amount, attributes),
  };
}

/**
 * A count that only grows.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { counter } from "@keelson/kit/telemetry";
 *
 * const orders = counter("orders.created", { description: "Orders that were accepted" });
 * orders.add(1, { channel: "web" });
 * assert.deepEqual(orders.enabled, false); // No SDK is installed, so that did nothing.
 * ```
 */
export function counter(name: string, options: MetricOptions = {}): Counter {
  checkText("name", name);
  checkOptions("counter", options, ["description", "unit"]);
  return sumOf((meter) => meter.createCounter(name, options));
}

/** A level that rises and falls, such as the length of a queue. Prometheus shows it as a gauge. */
export function upDownCounter(name: string, options: MetricOptions = {}): Counter {
  checkText("name", name);
  checkOptions("upDownCounter", options, ["description", "unit"]);
  return sumOf((meter) => meter.createUpDownCounter(name, options));
}

/**
 * A histogram of how long something takes.
 *
 * @example
 * ```ts
 * import { durationHistogram } from "@keelson/kit/telemetry";
 *
 * durationHistogram("orders.pricing.duration", { bucketsMs: [1, 10, 100] }).record(12.5);
 * ```
 */
export function durationHistogram(
  name: string,
  options: DurationHistogramOptions = {},
): DurationHistogram {
  checkText("name", name);
  checkOptions("durationHistogram", options, ["description", "bucketsMs"]);
  const { description, bucketsMs = BUCKETS_MS } = options;
  const advice = { explicitBucketBoundaries: bucketsMs.map((ms) => ms / 1000) };
  const current = lateBound((meter) =>
    meter.createHistogram(name, { description, unit: "s", advice })
  );
  return {
    get enabled() {
      return current() !== undefined;
    },
    record: (durationMs, attributes) => current()?.record(durationMs / 1000, attributes),
  };
}
