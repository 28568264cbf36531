import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { CidrMap } from "../../src/cidr/mod.ts";
import { maxmindAsns, maxmindCountries, setAsnRules } from "../../src/ipguard/maxmind/mod.ts";
import { guarded } from "./support.ts";

const bytesOf = (text) => [...new TextEncoder().encode(text)];

/** A value in the data format of the MaxMind DB specification. */
function encoded(value) {
  if (typeof value === "string") return [2 << 5 | value.length, ...bytesOf(value)];
  if (typeof value === "number") {
    return [
      6 << 5 | 4,
      ...[24, 16, 8, 0].map((by) => value >>> by & 255),
    ];
  }
  const pairs = Object.entries(value);
  return [7 << 5 | pairs.length, ...pairs.flat().flatMap(encoded)];
}

/** A file of one node, in which 128.0.0.0/1 has `record` and the rest nothing. */
function mmdb(record) {
  const metadata = { node_count: 1, record_size: 24, ip_version: 4, database_type: "Test" };
  const tree = [0, 0, 1, 0, 0, 17, ...Array(16).fill(0)];
  const marker = [0xab, 0xcd, 0xef, ...bytesOf("MaxMind.com")];
  return Uint8Array.from([...tree, ...encoded(record), ...marker, ...encoded(metadata)]);
}

test("a country is read as MaxMind, DB-IP and IPinfo write it", () => {
  for (
    const record of [{ country: { iso_code: "JP" } }, { country: "JP", country_name: "Japan" }, {
      country: "Japan",
      country_code: "JP",
    }]
  ) {
    assertEquals(["192.0.2.1", "10.0.0.1"].map(maxmindCountries(mmdb(record))), ["JP", undefined]);
  }
});

test("an ASN is read as MaxMind, DB-IP and IPinfo write it", () => {
  const number = { autonomous_system_number: 64496 };
  for (const record of [number, { traits: number }, { asn: "AS64496" }]) {
    assertEquals(["192.0.2.1", "10.0.0.1"].map(maxmindAsns(mmdb(record))), [64496, undefined]);
  }
});

test("a file is refused for what its records lack, whatever it is called", () => {
  assertThrows(() => maxmindCountries(mmdb({ asn: "AS64496" })), Error, "has no countries");
  assertThrows(() => maxmindCountries(mmdb({ country: "Japan" })), Error, "has no countries");
  assertThrows(() => maxmindAsns(mmdb({ country: "JP" })), Error, "has no autonomous systems");
});

test("autonomous systems are blocked or allowed, and local addresses need none", () => {
  const lookup = new CidrMap([["192.0.2.0/24", 64496], ["198.51.100.0/24", 64497]]);
  const { guard, reason } = guarded();
  const blocked = (rules) => {
    setAsnRules(guard, { lookup, ...rules });
    return ["192.0.2.1", "198.51.100.1", "203.0.113.1", "10.0.0.1"].map((it) =>
      reason(it) === "asn"
    );
  };
  assertEquals(blocked({ block: [64496] }), [true, false, false, false]);
  assertEquals(blocked({ block: [0] }), [false, false, true, false]);
  assertEquals(blocked({ allow: [64496] }), [false, true, true, false]);
});

test("a rule by ASN that cannot be applied lets nobody in unnoticed", () => {
  const { guard, reason, warnings } = guarded();
  const lookup = () => "AS64496";
  assertThrows(() => setAsnRules(guard, { lookup }), TypeError, "either block or allow");
  assertThrows(() => setAsnRules(guard, { lookup, block: ["AS64496"] }), TypeError, "block[0]");
  setAsnRules(guard, { lookup, block: [64496] });
  assertEquals([reason("192.0.2.1"), reason("10.0.0.1"), warnings()], ["asn", undefined, [
    "ASN_FAILED",
  ]]);
});
