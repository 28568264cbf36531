/**
 * An HdrHistogram with a WASM core: percentiles of any number of values in bounded memory, and the
 * encoding, logs and tables that other HdrHistogram tools read.
 *
 * @module
 */
export {
  formatPercentiles,
  type PercentileStep,
  type PercentileStepOptions,
  percentileSteps,
} from "./distribution.ts";
export {
  Histogram,
  type HistogramBucket,
  type HistogramDecodeOptions,
  type HistogramOptions,
} from "./histogram.ts";
export {
  type HistogramInterval,
  readLog,
  type ReadLogOptions,
  writeLog,
  type WriteLogOptions,
} from "./log.ts";
