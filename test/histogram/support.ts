import { Histogram } from "../../src/histogram/mod.ts";
import { fc } from "../support/property.ts";

export const layouts = fc.record({
  lowest: fc.constantFrom(1, 1, 2, 1000, 20_000, 2 ** 33),
  digits: fc.integer({ min: 0, max: 4 }),
});

const nearPowerOfTwo = fc.tuple(fc.integer({ min: 1, max: 52 }), fc.constantFrom(-1, -1e-12, 0, 1))
  .map(([bits, offset]) => 2 ** bits + offset);

export const valueLists = fc.array(
  fc.oneof(
    fc.nat(3000),
    fc.nat(),
    fc.maxSafeNat(),
    fc.double({ min: 0, max: 5000, noNaN: true }),
    nearPowerOfTwo,
  ),
  { maxLength: 80, size: "max" },
);

export function histogramOf(values, options) {
  const histogram = new Histogram(options);
  histogram.recordAll(values);
  return histogram;
}

/** Everything that a histogram shows. */
export function stateOf(histogram) {
  const { count, min, max, mean } = histogram;
  return { count, min, max, mean, buckets: histogram.buckets() };
}
