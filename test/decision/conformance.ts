// Runs cel-spec's conformance tests as rules. A rule gives a bool, so each expression is compared
// with its expected value, and with that value's type.
import { tests } from "@bufbuild/cel-spec/testdata/conformance.js";
import { RuleSet } from "../../src/decision/mod.ts";

const FILES = [
  "basic",
  "comparisons",
  "conversions",
  "fields",
  "fp_math",
  "integer_math",
  "lists",
  "logic",
  "macros",
  "parse",
  "plumbing",
  "string",
  "string_ext",
  "timestamps",
];

const unsupported = () => {
  throw new RangeError("no rule can be given this value");
};
const hex = (code, digits) => code.toString(16).padStart(digits, "0");
const bytesOf = (base64) => Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
const doubleOf = (value) =>
  typeof value === "string"
    ? `(${Math.sign(Number(value)) || 0}.0 / 0.0)`
    : `${value}`.replace(/^-?\d+$/, "$&.0");

/** For each kind of value: its CEL type, and how to write it. */
const KINDS = {
  nullValue: ["null_type", () => "null"],
  boolValue: ["bool", String],
  int64Value: ["int", String],
  uint64Value: ["uint", (value) => `${value}u`],
  doubleValue: ["double", doubleOf],
  stringValue: [
    "string",
    (text) => `"${Array.from(text, (char) => `\\U${hex(char.codePointAt(0), 8)}`).join("")}"`,
  ],
  bytesValue: [
    "bytes",
    (base64) => `b"${Array.from(bytesOf(base64), (byte) => `\\x${hex(byte, 2)}`).join("")}"`,
  ],
  typeValue: [
    "type",
    (name) =>
      name.replace(
        /^google.*\.(\w+)$/,
        (_, kind) => `type(${kind.toLowerCase()}(${kind === "Duration" ? '"1s"' : 0}))`,
      ),
  ],
  listValue: ["list", ({ values = [] }) => `[${values.map(literalOf)}]`],
  mapValue: [
    "map",
    ({ entries = [] }) =>
      `{${entries.map(({ key, value }) => `${literalOf(key)}: ${literalOf(value)}`)}}`,
  ],
};

function literalOf(value) {
  const [[kind, inner]] = Object.entries(value);
  return (KINDS[kind] ?? unsupported())[1](inner);
}

/** A variable's declared type and its value, as a user would give them. */
function variableOf(value) {
  const [[kind, inner]] = Object.entries(value ?? unsupported());
  const plain = (item) => variableOf(item)[1];
  const field = ({ key, value }) => [key.stringValue ?? unsupported(), plain(value)];
  const make = {
    nullValue: () => ["dyn", null],
    boolValue: () => ["bool", inner],
    int64Value: () => ["int", BigInt(inner)],
    doubleValue: () => ["double", inner],
    stringValue: () => ["string", inner],
    bytesValue: () => ["bytes", bytesOf(inner)],
    listValue: () => [["dyn"], (inner.values ?? []).map(plain)],
    mapValue: () => ["map<dyn>", Object.fromEntries((inner.entries ?? []).map(field))],
    objectValue: () => [
      /Timestamp|Duration/.exec(inner["@type"])?.[0].toLowerCase() ?? unsupported(),
      inner.value,
    ],
  };
  return (make[kind] ?? unsupported)();
}

function ruleOf({ expr, value = { boolValue: true }, evalError }) {
  const own = `dyn(${expr}\n)`;
  if (evalError) return `${own} == null`;
  if (value.doubleValue === "NaN") return `${own} != ${own}`;
  const [type] = KINDS[Object.keys(value)[0]] ?? unsupported();
  return `${own} == dyn(${literalOf(value)}) && type(${own}) == ${type}`;
}

/** `"agrees"`, `"differs"`, `"refused"` when the set is made, or `"left out"`. */
function outcomeOf(test) {
  let rule, variables, rules;
  try {
    if (test.container || /TestAllTypes|google\.protobuf\.\w+\{/.test(test.expr)) unsupported();
    rule = ruleOf(test);
    variables = Object.entries(test.bindings ?? {}).map((
      [name, { value }],
    ) => [name, ...variableOf(value)]);
  } catch {
    return "left out";
  }
  const column = (at) =>
    Object.fromEntries(variables.map((variable) => [variable[0], variable[at]]));
  try {
    rules = new RuleSet({ schema: column(1), rules: { rule } });
  } catch {
    return test.evalError ? "agrees" : "refused";
  }
  const { passed, error } = rules.evaluate("rule", column(2));
  return (test.evalError ? error : passed) ? "agrees" : "differs";
}

/** Each test's name and expression, by its outcome. */
export function runConformance() {
  const results = tests.suites.filter(({ name }) => FILES.includes(name)).flatMap((file) =>
    file.suites.flatMap((section) =>
      (section.tests ?? []).map(({ original }) => ({
        name: `${file.name}/${section.name}/${original.name}`,
        expr: original.expr,
        outcome: outcomeOf(original),
      }))
    )
  );
  return Object.groupBy(results, ({ outcome }) => outcome);
}
