import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import hdr from "hdr-histogram-js";
import { Random } from "../../src/core/mod.ts";
import { formatPercentiles, Histogram } from "../../src/histogram/mod.ts";
import { fc } from "../support/property.ts";
import { bucketOf, bucketsOf, percentileOf } from "./oracle.ts";
import { histogramOf, layouts, stateOf, valueLists } from "./support.ts";

const percents = fc.array(
  fc.oneof(fc.constantFrom(0, 50, 99.9, 100), fc.double({ min: 0, max: 100, noNaN: true })),
);

test("every way of recording agrees with a sorted array", () => {
  const ways = [
    (histogram, values) => values.forEach((value) => histogram.record(value)),
    (histogram, values) => values.forEach((value) => histogram.record(value, 1)),
    (histogram, values) => histogram.recordAll(Float64Array.from(values)),
  ];
  fc.assert(fc.property(layouts, valueLists, percents, (layout, values, asked) => {
    const expected = asked.map((percent) => percentileOf(values, percent, layout));
    const mean = values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
    for (const record of ways) {
      const histogram = new Histogram(layout);
      record(histogram, values);
      assertEquals(histogram.count, values.length);
      assertEquals(asked.map((percent) => histogram.percentile(percent)), expected);
      assertEquals(histogram.percentiles(asked), expected);
      assertEquals(histogram.buckets(), bucketsOf(values, layout));
      assertEquals(histogram.min, values.length > 0 ? Math.min(...values) : 0);
      assertEquals(histogram.max, Math.max(0, ...values));
      assertAlmostEquals(histogram.mean, mean, mean * 1e-12);
    }
  }));
});

test("ranks round as Java's do", () => {
  const upTo = (count) => histogramOf(Array.from({ length: count }, (_, at) => at + 1));
  assertEquals(upTo(10).percentiles([94, 90, 0, 100]), [10, 9, 1, 10]);
  assertEquals(upTo(1000).percentile(99.9), 999);
});

test("a merge adds each bucket at its lowest value, and keeps the exact extremes", () => {
  fc.assert(fc.property(layouts, layouts, valueLists, valueLists, (ours, theirs, a, b) => {
    for (const layout of [ours, theirs]) {
      const merged = histogramOf(a, ours).merge(histogramOf(b, layout));
      const moved = b.map((value) => bucketOf(value, layout).from);
      assertEquals(merged.buckets(), bucketsOf([...a, ...moved], ours));
      assertEquals(merged.max, Math.max(0, ...a, ...b));
      assertEquals(merged.subtract(histogramOf(b, layout)).buckets(), bucketsOf(a, ours));
      assertEquals(merged.percentile(100), percentileOf(a, 100, ours));
    }
  }));
});

test("a histogram merges with itself, subtracts itself, clones and resets", () => {
  const histogram = histogramOf([5, 123_456]);
  const copy = histogram.clone();
  assertEquals(stateOf(histogram.merge(histogram)), stateOf(histogramOf([5, 5, 123_456, 123_456])));
  assertEquals(stateOf(histogram.subtract(histogram)), stateOf(new Histogram()));
  assertEquals(stateOf(copy), stateOf(histogramOf([5, 123_456])));
  copy.record(9);
  copy.reset();
  for (const emptied of [histogram, copy]) {
    emptied.record(70_001);
    assertEquals(stateOf(emptied), stateOf(histogramOf([70_001])));
  }
});

test("a corrected value brings the values that the stall hid", () => {
  fc.assert(fc.property(layouts, fc.nat(50_000), fc.nat(3000), (layout, value, interval) => {
    const values = [value];
    for (let next = value - interval; interval > 0 && next >= interval; next -= interval) {
      values.push(next);
    }
    const histogram = new Histogram(layout);
    histogram.recordCorrected(value, interval);
    assertEquals(stateOf(histogram), stateOf(histogramOf(values, layout)));
  }));
  const stalled = new Histogram();
  stalled.recordCorrected(1e15, 1);
  assertEquals([stalled.count, stalled.min], [1e15, 1]);
});

test("counts pass 2^32, and stop at 2^53", () => {
  const histogram = new Histogram();
  histogram.record(1, 2 ** 40);
  histogram.record(2 ** 40, 2 ** 40 + 2);
  assertEquals(histogram.percentiles([49.9, 50]), [1, bucketOf(2 ** 40).to]);
  assertThrows(() => histogram.record(1, 2 ** 53 - 1), RangeError, "at most 2^53 - 1 values");
  assertEquals(histogram.count, 2 ** 41 + 2);
});

test("a refused call names the cause and changes nothing", () => {
  const histogram = histogramOf([10, 20], { highest: 5000 });
  histogram.record(30);
  const before = stateOf(histogram);
  const endingIn = (value) =>
    Float64Array.from({ length: 5003 }, (_, at) => at > 5000 ? value : at);
  for (
    const [call, kind, message] of [
      [() => histogram.record(-1), RangeError, "value must be at least 0, got -1"],
      [() => histogram.record(NaN), RangeError, "value must be a finite number"],
      [() => histogram.record(5001), RangeError, "value must be at most 5000, got 5001"],
      [() => histogram.record("5"), TypeError, "value must be a number"],
      [() => histogram.record(null), TypeError, "value must be a number"],
      [() => histogram.record(1, 1.5), RangeError, "count must be an integer"],
      [() => histogram.record(1, -1), RangeError, "count must be at least 0"],
      [() => histogram.recordAll(endingIn(NaN)), RangeError, "values[5001] must be a finite"],
      [() => histogram.recordAll(endingIn(-0.5)), RangeError, "values[5001] must be at least 0"],
      [() => histogram.recordAll(endingIn(Infinity)), RangeError, "values[5001]"],
      [() => histogram.recordAll([NaN, 1]), RangeError, "values[0]"],
      [() => histogram.recordAll([1, null]), TypeError, "values[1] must be a number"],
      [() => histogram.recordAll(5), TypeError, "values must be a list of numbers"],
      [() => histogram.recordCorrected(6000, 10), RangeError, "at most 5000"],
      [() => histogram.merge(histogramOf([1, 6000])), RangeError, "at most 5000, got 6000"],
      [() => histogram.merge({}), TypeError, "other must be a Histogram"],
      [() => histogram.subtract(histogramOf([10, 20, 20])), RangeError, "a count of 2 at 20"],
      [() => histogram.percentile(101), RangeError, "percent must be at most 100"],
      [() => new Histogram({ digits: 6 }), RangeError, "digits must be at most 5"],
      [() => new Histogram({ lowest: 10, highest: 15 }), RangeError, "highest must be at least 20"],
      [() => new Histogram({ max: 1 }), TypeError, 'no option "max"'],
    ]
  ) {
    assertThrows(call, kind, message);
    assertEquals(stateOf(histogram), before, message);
  }
});

test("more histograms than the WASM memory holds keep their own values", () => {
  const random = new Random(1);
  const all = Array.from({ length: 300 }, () => ({ histogram: new Histogram(), values: [] }));
  for (let step = 0; step < 5000; step++) {
    const [one, other] = [random.pick(all), random.pick(all)];
    const value = random.int(0, 2 ** random.int(1, 45));
    one.histogram.record(value, random.pick([1, undefined]));
    one.values.push(value);
    if (step % 20 > 0) continue;
    one.histogram.merge(other.histogram);
    one.values.push(...other.values);
  }
  for (const { histogram, values } of all) {
    assertEquals(histogram.buckets(), bucketsOf(values));
    assertEquals(histogram.percentile(90), percentileOf(values, 90));
  }
});

test("the table, mean and deviation match hdr-histogram-js", () => {
  const random = new Random(2);
  const ours = new Histogram({ highest: 60_000_000 });
  const theirs = hdr.build({ highestTrackableValue: 60_000_000, autoResize: false });
  for (let count = 0; count < 20_000; count++) {
    const value = Math.floor(1000 / (random.float() + 0.001));
    ours.record(value);
    theirs.recordValue(value);
  }
  // Our mean is exact, and our maximum is Java's: the top of its bucket.
  const rows = (table) => table.split("\n").filter((row) => !/^#\[(Mean|Max)/.test(row));
  assertEquals(
    rows(formatPercentiles(ours, { scale: 1000 })),
    rows(theirs.outputPercentileDistribution(5, 1000)),
  );
  assertAlmostEquals(ours.standardDeviation, theirs.stdDeviation, 1e-6);
  assertAlmostEquals(ours.mean, theirs.mean, ours.mean / 1000);
  assert(formatPercentiles(new Histogram()).includes("Total count    =            0]"));
});
