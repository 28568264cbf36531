import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { SimulatedClock } from "../../src/core/mod.ts";
import { memoryJobs, snooze, sqlJobs } from "../../src/jobs/mod.ts";
import { traced } from "../../src/telemetry/mod.ts";
import { onEngines } from "../db/support.ts";
import { installSdk } from "../support/telemetry.ts";
import { queueOn } from "./support.ts";

onEngines(["sqlite", "pglite"], (it) => {
  it("each attempt is a span in the trace that enqueued its job", async ({ db }) => {
    await using sdk = await installSdk();
    const steps = [() => null.x, () => snooze(0), () => traced("send", () => {})];
    const queue = await queueOn(sqlJobs(db), { mail: () => steps.shift()() });
    const { id } = await traced("request", () => queue.enqueue("mail"));
    await queue.drain();
    const spans = await sdk.spans();
    const nameOf = (context) =>
      spans.find((span) => span.spanContext().spanId === context?.spanId)?.name;
    const { ERROR, UNSET } = SpanStatusCode;
    assertEquals(
      spans.map((span) => [span.name, nameOf(span.parentSpanContext), span.kind, span.status.code]),
      [
        ["enqueue mail", "request", SpanKind.PRODUCER, UNSET],
        ["request", undefined, SpanKind.INTERNAL, UNSET],
        ["run mail", "enqueue mail", SpanKind.CONSUMER, ERROR],
        ["run mail", "enqueue mail", SpanKind.CONSUMER, UNSET],
        ["send", "run mail", SpanKind.INTERNAL, UNSET],
        ["run mail", "enqueue mail", SpanKind.CONSUMER, UNSET],
      ],
    );
    assertEquals(spans.at(-1).attributes, {
      "job.name": "mail",
      "job.queue": "default",
      "job.id": id,
      "job.attempt": 2,
    });
  });
});

test("metrics count jobs and outcomes, and time the wait and the run", async () => {
  await using sdk = await installSdk();
  const clock = new SimulatedClock();
  const mail = (good) => clock.sleep("3s").then(() => good || null.x);
  const queue = await queueOn(memoryJobs({ clock }), { mail }, { clock });
  await queue.enqueueAll("mail", [true, true, false], { attempts: 1 });
  await clock.advance("2s");
  const draining = queue.drain();
  await clock.advance("1s");
  const line = (name, value, labels = "") =>
    new RegExp(
      `^keelson_jobs_${name}{job_name="mail",job_queue="default"${labels}} ${value}$`,
      "m",
    );
  assertMatch(await sdk.scrape(), line("running", 3));
  await clock.advance("2s");
  await draining;
  const text = await sdk.scrape();
  assertMatch(text, line("enqueued_total", 3));
  assertMatch(text, line("attempts_total", 2, ',job_outcome="completed"'));
  assertMatch(text, line("attempts_total", 1, ',job_outcome="dead"'));
  assertMatch(text, line("running", 0));
  assertMatch(text, line("wait_duration_sum", 6));
  assertMatch(text, line("run_duration_sum", 9));
});
