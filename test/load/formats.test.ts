import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import {
  formatHtmlReport,
  formatJunitReport,
  formatProgress,
  formatReport,
  transcribed,
} from "../../src/load/mod.ts";
import { bytesOf, constant, fakeTransport, planOf, play, simulate } from "./support.ts";

const MIX = `target: { url: "http://shop.test" }
targets: [{ name: list, url: "/orders?page=2", weight: 3 }, { name: pay, url: /pay, body: "12345" }]
percentiles: [99.9]
thresholds: { errorRate: 10%, for: { list: { maxP99Latency: 1s } } }`;
const answer = ({ method }) => method === "POST" ? { status: 502, ms: 2 } : { ms: 40 };
const run = async (options) =>
  (await play(planOf(MIX, { count: 20 }), { answer, ...options })).report;

test("the text says what was sent, and how each target fared", async () => {
  assertEquals(formatReport(await run()).replace(/ +/g, " ").split("\n").filter(Boolean), [
    "http://shop.test",
    "Sent GET http://shop.test/orders?page=…",
    " POST http://shop.test/pay",
    "Load 10/s for 2 s, over fake",
    "Requests 20 in 2 s, 10 a second",
    "Failed 5 (25%)",
    "Dropped 0 (0%)",
    "Statuses 200: 15, 502: 5",
    "Network 20 requests, 25 B sent, 0 B received",
    "Percentiles p99.9 40 ms",
    " min p50 mean p90 p95 p99 max",
    "Latency 2 ms 40 ms 30.5 ms 40 ms 40 ms 40 ms 40 ms",
    "Successes 40 ms 40 ms 40 ms 40 ms 40 ms 40 ms 40 ms",
    "Service time 2 ms 40 ms 30.5 ms 40 ms 40 ms 40 ms 40 ms",
    "Name calls failed dropped p50 p99 max",
    "list 15 0 0 40 ms 40 ms 40 ms",
    "pay 5 5 0 2 ms 2 ms 2 ms",
    "Errors",
    "5 Status 502",
    "Errors of pay",
    "5 Status 502",
    "FAIL error_rate < 0.1 25%",
    "PASS list: p99_latency < 1s 40 ms",
    "FAILED",
  ]);
});

test("the live view has the last second, and the statuses, parts and errors so far", async () => {
  const views = [];
  await run({
    onProgress: (progress) => views.push(formatProgress(progress).replace(/\s+/g, " ")),
  });
  assertEquals(
    views[1],
    "2s/2s 10/s p99 40 ms 20 done 5 failed 0 dropped 0 active Statuses 200: 15, 502: 5 " +
      "Name calls failed dropped p50 p99 max list 15 0 0 40 ms 40 ms 40 ms pay 5 5 0 2 ms 2 ms 2 ms Errors 5 Status 502",
  );
});

test("the page gives a limit on a share as a percentage, and each target's causes", async () => {
  const page = await formatHtmlReport(await run());
  for (
    const text of [
      "error_rate &lt; 10%",
      "1 of 2 checks failed",
      "5 × Status 502",
      "POST http://shop.test/pay",
    ]
  ) {
    assertStringIncludes(page, text);
  }
});

test("the planned rate does not sag in the drain", async () => {
  const report = await simulate({
    phases: constant(100, "3s"),
    scenario: (_, clock) => clock.sleep(400),
  });
  assertEquals((await formatHtmlReport(report)).match(/(?<=Planned: )\w+/g), ["100", "100", "100"]);
});

test("JUnit has a case for each threshold, and one for a run with none", async () => {
  assertMatch(
    formatJunitReport(await run()),
    /tests="2" failures="1" errors="0" time="2"[^]*name="error_rate &#60; 0.1"><failure type="error_rate" message="Measured: 25%"\/>/,
  );
  assertMatch(
    formatJunitReport(await simulate({ phases: constant(1, "1s") })),
    /tests="1" failures="0"/,
  );
});

test("a transcript shows both sides, and masks credentials", async () => {
  const [clock, texts] = [new SimulatedClock(), []];
  const reply = { status: 201, headers: [["set-cookie", "s=abc; Path=/"]], body: "x".repeat(2001) };
  const transport = transcribed(fakeTransport(clock, () => reply), {
    write: (text) => texts.push(text),
    secrets: ["tulip42"],
  });
  const headers = [["authorization", "Bearer abc"], ["cookie", "a=1; b=2"], ["accept", "*/*"]];
  const send = transport.prepare({
    method: "PUT",
    origin: "http://shop.test",
    path: "/tulip42",
    headers,
    body: bytesOf("a\nb"),
  });
  await clock.run(send(new AbortController().signal, { sent() {} }));
  assertEquals(texts, [
    "> PUT http://shop.test/***\n> authorization: Bearer ***\n> cookie: a=***; b=***\n> accept: */*\n>\n> a\n> b\n\n" +
    `< 201\n< set-cookie: s=***; Path=/\n<\n< ${"x".repeat(2000)}\n< (2001 bytes in all)\n`,
  ]);
});

test("a step that was never reached shows no times", async () => {
  const plan = planOf('journey: [{ url: "http://shop.test/a", body: x }, { name: next, url: /b }]');
  assertMatch(formatReport((await play(plan, { answer })).report), /^next +0 +0 +0 +- +- +-$/m);
});
