import { context, metrics, propagation, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import { PrometheusExporter } from "@opentelemetry/exporter-prometheus";
import { MeterProvider } from "@opentelemetry/sdk-metrics";
import {
  InMemorySpanExporter,
  SimpleSpanProcessor,
  TracerProvider,
} from "@opentelemetry/sdk-trace";
import { freePort } from "./processes.ts";

/** Installs the real OpenTelemetry SDK, with a Prometheus endpoint on loopback, for `await using`. */
export async function installSdk() {
  const port = await freePort();
  const options = { host: "127.0.0.1", port, preventServerStart: true, withoutScopeInfo: true };
  const prometheus = new PrometheusExporter(options);
  await prometheus.startServer();
  const meters = new MeterProvider({ readers: [prometheus] });
  const exporter = new InMemorySpanExporter();
  const tracers = new TracerProvider({ spanProcessors: [new SimpleSpanProcessor({ exporter })] });
  metrics.setGlobalMeterProvider(meters);
  trace.setGlobalTracerProvider(tracers);
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());

  return {
    /** The text of one scrape. */
    async scrape() {
      const headers = { connection: "close" };
      return await (await fetch(`http://127.0.0.1:${port}/metrics`, { headers })).text();
    },
    /** The spans that have ended, in that order. */
    async spans() {
      await tracers.forceFlush();
      return exporter.getFinishedSpans();
    },
    async [Symbol.asyncDispose]() {
      for (const api of [metrics, trace, context, propagation]) api.disable();
      await Promise.all([meters.shutdown(), tracers.shutdown()]);
    },
  };
}
