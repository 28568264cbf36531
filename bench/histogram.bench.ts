import { createHistogram } from "node:perf_hooks";
import hdr from "hdr-histogram-js";
import { Random } from "../src/core/mod.ts";
import { Histogram } from "../src/histogram/mod.ts";
import { compare } from "./support/compare.ts";

const HIGHEST = 60_000_000;
const random = new Random(1);

/** Log-normal latencies in microseconds, with a median of 5 ms. */
const values = Float64Array.from({ length: 2 ** 18 }, () => {
  const radius = Math.sqrt(-2 * Math.log(1 - random.float()));
  return Math.ceil(
    5000 * Math.exp(radius * Math.cos(2 * Math.PI * random.float())),
  );
});

hdr.initWebAssemblySync();

function histograms() {
  const options = {
    highestTrackableValue: HIGHEST,
    bitBucketSize: 64,
    autoResize: false,
  } as const;
  return {
    ours: new Histogram({ highest: HIGHEST }),
    js: hdr.build(options),
    wasm: hdr.build({ ...options, useWebAssembly: true }),
    native: createHistogram({ highest: HIGHEST, figures: 3 }),
  };
}

const { ours, js, wasm, native } = histograms();

// Each library has a loop of its own, so that no call site sees two kinds of histogram.
const recorders = {
  "hdr-histogram-js"() {
    js.reset();
    for (let at = 0; at < values.length; at++) js.recordValue(values[at]);
    return js.getValueAtPercentile(99);
  },
  "hdr-histogram-js, WASM"() {
    wasm.reset();
    for (let at = 0; at < values.length; at++) wasm.recordValue(values[at]);
    return wasm.getValueAtPercentile(99);
  },
  "node:perf_hooks"() {
    native.reset();
    for (let at = 0; at < values.length; at++) native.record(values[at]);
    return native.percentile(99);
  },
};

await compare({
  name: "histogram: record, per value",
  operations: values.length,
  ours() {
    ours.reset();
    for (let at = 0; at < values.length; at++) ours.record(values[at]);
    return ours.percentile(99);
  },
  peers: recorders,
});

await compare({
  name: "histogram: recordAll, per value",
  operations: values.length,
  ours() {
    ours.reset();
    ours.recordAll(values);
    return ours.percentile(99);
  },
  peers: recorders,
});

// Our walk starts at the last answer, which asking for the minimum moves out of the way.
await compare({
  name: "histogram: p99, asked afresh",
  ours: () => ours.percentile(0) && ours.percentile(99),
  peers: {
    "hdr-histogram-js": () => js.getValueAtPercentile(99),
    "hdr-histogram-js, WASM": () => wasm.getValueAtPercentile(99),
    "node:perf_hooks": () => native.percentile(99),
  },
});

const MERGES = 16;
const sums = histograms();

function merging(
  sum: { reset(): void },
  add: () => void,
  median: () => number,
): () => number {
  return () => {
    sum.reset();
    for (let done = 0; done < MERGES; done++) add();
    return median();
  };
}

await compare({
  name: "histogram: merge",
  operations: MERGES,
  ours: merging(
    sums.ours,
    () => sums.ours.merge(ours),
    () => sums.ours.percentile(50),
  ),
  peers: {
    "hdr-histogram-js": merging(
      sums.js,
      () => sums.js.add(js),
      () => sums.js.getValueAtPercentile(50),
    ),
    "hdr-histogram-js, WASM": merging(
      sums.wasm,
      () => sums.wasm.add(wasm),
      () => sums.wasm.getValueAtPercentile(50),
    ),
    "node:perf_hooks": merging(
      sums.native,
      () => sums.native.add(native),
      () => sums.native.percentile(50),
    ),
  },
});

// As a live view or an adaptive timeout asks: again and again, with new values in between.
const ASKS = 256;
const asking = (record: (value: number) => void, p99: () => number) => (): boolean => {
  let sum = 0;
  for (let at = 0; at < ASKS; at++) {
    record(values[next = (next + 1) % values.length]);
    sum += p99();
  }
  return Math.abs(sum / ASKS / settledP99 - 1) < 0.01;
};
const settledP99 = ours.percentile(99);
let next = 0;

await compare({
  name: "histogram: one more value, then p99",
  operations: ASKS,
  ours: asking((value) => ours.record(value), () => ours.percentile(99)),
  peers: {
    "hdr-histogram-js": asking((value) => js.recordValue(value), () => js.getValueAtPercentile(99)),
    "hdr-histogram-js, WASM": asking(
      (value) => wasm.recordValue(value),
      () => wasm.getValueAtPercentile(99),
    ),
    "node:perf_hooks": asking((value) => native.record(value), () => native.percentile(99)),
  },
});
