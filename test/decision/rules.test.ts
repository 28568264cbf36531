import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { RuleSet } from "../../src/decision/mod.ts";

const schema = {
  kind: "string",
  amount: "double",
  count: "int",
  at: "timestamp",
  items: [{ price: "double", "note?": "string" }],
  extra: "dyn",
};
const rules = new RuleSet({
  schema: { kind: "string", amount: "double", count: "int" },
  rules: {
    "is-pj": 'kind == "PJ"',
    "high-value": "amount > 10000",
    "even-split": "10 % count == 0",
  },
});

test("one rule is evaluated by name, from the variables that it uses", () => {
  assertEquals(rules.evaluate("is-pj", { kind: "PJ" }), { rule: "is-pj", passed: true });
  assertEquals(rules.evaluate("is-pj", { kind: "PF" }), { rule: "is-pj", passed: false });
});

test("a decision answers passed, failed, any, all and none", () => {
  const summary = (input) => {
    const decision = rules.evaluateAll(input);
    return [decision.any(), decision.all(), decision.none()];
  };
  assertEquals(summary({ kind: "PJ", amount: 20000, count: 5 }), [true, true, false]);
  assertEquals(summary({ kind: "PJ", amount: 1, count: 5 }), [true, false, false]);
  assertEquals(summary({ kind: "PF", amount: 1, count: 3 }), [false, false, true]);

  const decision = rules.evaluateAll({ kind: "PJ", amount: 1, count: 5 });
  assertEquals([decision.passed("is-pj"), decision.failed("high-value")], [true, true]);
  assertEquals(decision.passedRules, ["is-pj", "even-split"]);
  assertEquals(decision.failedRules, ["high-value"]);
  assertEquals(JSON.stringify(decision), '{"is-pj":true,"high-value":false,"even-split":true}');
});

test("with no rules, all is false", () => {
  const decision = new RuleSet({ schema: {}, rules: {} }).evaluateAll({});
  assertEquals([decision.any(), decision.all(), decision.none()], [false, false, true]);
});

test("a rule with an error has not passed, says why, and spares the others", () => {
  const decision = rules.evaluateAll({ kind: "PJ", amount: 20000, count: 0 });
  assertEquals([decision.failedRules, decision.all()], [["even-split"], false]);
  const [error] = decision.errors;
  assertEquals([error.code, error.rule], ["RULE_ERROR", "even-split"]);
  assertStringIncludes(error.message, "by zero");
  assertEquals(rules.evaluateAll(undefined).errors.length, 3);
});

test("a misspelt rule name is an error, not a quiet false", () => {
  assertThrows(() => rules.evaluate("is_pj", {}), RangeError, "one of is-pj, high-value");
  assertThrows(() => rules.evaluateAll({}).failed("toString"), RangeError, '"toString"');
});

test("a rule that cannot work is refused at construction, by name", () => {
  const refusals = {
    'knid == "PJ"': "knid",
    "items.all(item, item.prise > 1)": "prise",
    "items.exists(item, has(item.ntoe))": "ntoe",
    "kind > 1": "string > int",
    "amount * 2 > 1": "double * int",
    "kind == null": "string == null",
    "amount + 1.0": "must give a bool, and it gives double",
    "extra.flag": "must give a bool, and it gives dyn",
    "kind ==": "Unexpected",
    "kind.shout()": "shout",
    'bytes(kind).hex() == ""': "no function hex()",
    'kind.matches("(")': "missing closing )",
    'kind.matches("(?=a)")': "unsupported",
    'at > timestamp("yesterday")': "is not a timestamp",
    'at - at > duration("1d")': "is not a duration",
    'at.getHours("America/Recif") > 8': "America/Recif",
  };
  for (const [expression, reason] of Object.entries(refusals)) {
    const build = () => new RuleSet({ schema, rules: { bad: expression } });
    assertStringIncludes(
      assertThrows(build, TypeError, 'Rule "bad"').message.split("\n")[0],
      reason,
    );
  }
});

test("a bad schema is refused, with the place of the mistake", () => {
  const refusals = [
    [{ a: "number" }, "schema.a must be one of string"],
    [{ a: [{ b: "map<float>" }] }, "schema.a.0.b"],
    [{ a: [] }, "schema.a"],
    [{ "a-b": "int" }, "letters, digits and underscores"],
    [{ type: "string" }, "schema.type is a name that CEL keeps"],
    [undefined, "schema must be an object"],
  ];
  for (const [schema, reason] of refusals) {
    assertThrows(() => new RuleSet({ schema, rules: {} }), TypeError, reason);
  }
  assertThrows(() => new RuleSet({ schema, rules: { a: true } }), TypeError, 'Rule "a"');
});

test("matches is RE2: a pattern that would backtrack for ever finishes", () => {
  const patterns = new RuleSet({
    schema: { text: "string", pattern: "string" },
    rules: {
      nested: 'text.matches("^(a+)+$")',
      given: "matches(text, pattern)",
      syntax: String.raw`text.matches(r"(?i)^\p{L}[[:alpha:]]")`,
    },
  });
  const decision = patterns.evaluateAll({ text: `${"a".repeat(20_000)}!`, pattern: "^(a|aa)+$" });
  assertEquals([decision.passedRules, decision.errors], [["syntax"], []]);
  assert(patterns.evaluate("given", { text: "xaby", pattern: "ab" }).passed);
  assert(patterns.evaluate("given", { text: "a", pattern: "(" }).error);
});
