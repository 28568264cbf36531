import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { RuleSet } from "../../src/decision/mod.ts";
import { runConformance } from "./conformance.ts";

/** What the manual lists as refused, by the names of cel-spec's tests. */
const REFUSED = [
  /unbound_is_runtime_error|receiver_function_names/,
  /mixed_type|short_circuit_type|not_eq_list_length/,
  /map_has|list_empty/,
  /quoted_map_fields|qualified_identifier_resolution/,
  /bytes_literals\/(upper_)?raw/,
  /string_ext\/quote/,
  /add_time_to_duration/,
];

test("no conformance test of the core or the string extension gets another answer", {
  timeout: 120_000,
}, () => {
  const { agrees, differs = [], refused } = runConformance();
  assertEquals(differs, []);
  assertEquals(refused.filter(({ name }) => !REFUSED.some((kind) => kind.test(name))), []);
  assertEquals([agrees.length, refused.length], [1210, 73]);
});

/** What a rule gives for the JSON value `x`: true, false or "error". */
function outcome(rule, x = null, type = "dyn") {
  const { passed, error } = new RuleSet({ schema: { x: type }, rules: { rule } }).evaluate("rule", {
    x,
  });
  return error ? "error" : passed;
}

const holds = (...rules) => assertEquals(rules.filter((rule) => outcome(rule) !== true), []);

test("text that is not a value of the type is an error", () => {
  const bad = {
    int: ["", " 1", "0x10", "1.0", "1_000", "9223372036854775808"],
    uint: ["", "-1", "0b1", "18446744073709551616"],
    double: ["", " ", "1,000.50", "0x10", "1e999", "12abc"],
    duration: ["", "-", "1"],
    timestamp: ["2026-02-30T00:00:00Z", "2026-01-01T24:00:00Z"],
  };
  for (const [type, texts] of Object.entries(bad)) {
    assertEquals(
      texts.filter((text) => outcome(`${type}(x) == ${type}(x)`, text) !== "error"),
      [],
      type,
    );
  }
  holds('int("+007") == 7', 'double("-.5e1") == -5.0', 'double("-Inf") < -1e308');
});

test("a timestamp from an int is in seconds, within the years 1 to 9999", () => {
  holds('timestamp(1700000000) == timestamp("2023-11-14T22:13:20Z")', "int(timestamp(-1)) == -1");
  assertEquals(outcome("int(timestamp(x)) > 0", 1_700_000_000_000, "int"), "error");
});

test("a timestamp in the input keeps its nanoseconds", () => {
  const rule = 'x - timestamp("2026-01-01T00:00:00Z") == duration("1001ns")';
  assertEquals(outcome(rule, "2026-01-01T00:00:00.0000010019Z", "timestamp"), true);
});

test("a key whose value is null is present", () => {
  for (
    const rule of ['"a" in x', "has(x.a)", "!has(x.b)", "[x].all(y, has(y.a))", "1 in {1: null}"]
  ) {
    assertEquals(outcome(rule, { a: null }), true, rule);
  }
});

test("only a whole number indexes a list", () => {
  assertEquals([1, true, 0.5, "1", null].map((x) => outcome("[7, 8][x] == 8", x)), [
    true,
    ...Array(4).fill("error"),
  ]);
});

test("text is counted and ordered by code points", () => {
  holds(
    '"𠮷田x".charAt(0) == "𠮷" && "𠮷田x".charAt(3) == ""',
    '"𠮷田x".substring(1, 2) == "田"',
    '"𠮷x𠮷x".indexOf("x", 2) == 3 && "𠮷x𠮷x".lastIndexOf("x", 2) == 1',
    '"".indexOf("", 0) == 0',
    '"𠮷田".split("") == ["𠮷", "田"]',
    String.raw`"\uFF61" < "𠮷" && "𠮷" >= "\uFF61" && !("𠮷" <= "\uFF61") && !("\uFF61" > "𠮷")`,
    String.raw`size(string(b"\xEF\xBB\xBFa")) == 2`,
  );
  assertEquals(outcome('"𠮷".substring(2) == ""'), "error");
});

test("split and replace count as Go's do", () => {
  holds(
    '"a=b=c".split("=", 2) == ["a", "b=c"] && "abc".split("", 2) == ["a", "bc"]',
    '"aaa".replace("a", "b", -1) == "bbb" && "aaa".replace("a", "b", 0) == "aaa"',
    '"a𠮷".replace("", "-") == "-a-𠮷-" && "ab".replace("", "-", 2) == "-a-b"',
  );
});

test("format rounds as C's printf does, and sorts keys by code points", () => {
  holds(
    '"%.2f %.0f %.0f %.1f %e".format([2.675, 2.5, 3.5, 1e21, 0.00001]) == "2.67 2 4 1000000000000000000000.0 1.000000e-05"',
    '"%s".format([[{"a": 1, "B": 2}]]) == "[{B: 2, a: 1}]"',
  );
});

test("a uint is divided over its whole range", () => {
  holds("18446744073709551615u / 1u == 18446744073709551615u");
});

test("comments and a leading point are read, and left alone in strings", () => {
  holds(
    "// one\n// two\n.5 == 0.5 // three",
    String.raw`size("// .5") + size(r"\d") + size('''' .5''') == 11`,
  );
});

test("a number of any kind is found in a list of ints", () => {
  assertEquals(["double", "int", "dyn"].map((type) => outcome("x in [100, 200]", 200, type)), [
    true,
    true,
    true,
  ]);
});
