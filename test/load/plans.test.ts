import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { parsePlan, PlanError } from "../../src/load/mod.ts";
import { needsRealData, realData } from "../support/needs.ts";
import { simulate } from "./support.ts";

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
