import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { RuleSet } from "../../src/decision/mod.ts";
import { runProcess, script } from "../support/processes.ts";
import { fc } from "../support/property.ts";

function outcome(schema, rule, input) {
  return new RuleSet({ schema, rules: { rule } }).evaluate("rule", input);
}

test("plain JavaScript values become the declared CEL types", () => {
  const cases = [
    ["int", 7, "x + 1 == 8 && x / 2 == 3"],
    ["int", 2n ** 62n, "x > 4611686018427387903"],
    ["double", 7, "x / 2.0 == 3.5 && x == 7 && 7 == x && x != 8 && x > 6"],
    ["bool", false, "!x"],
    ["string", "ação", 'size(x) == 4 && x.replace("ç", "c").startsWith("ac")'],
    ["bytes", Uint8Array.of(97), 'x == b"a"'],
    ["timestamp", new Date("2026-03-01T12:00:00Z"), 'string(x) == "2026-03-01T12:00:00Z"'],
    ["timestamp", "2026-03-01T09:00:00-03:00", 'x == timestamp("2026-03-01T12:00:00Z")'],
    ["timestamp", new Date(-1), "x.getFullYear() == 1969 && x.getMilliseconds() == 999"],
    ["duration", "1m30s", 'x == duration("90s")'],
    ["duration", -1500, 'x == duration("-1.5s")'],
    [["string"], ["a", "b"], '"b" in x && x.map(s, s + "!")[0] == "a!"'],
    ["map<int>", { a: 1 }, 'x.a + 1 == 2 && !("constructor" in x)'],
    [{ a: [{ n: "int" }] }, { a: [{ n: 1, more: () => {} }] }, "x.a.all(item, item.n + 1 == 2)"],
    ["dyn", { a: [1, null], constructor: 1, $typeName: "x" }, "x.a[0] == 1 && x.a[1] == null"],
  ];
  for (const [type, x, rule] of cases) {
    assertEquals(outcome({ x: type }, rule, { x }), { rule: "rule", passed: true }, rule);
  }
});

test("a value of the wrong type is an error, even in a rule that would be true", () => {
  const circular = {};
  circular.self = circular;
  const cases = [
    ["string", undefined, "x is missing"],
    ["string", null, "x must be a string"],
    ["double", "hunter2", "x must be a finite number, got a value of type string"],
    ["double", NaN, "finite"],
    ["int", 1.5, "whole"],
    ["int", 2 ** 53, "whole"],
    ["int", 2n ** 63n, "whole"],
    ["bool", "false", "true or false"],
    ["timestamp", new Date(NaN), "Date"],
    ["timestamp", "2026-02-30T00:00:00Z", "RFC 3339"],
    ["timestamp", "2026-03-01T12:00:00", "RFC 3339"],
    ["duration", "soon", "duration"],
    [[{ n: "int" }], [{ n: 1 }, {}], "x.1.n is missing"],
    ["map<int>", new Map([["a", 1]]), "plain object"],
    ["dyn", circular, "levels deep"],
  ];
  for (const [type, x, reason] of cases) {
    const { passed, error } = outcome({ x: type }, "true || dyn(x) == 1", { x });
    assertEquals(passed, false, reason);
    assertStringIncludes(error.message, reason);
    assert(!error.message.includes("hunter2"));
  }
});

test("an optional variable is null when absent, and an optional field is tested with has", () => {
  const schema = {
    "coupon?": "string",
    "tags?": ["string"],
    "since?": "timestamp",
    "home?": { city: "string" },
    user: { "email?": "string" },
  };
  const rule =
    "coupon == null && tags == null && since == null && home == null && !has(user.email)";
  assert(outcome(schema, rule, { user: {} }).passed);
  assert(outcome(schema, rule, { coupon: null, user: { email: null } }).passed);
  assertEquals(outcome(schema, rule, { user: { email: "a" } }), { rule: "rule", passed: false });
  assert(outcome(schema, 'coupon != null && coupon == ""', { coupon: "" }).passed);
  assert(outcome(schema, 'user.email != "a"', { user: {} }).error);
});

test("an instance of a class is input too", () => {
  class Order {
    get total() {
      return 5;
    }
  }
  assert(outcome({ total: "int" }, "total == 5", new Order()).passed);
});

test("integer arithmetic agrees with BigInt, and overflow is an error", () => {
  const rules = new RuleSet({
    schema: { a: "int", b: "int", c: "int" },
    rules: { product: "a * b > c" },
  });
  fc.assert(fc.property(fc.maxSafeInteger(), fc.integer(), fc.integer(), (a, b, c) => {
    const product = BigInt(a) * BigInt(b);
    const fits = BigInt.asIntN(64, product) === product;
    const { passed, error } = rules.evaluate("product", { a, b, c });
    assertEquals([passed, error === undefined], [fits && product > c, fits]);
  }));
});

test("the parts of a time depend on the rule's zone, never on the machine's", async () => {
  for (const TZ of ["America/New_York", "Asia/Kolkata"]) {
    const { stdout, stderr } = await runProcess(script("test/decision/zones.ts"), { env: { TZ } });
    assertEquals(stdout.trim(), "failed: []", stderr);
  }
});
