import type { Random } from "../../core/mod.ts";
import type { Segment } from "./phases.ts";

/** One of several machines' shares of a run. */
export interface Shard {
  /** Which share, from 1 to `count`. */
  index: number;
  /** How many shares there are. */
  count: number;
}

/** Rounding in the sum of the segments must not add an arrival at the very end. */
const ROUNDING = 1e-6;

/**
 * The planned send times, in order. The nth arrival comes when the area under the rate reaches n,
 * so no error builds up, and a fraction left by one phase carries into the next. Poisson arrivals
 * draw the area between neighbours instead.
 */
export class Arrivals {
  readonly #segments: readonly Segment[];
  readonly #random: Random | undefined;
  readonly #stride: number;
  #skip: number;
  #area: number;
  #segment = 0;
  #segmentStartMs = 0;
  #areaBeforeSegment = 0;

  /** With `random` the arrivals are Poisson. Every shard walks the whole series, and keeps its own. */
  constructor(segments: readonly Segment[], random?: Random, shard?: Shard) {
    this.#segments = segments;
    this.#random = random;
    this.#stride = shard?.count ?? 1;
    this.#skip = shard?.index ?? 1;
    this.#area = random ? 0 : -1;
  }

  /** Milliseconds from the start to the next arrival, or `Infinity` after the last. */
  next(): number {
    if (this.#random === undefined) this.#area += this.#skip;
    else for (let n = this.#skip; n > 0; n--) this.#area -= Math.log(1 - this.#random.float());
    this.#skip = this.#stride;

    for (; this.#segment < this.#segments.length; this.#segment++) {
      const { lengthMs, from, to } = this.#segments[this.#segment];
      const whole = (from + to) * lengthMs / 2000;
      const area = Math.max(this.#area - this.#areaBeforeSegment, 0);
      if (area < whole - ROUNDING) {
        if (area === 0) return this.#segmentStartMs;
        // The root of the quadratic, in the form that also holds for a flat or falling rate.
        const rate = Math.sqrt(from * from + 2000 * area * (to - from) / lengthMs);
        return this.#segmentStartMs + 2000 * area / (from + rate);
      }
      this.#areaBeforeSegment += whole;
      this.#segmentStartMs += lengthMs;
    }
    return Infinity;
  }
}
