import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertNotEquals,
  assertThrows,
} from "@std/assert";
import { Random } from "../../src/core/mod.ts";
import { fc } from "../support/property.ts";

test("stored seeds still give their version 1 sequences", () => {
  const stored = JSON.parse(
    readFileSync(new URL("fixtures/random-v1.json", import.meta.url), "utf8"),
  );
  assertEquals(stored.length, 4);
  for (const { seed, draws } of stored) {
    const random = new Random(seed);
    assertEquals(
      [
        random.uint32(),
        random.float(),
        random.int(-5, 1e12),
        random.chance(0.5),
        random.shuffle([1, 2, 3, 4, 5]),
        random.fork().uint32(),
      ],
      draws,
    );
  }
});

test("seeds that differ only in their high bits or sign give other sequences", () => {
  const firsts = [1, -1, 2 ** 32 + 1, 2 ** 52 + 1].map((seed) => new Random(seed).float());
  assertEquals(new Set(firsts).size, 4);
  assertNotEquals(new Random().seed, new Random().seed);
});

test("int stays within its bounds", () => {
  fc.assert(fc.property(fc.maxSafeInteger(), fc.integer(), fc.nat(), (seed, min, span) => {
    const value = new Random(seed).int(min, min + span);
    assert(Number.isInteger(value) && value >= min && value <= min + span);
  }));
});

test("every order of a shuffle is about as likely", () => {
  const random = new Random(1);
  const orders = Map.groupBy(
    Array.from({ length: 24_000 }),
    () => random.shuffle([1, 2, 3]).join(),
  );
  assertEquals(orders.size, 6);
  for (const draws of orders.values()) assertAlmostEquals(draws.length, 4000, 250);
});

test("chance keeps to its probability, and sample repeats nothing", () => {
  const random = new Random(2);
  const hits = (probability) =>
    Array.from({ length: 10_000 }).filter(() => random.chance(probability)).length;
  assertEquals([hits(0), hits(1)], [0, 10_000]);
  assertAlmostEquals(hits(0.2), 2000, 160);
  assertEquals(random.sample([1, 2, 3], 9).sort(), [1, 2, 3]);
  assertEquals(new Set(random.sample([1, 2, 3, 4], 2)).size, 2);
});

test("mistakes are named", () => {
  assertThrows(() => new Random(0.5), RangeError, "seed must be an integer, got 0.5");
  assertThrows(() => new Random(1).int(2, 1), RangeError, "max must be at least 2");
  assertThrows(() => new Random(1).chance(2), RangeError, "probability");
  assertThrows(() => new Random(1).pick([]), RangeError, "empty");
});
