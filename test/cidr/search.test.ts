import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flatten } from "../../src/cidr/flatten.ts";
import { IpAddress } from "../../src/cidr/mod.ts";
import { EntryReader } from "../../src/cidr/ranges.ts";
import { EdgeSearch } from "../../src/cidr/search.ts";
import { fc } from "../support/property.ts";

// Few distinct words, so that addresses often fall inside ranges and on their ends.
const word = fc.constantFrom(0n, 1n, 2n, 0x7fffffffn, 0x80000000n, 0xfffffffen, 0xffffffffn);
const wide = fc.array(word, { minLength: 4, maxLength: 4 })
  .map((words) => words.reduce((sum, next) => sum << 32n | next));
const hex = (value, digits) => value.toString(16).padStart(digits, "0");
const FAMILIES = {
  IPv4: {
    number: word,
    text: (value) => hex(value, 8).match(/../g).map((byte) => parseInt(byte, 16)).join("."),
    batch: (value) => Uint32Array.of(Number(value)),
  },
  IPv6: {
    number: wide,
    text: (value) => hex(value, 32).match(/..../g).join(":"),
    batch: (value) => Uint8Array.from(hex(value, 32).match(/../g), (byte) => parseInt(byte, 16)),
  },
};

function searchOf(entries) {
  const reader = new EntryReader(entries);
  for (const entry of entries) reader.add(entry, 1);
  return new EdgeSearch(flatten(reader.ipv4), flatten(reader.ipv6));
}

for (const [family, { number, text, batch }] of Object.entries(FAMILIES)) {
  test(`without WASM, an ${family} address is found just when a range holds it`, () => {
    const range = fc.tuple(number, number).map(([a, b]) => a < b ? [a, b] : [b, a]);
    fc.assert(fc.property(fc.array(range, { maxLength: 6 }), number, (ranges, address) => {
      const search = searchOf(ranges.map((ends) => ends.map(text).join("-")));
      const wanted = +ranges.some(([first, last]) => first <= address && address <= last);
      const found = [search.find(text(address)), search.find(IpAddress.parse(text(address)))];
      search.findAll(batch(address), (values) => found.push(...values));
      assertEquals(found, [wanted, wanted, wanted]);
    }));
  });
}

test("without WASM, a mapped address is its IPv4 address, and junk is in no set", () => {
  const search = searchOf(["192.0.2.0/24"]);
  assertEquals(["::ffff:192.0.2.7", "::192.0.2.7", "junk", 7].map((it) => search.find(it)), [
    1,
    0,
    0,
    0,
  ]);
});
