import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Histogram } from "../../src/histogram/mod.ts";
import { fc } from "../support/property.ts";

// Under 2,048 every value has a slot of its own, so a sorted list gives the exact answer.
const value = fc.integer({ min: 0, max: 2047 });
const values = fc.array(value, { maxLength: 400, size: "max" });
const filled = (list) => list.reduce((it, one) => (it.record(one), it), new Histogram());
const CHANGES = {
  record: (histogram, kept, list) =>
    list.slice(0, 9).map((one) => (histogram.record(one), one)).concat(kept),
  weighted: (histogram, kept, [one = 0]) => (histogram.record(one, 3), [one, one, one, ...kept]),
  batch: (histogram, kept, list) => (histogram.recordAll(list), [...list, ...kept]),
  merge: (histogram, kept, list) => (histogram.merge(filled(list)), [...list, ...kept]),
  subtract: (
    histogram,
    kept,
    { length },
  ) => (histogram.subtract(filled(kept.slice(0, length))), kept.slice(length)),
  reset: (histogram) => (histogram.reset(), []),
};

test("a percentile is right whatever was asked and changed before it", () => {
  const change = fc.constantFrom(...Object.keys(CHANGES));
  const percent = fc.constantFrom(6.25, 25, 50, 75, 93.75, 100);
  fc.assert(
    fc.property(fc.array(fc.tuple(change, values, percent)), (steps) => {
      const histogram = new Histogram();
      let kept = [];
      for (const [name, list, asked] of steps) {
        kept = CHANGES[name](histogram, kept, list);
        const wanted = kept.toSorted((a, b) => a - b)[Math.ceil(kept.length * asked / 100) - 1];
        assertEquals(histogram.percentile(asked), wanted ?? 0);
      }
    }),
    { numRuns: 300 },
  );
});
