import { test } from "node:test";
import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { TimeoutError } from "../../src/core/mod.ts";
import {
  counter,
  durationHistogram,
  errorType,
  failSpan,
  injectTrace,
  traced,
  upDownCounter,
} from "../../src/telemetry/mod.ts";
import { installSdk } from "../support/telemetry.ts";

const orders = counter("orders", { description: "Orders taken" });
const queued = upDownCounter("queued");
const took = durationHistogram("took", { bucketsMs: [100, 1000] });

test("with no SDK nothing records, and the work still runs", async () => {
  const headers = new Headers();
  const recording = await traced("idle", (span) => (injectTrace(headers), span.isRecording()));
  assertEquals([recording, orders.enabled, took.enabled, [...headers]], [false, false, false, []]);
  await assertRejects(() => traced("idle", () => JSON.parse("{")), SyntaxError);
});

test("metrics declared and used before the SDK reach a Prometheus scrape, in seconds", async () => {
  orders.add(100, { channel: "web" });
  {
    await using sdk = await installSdk();
    orders.add(2, { channel: "web" });
    queued.add(5);
    queued.add(-2);
    took.record(250);
    const text = await sdk.scrape();
    for (
      const line of [
        "# HELP orders_total Orders taken",
        'orders_total{channel="web"} 2',
        "# TYPE queued gauge\nqueued 3",
        "took_sum 0.25",
        'took_bucket{le="0.1"} 0',
        'took_bucket{le="1"} 1',
      ]
    ) assertStringIncludes(text, `${line}\n`);
    assertEquals(orders.enabled, true);
  }
  assertEquals(orders.enabled, false);
});

test("spans nest, continue an incoming trace, pass it on, and record failures", async () => {
  await using sdk = await installSdk();
  const traceId = "ab".repeat(16);
  const parent = new Headers({ traceparent: `00-${traceId}-${"cd".repeat(8)}-01` });
  const outgoing = new Headers();
  await traced("serve", async (span) => {
    await assertRejects(() =>
      traced("call", () => {
        injectTrace(outgoing);
        throw new TimeoutError("too slow");
      })
    );
    failSpan(span, "504");
  }, { kind: "server", parent, attributes: { route: "/" } });

  const [call, serve] = await sdk.spans();
  assertEquals([serve.kind, serve.spanContext().traceId], [SpanKind.SERVER, traceId]);
  assertEquals([{ ...serve.attributes }, serve.status.code], [
    { route: "/", "error.type": "504" },
    SpanStatusCode.ERROR,
  ]);
  assertEquals(call.parentSpanContext.spanId, serve.spanContext().spanId);
  assertEquals([call.status.message, call.attributes["error.type"]], ["too slow", "TIMEOUT"]);
  assertMatch(outgoing.get("traceparent"), new RegExp(`${traceId}-${call.spanContext().spanId}`));
});

test("an error's type never holds its message", () => {
  const thrown = [new TimeoutError("a"), new RangeError("b"), AbortSignal.abort().reason, "c"];
  assertEquals(thrown.map(errorType), ["TIMEOUT", "RangeError", "AbortError", "_OTHER"]);
});
