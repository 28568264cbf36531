import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { formatDuration, parseDuration } from "../../src/core/mod.ts";
import { fc } from "../support/property.ts";

test("durations are read exactly", () => {
  const cases = {
    "0": 0,
    "1.1s": 1100,
    "1m30s": 90_000,
    " 1h 5m ": 3_900_000,
    ".5ms": 0.5,
    "250µs": 0.25,
    "2w": 1_209_600_000,
  };
  for (const [text, ms] of Object.entries(cases)) assertEquals(parseDuration(text), ms, text);
  assertEquals(parseDuration(12.5), 12.5);
});

test("what is not a duration is refused by name", () => {
  for (
    const bad of ["", "10", "s", "1x", "1s2", "-1s", "1e3ms", "1M", "5 minutes", NaN, Infinity, -1]
  ) {
    assertThrows(() => parseDuration(bad, "banTime"), RangeError, "banTime must be");
  }
  for (const bad of [null, undefined, {}, 1n]) assertThrows(() => parseDuration(bad), TypeError);
});

test("formatDuration writes what parseDuration reads", () => {
  assertEquals([0, 0.25, 999, 1500, 90_000, 86_400_000].map(formatDuration), [
    "0s",
    "0.25ms",
    "999ms",
    "1.5s",
    "1m30s",
    "1d",
  ]);
  fc.assert(fc.property(fc.nat(), (ms) => assertEquals(parseDuration(formatDuration(ms)), ms)));
});
