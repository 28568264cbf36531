import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { marshalItem, unmarshalItem } from "../../src/aws/dynamo/marshal.ts";
import { DynamoNumber } from "../../src/aws/mod.ts";
import { fc } from "../support/property.ts";

const read = (N) => unmarshalItem({ n: { N } }).n;

/** The exact value of a decimal, times 10^200. */
function exactly(text) {
  const [mantissa, exponent = 0] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  return BigInt(whole + fraction) * 10n ** BigInt(200 + Number(exponent) - fraction.length);
}

test("every number that DynamoDB holds is read and written back unchanged", () => {
  const digits = fc.integer({ min: 1, max: 38 }).chain((n) =>
    fc.bigInt(1n - 10n ** BigInt(n), 10n ** BigInt(n) - 1n)
  );
  fc.assert(
    fc.property(digits, fc.integer({ min: -90, max: 80 }), (mantissa, exponent) => {
      const text = `${mantissa}E${exponent}`;
      assertEquals(exactly(marshalItem("item", { n: read(text) }).n.N), exactly(text));
    }),
    { numRuns: 1000 },
  );
});

test("a number gets the plainest type that is exact", () => {
  assertEquals(
    ["0.10", "1e3", "9007199254740991", "-9007199254740992", "1e30", "0.10000000000000001"].map(
      read,
    ),
    [0.1, 1000, 2 ** 53 - 1, -(2n ** 53n), 10n ** 30n, new DynamoNumber("0.10000000000000001")],
  );
});

test("what would be rounded or changed is refused, with its path", () => {
  const cycle = {};
  cycle.again = cycle;
  const refused = [
    2 ** 53,
    NaN,
    1e-131,
    10n ** 38n + 1n,
    new Date(0),
    new Map(),
    new Set(),
    new Set([1, "a"]),
    undefined,
    cycle,
  ];
  for (const value of refused) {
    assertThrows(() => marshalItem("item", { a: [value] }), Error, "item.a.0");
  }
});

test("an attribute named __proto__ stays an attribute", () => {
  const item = unmarshalItem(marshalItem("item", JSON.parse('{"__proto__":{"admin":true}}')));
  assertEquals([item.admin, Object.keys(item)], [undefined, ["__proto__"]]);
});
