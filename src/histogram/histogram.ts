import { messageOf } from "../core/mod.ts";
import { checkInteger, checkNumber, checkOptions, encodeBase64, mustBe } from "../internal/mod.ts";
import { BATCH } from "./arena.ts";
import { checkMaxBytes, encodeContents, inflate, readContents, tooLarge } from "./encoding.ts";
import { Layout } from "./layout.ts";
import { invalidEncoding } from "./packed.ts";
import { Samples } from "./samples.ts";

/** Options for {@linkcode Histogram}. */
export interface HistogramOptions {
  /** The smallest value that is told apart from 0. Default: 1. */
  lowest?: number;
  /** The largest value that may be recorded. Default: none; it resizes, up to 2^53 - 1. */
  highest?: number;
  /** Significant decimal digits kept of each value, from 0 to 5. Default: 3. */
  digits?: number;
}

/** Options for {@linkcode Histogram.decode}. */
export interface HistogramDecodeOptions {
  /** The ceiling on the size once decompressed. Default: 16 MiB. */
  maxBytes?: number;
}

/** Values that a histogram does not tell apart, and how many of them it has. */
export interface HistogramBucket {
  /** The lowest of the values. */
  from: number;
  /** The highest of the values. */
  to: number;
  /** How many were recorded. */
  count: number;
}

const NO_ROOM = new Float64Array(0);
const FIRST_STAGE_LENGTH = 8;

/**
 * An HdrHistogram: any number of values in bounded memory, each kept to `digits` significant
 * digits. Buckets hold whole numbers, so record in a unit that is fine enough, such as microseconds.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Histogram } from "@keelson/kit/histogram";
 *
 * const latency = new Histogram();
 * for (let micros = 1; micros <= 1000; micros++) latency.record(micros);
 * assert.deepEqual([latency.percentile(99), latency.mean, latency.max], [990, 500.5, 1000]);
 * ```
 */
export class Histogram {
  readonly #samples: Samples;
  /** Single values wait here, because a call into WASM costs more than counting one. */
  #stage = NO_ROOM;
  #staged = 0;
  readonly #highest: number = Number.MAX_SAFE_INTEGER;

  /** Makes an empty histogram. */
  constructor(options: HistogramOptions = {}) {
    checkOptions("Histogram", options, ["lowest", "highest", "digits"]);
    const { lowest = 1, highest = Number.MAX_SAFE_INTEGER, digits = 3 } = options;
    const layout = new Layout(lowest, digits);
    this.#highest = checkInteger("highest", highest, { min: 2 * lowest });
    this.#samples = new Samples(layout, highest);
  }

  /** Reads the V2 encoding, as base64 or bytes. The result resizes, whatever range was written. */
  static async decode(
    encoded: string | Uint8Array | ArrayBuffer,
    options: HistogramDecodeOptions = {},
  ): Promise<Histogram> {
    const { maxBytes = 16 * 2 ** 20 } = checkOptions("decode", options, ["maxBytes"]);
    const plain = await inflate(encoded, checkMaxBytes(maxBytes));
    if (plain === undefined) throw tooLarge("histogram", maxBytes);
    const { lowest, highest, digits, packed } = readContents(plain);
    let histogram: Histogram;
    try {
      histogram = new Histogram({ lowest, digits });
      checkNumber("highest", highest, { min: 2 * lowest });
    } catch (cause) {
      throw invalidEncoding(messageOf(cause), cause);
    }
    histogram.#samples.load(packed, highest);
    return histogram;
  }

  /** The smallest value that is told apart from 0. */
  get lowest(): number {
    return this.#samples.layout.lowest;
  }

  /** The largest value that may be recorded: 2^53 - 1 for a histogram that resizes. */
  get highest(): number {
    return this.#highest;
  }

  /** Significant decimal digits kept of each value. */
  get digits(): number {
    return this.#samples.layout.digits;
  }

  /** How many values were recorded. */
  get count(): number {
    return this.#samples.counts.total + this.#staged;
  }

  /** The smallest value, or 0 when empty. Exact, except after decoding or subtracting. */
  get min(): number {
    return this.#settled().min;
  }

  /** The largest value, or 0 when empty. Exact, except after decoding or subtracting. */
  get max(): number {
    return this.#settled().max;
  }

  /** The mean, or 0 when empty. Exact, except after decoding or subtracting. */
  get mean(): number {
    return this.#settled().mean;
  }

  /** The population standard deviation, to the precision of the buckets. */
  get standardDeviation(): number {
    return this.#settled().standardDeviation;
  }

  /** Records `value`, once or `count` times. */
  record(value: number, count?: number): void {
    const staged = this.#staged;
    if (
      count === undefined && staged < this.#stage.length &&
      typeof value === "number" && value >= 0 && value <= this.#highest
    ) {
      this.#stage[staged] = value;
      this.#staged = staged + 1;
    } else this.#recordSlowly(value, count);
  }

  /** Records every value or, if one is out of range, none. A `Float64Array` is fastest. */
  recordAll(values: Iterable<number>): void {
    this.#settled().addAll(toFloats(values));
  }

  /**
   * Records `value`, and the values that were never measured because it held up a caller who
   * meant to measure every `expectedInterval`. This corrects for coordinated omission.
   */
  recordCorrected(value: number, expectedInterval: number): void {
    checkNumber("expectedInterval", expectedInterval, { min: 0 });
    this.#settled().addCorrected(value, expectedInterval);
  }

  /** The top of the bucket at or under which `percent` of the values lie, or 0 when empty. */
  percentile(percent: number): number {
    return this.#settled().percentile(percent);
  }

  /** Several percentiles from one pass over the buckets, in the order asked for. */
  percentiles(percents: readonly number[]): number[] {
    if (!Array.isArray(percents)) throw new TypeError(mustBe("percents", "an array", percents));
    return this.#settled().percentiles(percents);
  }

  /** The buckets that are not empty, from lowest to highest. */
  buckets(): HistogramBucket[] {
    const { layout, counts } = this.#settled();
    const buckets: HistogramBucket[] = [];
    counts.forEach((slot, count) => {
      buckets.push({ from: layout.bottom(slot), to: layout.top(slot), count });
    });
    return buckets;
  }

  /** Adds the values of `other`, which may have another range and precision. */
  merge(other: Histogram): this {
    this.#settled().merge(Histogram.#samplesOf(other));
    return this;
  }

  /** Takes away the values of `other`, all of which must be here. */
  subtract(other: Histogram): this {
    this.#settled().subtract(Histogram.#samplesOf(other));
    return this;
  }

  /** An independent copy. */
  clone(): Histogram {
    const { lowest, highest, digits } = this;
    return new Histogram({ lowest, highest, digits }).merge(this);
  }

  /** Forgets every value. */
  reset(): void {
    this.#staged = 0;
    this.#samples.clear();
  }

  /** The V2 compressed encoding of the values recorded so far, in base64 (`HISTF…`). */
  async encode(): Promise<string> {
    const { lowest, digits } = this;
    const { counts, range: highest } = this.#settled();
    return encodeBase64(await encodeContents({ lowest, highest, digits, packed: counts.packed() }));
  }

  static #samplesOf(other: Histogram): Samples {
    if (other instanceof Histogram) return other.#settled();
    throw new TypeError(mustBe("other", "a Histogram", other));
  }

  #recordSlowly(value: number, count = 1): void {
    const { length } = this.#stage;
    const stageWasFull = this.#staged === length;
    this.#settled().add(value, count);
    // The stage grows with use, so that a histogram of a few values stays small.
    if (stageWasFull && length < BATCH) {
      this.#stage = new Float64Array(Math.min(length * 4 || FIRST_STAGE_LENGTH, BATCH));
    }
  }

  #settled(): Samples {
    if (this.#staged > 0) {
      this.#samples.addValid(this.#stage, this.#staged);
      this.#staged = 0;
    }
    return this.#samples;
  }
}

function toFloats(values: Iterable<number>): Float64Array {
  if (values instanceof Float64Array) return values;
  if (typeof values !== "object" || !values?.[Symbol.iterator]) {
    throw new TypeError(mustBe("values", "a list of numbers", values));
  }
  const list = Array.isArray(values) ? values : [...values];
  // A typed array would turn null into 0 and "5" into 5.
  const odd = list.findIndex((value) => typeof value !== "number");
  if (odd >= 0) throw new TypeError(mustBe(`values[${odd}]`, "a number", list[odd]));
  return new Float64Array(list);
}
