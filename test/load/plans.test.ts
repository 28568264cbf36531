import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { parsePlan, PlanError } from "../../src/load/mod.ts";
import { needsRealData, realData } from "../support/needs.ts";
import { planOf, play, simulate } from "./support.ts";

const PLAN = `# Ação
phases:
  - type: Constant
    duration: 5s
    arrivalRate: 20
target:
  method: get
  url: http://127.0.0.1:1/a?key=secret
thresholds:
  errorRate: 0
`;

test("a plan reads the same however it was saved", () => {
  const plan = parsePlan(PLAN);
  assertEquals([plan.name, plan.thresholds], ["GET http://127.0.0.1:1/a", { errorRate: 0 }]);
  const windows = `\uFEFF${PLAN.replaceAll("\n", "\r\n")}`;
  for (
    const form of [
      windows,
      Buffer.from(windows),
      Buffer.from(windows, "utf16le"),
      Buffer.from(PLAN, "latin1"),
    ]
  ) {
    assertEquals(parsePlan(form), plan);
  }
});

test("a mistake is refused with its file and line", () => {
  const refused = (from, to, line, message) => {
    const error = assertThrows(
      () => parsePlan(PLAN.replace(from, to), { file: "a.yaml" }),
      PlanError,
      message,
    );
    assertEquals(error.message.startsWith(`a.yaml:${line}:`), true, error.message);
  };
  refused("arrivalRate", "arivalRate", 5, "arivalRate");
  refused("5s", "5 parsecs", 4, "duration");
  refused("5s", "5", 4, "duration");
  refused("errorRate: 0", "errorRate: 5", 10, "at most 1");
  refused("thresholds", "treshold", 9, "treshold");
  refused("http://", "ftp://", 8, "target.url");
  refused("  method: get\n", "  method: get\n  method: put\n", 8, "");
  assertThrows(() => parsePlan(PLAN.replace(/target:[^]*/, "")), PlanError, "no default");
  const cyrillic = Buffer.from("\nname: \xcf\xf0\xe8\xe2\xe5\xf2", "latin1");
  assertThrows(
    () => parsePlan(cyrillic),
    PlanError,
    "plan:2: This line has letters whose encoding",
  );
  assertThrows(() => parsePlan(" ".repeat(2 ** 20 + 1)), PlanError, "at most");
});

test("Pulse's sample plans have their exact arrivals", needsRealData("load"), async () => {
  for (
    const [name, total] of Object.entries({
      baseline: 100,
      "mixed-errors": 100,
      "post-json": 50,
      step: 3300,
    })
  ) {
    const { target: _, ...plan } = parsePlan(
      readFileSync(realData("load", "pulse", `${name}.yaml`)),
    );
    const { summary, passed } = await simulate(plan);
    assertEquals([summary.total, passed], [total, true], name);
  }
});

const TARGET = 'target: { url: "http://shop.test" }\n';

test("the keys of Pulse 0.7 are taken where there is such a feature", async () => {
  const warnings = [];
  const plan = planOf(
    `target: { url: "http://shop.test/?a=1", query: { q: load testing, n: 010 }, disableKeepAlives: true }
saturationPolicy: Drop
reporting: { interval: 1s }
stress: { maxRPS: 500, maxP99: 250ms, maxErrorRate: 0, stepRPS: 50 }`,
    { onWarning: (message) => warnings.push(message) },
  );
  assertEquals([plan.maxWait, plan.capacity, plan.thresholds], [0, { from: 10, max: 500 }, {
    maxP99Latency: "250ms",
  }]);
  assertEquals(warnings.map((message) => /^plan:5: .* ignores stepRPS$/.test(message)), [true]);
  const [{ url, headers }] = (await play(plan)).sent;
  assertEquals([url, headers], ["http://shop.test/?a=1&q=load%20testing&n=010", {
    connection: "close",
  }]);
});

test("when the slots are full, Pulse's drop drops and its block waits", async () => {
  for (const [policy, dropped] of [["drop", 2], ["block", 0]]) {
    const plan = planOf(`${TARGET}maxConcurrency: 1\nsaturationPolicy: ${policy}`, { count: 3 });
    assertEquals(
      (await play(plan, { answer: () => ({ ms: 9000 }) })).report.summary.dropped,
      dropped,
    );
  }
});

test("Pulse's other keys are refused by name", () => {
  assertThrows(
    () => planOf(`${TARGET}workers: [a]`),
    PlanError,
    "plan:3: workers is a key of Pulse",
  );
  for (const key of ["multipart", "message", "maxIdleConns"]) {
    const yaml = `target:\n  url: ws://shop.test\n  ${key}: 1`;
    assertThrows(() => planOf(yaml), PlanError, `plan:4: target.${key} is a key of Pulse`);
  }
});

test("what pasting does to a plan is named", () => {
  assertThrows(
    () => parsePlan(`\`\`\`yaml\n${PLAN}\`\`\``),
    PlanError,
    "plan:1: This line is a Markdown fence",
  );
  assertThrows(
    () => parsePlan(PLAN.replace("    duration", "\u00a0 \u00a0 duration")),
    PlanError,
    "plan:4: This line has a no-break",
  );
  assertThrows(() => planOf(`${TARGET}closed: { requests: 1,000 }`), PlanError, "no comma");
});

test("a no-break space after a key is named", () => {
  const pasted = PLAN.replace("method: get", "method:\u00a0get");
  assertThrows(() => parsePlan(pasted), PlanError, "plan:7: This line has a no-break");
});

test("the drain allows for a journey's timeouts and pauses", () => {
  const plan = planOf(`${TARGET}journey: [{ url: /a, think: [1s, 1m] }, { url: /b, timeout: 5s }]`);
  assertEquals(plan.drainTimeout, 96_000);
});
