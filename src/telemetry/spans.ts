import {
  type Attributes,
  context,
  INVALID_SPAN_CONTEXT,
  propagation,
  type ProxyTracerProvider,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  trace,
  type Tracer,
} from "@opentelemetry/api";
import { messageOf } from "../core/mod.ts";

/** Options for {@linkcode traced}. */
export interface TracedOptions {
  /** The span's role. Default: `"internal"`. */
  kind?: "internal" | "server" | "client" | "producer" | "consumer";
  /** What is known at the start. A sampler sees these. */
  attributes?: Attributes;
  /** The headers of an incoming request, whose trace the span continues. */
  parent?: Headers;
}

export const SCOPE = "@keelson/kit";

const KINDS = {
  internal: SpanKind.INTERNAL,
  server: SpanKind.SERVER,
  client: SpanKind.CLIENT,
  producer: SpanKind.PRODUCER,
  consumer: SpanKind.CONSUMER,
};

const READ_HEADERS: TextMapGetter<Headers> = {
  keys: (headers) => [...headers.keys()],
  get: (headers, name) => headers.get(name) ?? undefined,
};

let idleSpan: Span | undefined;

function installedTracer(): Tracer | undefined {
  const provider = trace.getTracerProvider() as ProxyTracerProvider;
  // The API hands out a proxy, which has no delegate until an SDK is installed.
  return provider.getDelegateTracer ? provider.getDelegateTracer(SCOPE) : provider.getTracer(SCOPE);
}

/** Whether an SDK takes spans. A hot path can ask before it gathers a span's attributes. */
export function isTracing(): boolean {
  return installedTracer() !== undefined;
}

/** A short name for the kind of an error, fit for an `error.type` label: its code, or its name. */
export function errorType(error: unknown): string {
  if (!(error instanceof Error)) return "_OTHER";
  const { code } = error as { code?: unknown };
  return typeof code === "string" ? code : error.name;
}

/**
 * Runs `work` inside a span, which ends with it and records what it throws. With no SDK installed
 * it only calls `work`, with a span that ignores everything.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { traced } from "@keelson/kit/telemetry";
 *
 * const total = await traced("price-order", (span) => {
 *   span.setAttribute("order.items", 3);
 *   return 42;
 * });
 * assert.deepEqual(total, 42);
 * ```
 */
export function traced<Value>(
  name: string,
  work: (span: Span) => Value | PromiseLike<Value>,
  options?: TracedOptions,
): Promise<Value> {
  try {
    const tracer = installedTracer();
    if (tracer) return inSpan(tracer, name, work, options);
    return Promise.resolve(work(idleSpan ??= trace.wrapSpanContext(INVALID_SPAN_CONTEXT)));
  } catch (error) {
    return Promise.reject(error);
  }
}

function inSpan<Value>(
  tracer: Tracer,
  name: string,
  work: (span: Span) => Value | PromiseLike<Value>,
  { kind = "internal", attributes, parent }: TracedOptions = {},
): Promise<Value> {
  const active = context.active();
  const within = parent ? propagation.extract(active, parent, READ_HEADERS) : active;
  return tracer.startActiveSpan(name, { kind: KINDS[kind], attributes }, within, async (span) => {
    try {
      return await work(span);
    } catch (error) {
      span.setAttribute("error.type", errorType(error));
      span.recordException(error instanceof Error ? error : messageOf(error));
      span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) });
      throw error;
    } finally {
      span.end();
    }
  });
}

/** Marks a span as failed when nothing was thrown, as for a response with a status of 500. */
export function failSpan(span: Span, type: string): void {
  span.setAttribute("error.type", type).setStatus({ code: SpanStatusCode.ERROR });
}

/** Writes the active trace into the headers of an outgoing request, if a propagator is installed. */
export function injectTrace(headers: Headers): void {
  propagation.inject(context.active(), headers, { set: (to, name, value) => to.set(name, value) });
}
