import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { CidrMap, CidrSet, IpAddress } from "../../src/cidr/mod.ts";
import { fc } from "../support/property.ts";

const bytesOf = (value) => new Uint8Array(Buffer.from(value.toString(16).padStart(32, "0"), "hex"));
const spell = (value, bits) =>
  bits === 32
    ? bytesOf(value).slice(12).join(".")
    : value.toString(16).padStart(32, "0").match(/.{4}/g).join(":");

/** Entries that crowd around a few points, so that they nest and touch. */
function entriesOf(bits) {
  const top = (1n << BigInt(bits)) - 1n;
  const clamp = (value) => value < 0n ? 0n : value > top ? top : value;
  const centres = [0n, top, top / 3n, top / 3n + 70_000n, 0x2001n << BigInt(bits - 16)];
  const address = fc.oneof(
    fc.tuple(fc.constantFrom(...centres), fc.bigInt(-600n, 600n)).map(([a, b]) => clamp(a + b)),
    fc.bigInt(0n, top),
  );
  const prefix = fc.tuple(address, fc.nat(bits)).map(([value, length]) => {
    const host = top >> BigInt(length);
    return { text: `${spell(value, bits)}/${length}`, first: value & ~host, last: value | host };
  });
  const range = fc.tuple(address, address).map(([a, b]) => {
    const [first, last] = a < b ? [a, b] : [b, a];
    return { text: `${spell(first, bits)}-${spell(last, bits)}`, first, last };
  });
  return fc.array(fc.oneof(prefix, prefix, range), { maxLength: 60, size: "max" }).map(
    (entries) => {
      const edges = entries.flatMap(({ first, last }) => [first - 1n, first, last, last + 1n]);
      return { entries, probes: [...centres, ...edges.map(clamp)] };
    },
  );
}

/** The index of the narrowest entry that covers the address, and of the last among equals. */
function linearScan(entries, address) {
  let best;
  entries.forEach(({ first, last }, at) => {
    if (address < first || address > last) return;
    if (best === undefined || last - first <= entries[best].last - entries[best].first) best = at;
  });
  return best;
}

for (const bits of [32, 128]) {
  test(`sets, maps, batches and saved sets agree with a linear scan, for ${bits} bits`, () => {
    fc.assert(
      fc.property(entriesOf(bits), ({ entries, probes: all }) => {
        const probes = all.filter((probe) => bits === 32 || probe >> 32n !== 0xffffn);
        const expected = probes.map((probe) => linearScan(entries, probe));
        const listed = expected.map((at) => at !== undefined);
        const set = new CidrSet(entries.map(({ text }) => text));
        const map = new CidrMap(entries.map(({ text }, at) => [text, at]));
        const texts = probes.map((probe) => spell(probe, bits));
        const batch = bits === 32
          ? Uint32Array.from(probes, Number)
          : Uint8Array.from(probes.flatMap((probe) => [...bytesOf(probe)]));
        assertEquals(texts.map((text) => map.get(text)), expected);
        assertEquals(map.getEach(batch), expected);
        assertEquals(Array.from(set.hasEach(batch), Boolean), listed);
        for (const one of [set, CidrSet.fromBytes(set.toBytes())]) {
          assertEquals(texts.map((text) => one.has(text)), listed);
        }
      }),
      { numRuns: 300 },
    );
  });
}

test("a large map with more values than a byte holds is right at every edge", () => {
  const prefix = (at) => `${10 + (at >> 8)}.${at & 255}.${at % 3 === 0 ? "0.0/16" : "7.0/24"}`;
  const map = new CidrMap(Array.from({ length: 3000 }, (_, at) => [prefix(at), at]));
  for (let at = 0; at < 3000; at++) {
    const block = `${10 + (at >> 8)}.${at & 255}`;
    assertEquals([map.get(`${block}.7.255`), map.get(`${block}.8.0`)], [
      at,
      at % 3 ? undefined : at,
    ]);
  }
});

test("text is an address exactly when the runtime says so, and has one spelling", () => {
  const pieces = [
    "0",
    "1",
    "00a",
    "ffff",
    "FFFF",
    "255",
    "256",
    "12345",
    ":",
    ":",
    "::",
    ".",
    "1.2.3.4",
  ];
  const groups = fc.array(fc.constantFrom("0", "0", "1", "abcd"), { minLength: 8, maxLength: 8 });
  const texts = fc.oneof(
    fc.string({ unit: fc.constantFrom(...pieces) }),
    groups.map((all) => all.join(":")),
  );
  fc.assert(
    fc.property(texts, (text) => {
      const address = IpAddress.parse(text);
      assertEquals(address !== undefined, isIP(text) !== 0, text);
      if (address?.version === 6) assertEquals(`[${address}]`, new URL(`http://[${text}]`).host);
    }),
    { numRuns: 5000 },
  );
});

test("mapped addresses are judged by their bits, and a zone id is dropped", () => {
  const set = new CidrSet(["1.2.3.0/24", "fe80::/10", "::ffff:9.9.9.0/120"]);
  for (const text of ["::ffff:1.2.3.4", "::FFFF:102:304", "fe80::705b:22ce%eth0", "9.9.9.9"]) {
    assertEquals(set.has(text), true, text);
  }
  for (
    const text of ["2001:db8:1234:5678::1.2.3.4", "::1.2.3.4", "001.2.3.4", "1.2.3.4 ", "", null]
  ) {
    assertEquals(set.has(text), false, text);
  }
  const covers = (entry) => ["1.2.3.4", "::1"].map((text) => new CidrSet([entry]).has(text));
  assertEquals([covers("0.0.0.0/0"), covers("::/0")], [[true, false], [false, true]]);
});

test("a bad entry is refused, with its place and its fault", () => {
  const refused = (entry, fault) =>
    assertThrows(() => new CidrSet(["::1", entry]), RangeError, `entries[1] "${entry}" ${fault}`);
  refused("010.1.1.1", "has a leading zero");
  refused("10.0.0.0/33", "needs a prefix length from 0 to 32");
  refused("10.0.0.0/", "needs a prefix length");
  refused("10.0.0.9-10.0.0.1", "ends before it starts");
  refused("10.0.0.1-2001:db8::1", "mixes IPv4 and IPv6");
  refused("example.com", "is not an address");
  assertThrows(() => new CidrSet("10.0.0.0/8"), TypeError, "an array");
});

test("a set saved in version 1 opens, and a damaged or newer one is refused", () => {
  const saved = Uint8Array.from(readFileSync(new URL("fixtures/set-v1.bin", import.meta.url)));
  const set = CidrSet.fromBytes(saved);
  const probes = ["10.1.2.3", "11.0.0.0", "192.0.2.9", "192.0.2.10", "2001:db8::1", "2001:db9::"];
  assertEquals(probes.map((probe) => set.has(probe)), [true, false, true, false, true, false]);
  assertEquals(set.size, 3);
  for (let at = 0; at < saved.length; at++) {
    assertThrows(() => CidrSet.fromBytes(saved.with(at, saved[at] ^ 0x10)), Error, "Cannot load");
    assertThrows(() => CidrSet.fromBytes(saved.subarray(0, at)), Error, "Cannot load");
  }
  assertThrows(() => CidrSet.fromBytes(saved.with(4, 2)), Error, "version 2");
});

test("thousands of small sets live side by side", () => {
  const address = (at) => `10.${at >> 8}.${at & 255}.1`;
  const sets = Array.from({ length: 5000 }, (_, at) => new CidrSet([address(at)]));
  assertEquals(
    sets.filter((set, at) => set.has(address(at)) && !set.has(address(at + 1))).length,
    5000,
  );
});
