import { type Clock, systemClock } from "../core/mod.ts";
import { type AnyMiddleware, anyMiddleware, checkOptions } from "../internal/mod.ts";
import { durationHistogram, failSpan, isTracing, traced, upDownCounter } from "../telemetry/mod.ts";
import { routeOf } from "./route.ts";

/** Options for {@linkcode httpTelemetry}. */
export interface HttpTelemetryOptions {
  /** Times each request. */
  clock?: Clock;
}

// Every label comes from a fixed set, so that no client can make new series.
const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "QUERY"];

/**
 * A server span and a duration for each request, named by its route and by OpenTelemetry's HTTP
 * conventions. It does nothing until the application installs an SDK.
 */
export function httpTelemetry(options: HttpTelemetryOptions = {}): AnyMiddleware {
  const { clock = systemClock } = checkOptions("httpTelemetry", options, ["clock"]);
  const duration = durationHistogram("http.server.request.duration", {
    description: "The time until a response's headers were ready",
  });
  const active = upDownCounter("http.server.active_requests", {
    description: "Requests that are being handled",
    unit: "{request}",
  });

  return anyMiddleware(function httpTelemetry(context, next) {
    if (!isTracing() && !duration.enabled) return next();
    const { method, url, headers } = context.req.raw;
    const known = METHODS.includes(method);
    const name = known ? method : "HTTP";
    const request = {
      "http.request.method": known ? method : "_OTHER",
      "url.scheme": url.startsWith("https") ? "https" : "http",
    };
    const attributes = { ...request, "url.path": context.req.path };

    return traced(name, async (span) => {
      if (!span.isRecording() && !duration.enabled) return await next();
      const startMs = clock.monotonic();
      let status = 500;
      active.add(1, request);
      try {
        await next();
        status = context.finalized ? context.res.status : 500;
      } finally {
        const route = routeOf(context);
        const outcome = {
          "http.response.status_code": status,
          ...route && { "http.route": route },
          ...status >= 500 && { "error.type": `${status}` },
        };
        active.add(-1, request);
        duration.record(clock.monotonic() - startMs, { ...request, ...outcome });
        span.setAttributes(outcome).updateName(route ? `${name} ${route}` : name);
        if (status >= 500) failSpan(span, `${status}`);
        if (status >= 500 && context.error) span.recordException(context.error);
      }
    }, { kind: "server", attributes, parent: headers });
  });
}
