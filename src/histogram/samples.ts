import { checkInteger, checkNumber } from "../internal/mod.ts";
import { arena, BATCH, RESULTS, SLOTS, VALUES } from "./arena.ts";
import { Counts } from "./counts.ts";
import type { Layout } from "./layout.ts";
import { invalidEncoding } from "./packed.ts";

const PERCENT = { min: 0, max: 100 };
// Where the core leaves its summary of a batch, as indexes into the arena's cells.
const MIN = RESULTS / 8;
const MAX = MIN + 1;
const SUM = MIN + 2;

/** The rank of a percentile. Like Java, it steps down to the next double: 99.9% of 1000 is 999. */
function rankOf(percent: number, total: number): number {
  const justBelow = checkNumber("percent", percent, PERCENT) * (1 - 2 ** -53);
  return Math.min(Math.max(Math.ceil(justBelow * total / 100), 1), total);
}

/** The values of a histogram: their counts, and the exact figures that counts cannot give. */
export class Samples {
  readonly layout: Layout;
  readonly counts: Counts;
  readonly #bounds: { min: number; max: number };
  /** False once the counts hold values that were never seen one by one. */
  #exact = true;
  #min = Infinity;
  #max = -Infinity;
  #sum = 0;

  constructor(layout: Layout, highest: number) {
    this.layout = layout;
    this.counts = new Counts(layout);
    this.#bounds = { min: 0, max: highest };
  }

  get min(): number {
    if (this.counts.total === 0) return 0;
    // Adding zero turns -0 into 0.
    return this.#exact ? this.#min + 0 : this.layout.bottom(this.counts.first);
  }

  get max(): number {
    if (this.counts.total === 0) return 0;
    return this.#exact ? this.#max + 0 : this.layout.top(this.counts.last);
  }

  get mean(): number {
    if (this.counts.total === 0) return 0;
    return this.#exact ? this.#sum / this.counts.total : this.#meanOf((value) => value);
  }

  get standardDeviation(): number {
    if (this.counts.total === 0) return 0;
    const mean = this.#meanOf((value) => value);
    return Math.sqrt(this.#meanOf((value) => (value - mean) * (value - mean)));
  }

  /** The highest value to declare to other tools, which allocate for all of it. */
  get range(): number {
    const { layout, counts } = this;
    if (this.#bounds.max < Number.MAX_SAFE_INTEGER) return this.#bounds.max;
    return Math.max(2 * layout.lowest, counts.total > 0 ? layout.top(counts.last) : 0);
  }

  load(packed: Uint8Array, declaredHighest: number): void {
    const { layout, counts } = this;
    counts.load(packed);
    const highestSlot = layout.slotOf(Math.min(declaredHighest, Number.MAX_SAFE_INTEGER));
    if (counts.last >= layout.lengthFor(highestSlot)) {
      throw invalidEncoding(`it has more counts than fit its highest value, ${declaredHighest}`);
    }
    this.#exact = counts.total === 0;
  }

  add(value: number, count: number): void {
    checkNumber("value", value, this.#bounds);
    this.#checkRoom(checkInteger("count", count, { min: 0 }));
    if (count === 0) return;
    this.counts.add(this.layout.slotOf(value), count);
    this.#include(value, value, value * count);
  }

  /** Adds the first `count` of at most one batch of values that are known to be in range. */
  addValid(values: Float64Array, count: number): void {
    this.#locate(count === values.length ? values : values.subarray(0, count));
    this.#addLocated(count);
  }

  /** Checks and counts in one pass, and so has to take values back when it meets a bad one. */
  addAll(values: Float64Array): void {
    this.#checkRoom(values.length);
    const before = [this.#min, this.#max, this.#sum];
    for (let at = 0; at < values.length; at += BATCH) {
      const batch = values.subarray(at, at + BATCH);
      if (this.#locate(batch)) {
        this.#addLocated(batch.length);
        continue;
      }
      this.#takeBack(values.subarray(0, at));
      [this.#min, this.#max, this.#sum] = before;
      batch.forEach((value, index) => checkNumber(`values[${at + index}]`, value, this.#bounds));
    }
  }

  /** Adds `value`, `value - interval` and so on down to `interval`, a whole slot at a time. */
  addCorrected(value: number, interval: number): void {
    checkNumber("value", value, this.#bounds);
    const count = interval > 0 ? Math.max(Math.floor(value / interval), 1) : 1;
    this.#checkRoom(count);
    if (count === 1) return this.add(value, 1);
    for (let done = 0; done < count;) {
      const slot = this.layout.slotOf(value - done * interval);
      const inOrAbove = Math.floor((value - this.layout.bottom(slot)) / interval) + 1;
      const next = Math.min(Math.max(inOrAbove, done + 1), count);
      this.counts.add(slot, next - done);
      done = next;
    }
    const least = value - (count - 1) * interval;
    this.#include(least, value, (least + value) / 2 * count);
  }

  merge(other: Samples): void {
    if (other.counts.total === 0) return;
    const largest = other.#exact ? other.#max : other.layout.bottom(other.counts.last);
    checkNumber("the largest merged value", largest, this.#bounds);
    this.#checkRoom(other.counts.total);
    this.counts.merge(other.counts);
    this.#include(other.#min, other.#max, other.#sum);
    this.#exact &&= other.#exact;
  }

  subtract(other: Samples): void {
    if (other.counts.total === 0) return;
    this.counts.subtract(other.counts);
    this.#exact = false;
    if (this.counts.total === 0) this.clear();
  }

  clear(): void {
    this.counts.clear();
    this.#exact = true;
    this.#min = Infinity;
    this.#max = -Infinity;
    this.#sum = 0;
  }

  percentile(percent: number): number {
    const rank = rankOf(percent, this.counts.total);
    return rank === 0 ? 0 : this.#valueAt(percent, this.counts.slotAt(rank));
  }

  percentiles(percents: readonly number[]): number[] {
    const ranks = percents.map((percent) => rankOf(percent, this.counts.total));
    if (this.counts.total === 0) return ranks;
    const ascending = ranks.toSorted((a, b) => a - b);
    const slots = this.counts.slotsAt(ascending);
    const slotByRank = new Map(ascending.map((rank, at) => [rank, slots[at]]));
    return percents.map((percent, at) => this.#valueAt(percent, slotByRank.get(ranks[at])!));
  }

  #valueAt(percent: number, slot: number): number {
    return percent === 0 ? this.layout.bottom(slot) : this.layout.top(slot);
  }

  #meanOf(term: (value: number) => number): number {
    let sum = 0;
    this.counts.forEach((slot, count) => sum += term(this.layout.middle(slot)) * count);
    return sum / this.counts.total;
  }

  #checkRoom(count: number): void {
    if (this.counts.total + count <= Number.MAX_SAFE_INTEGER) return;
    throw new RangeError(`A histogram holds at most 2^53 - 1 values, and cannot add ${count}`);
  }

  #include(min: number, max: number, sum: number): void {
    if (min < this.#min) this.#min = min;
    if (max > this.#max) this.#max = max;
    this.#sum += sum;
  }

  /** Has the core find the slots of a batch, and tells whether every value is in range. */
  #locate(batch: Float64Array): boolean {
    const { core, cells } = arena();
    cells.set(batch, VALUES / 8);
    core.locate(VALUES, batch.length, this.layout.halfBits, this.layout.unitBits, SLOTS, RESULTS);
    return cells[MIN] >= 0 && cells[MAX] <= this.#bounds.max && !Number.isNaN(cells[SUM]);
  }

  #addLocated(count: number): void {
    const { cells } = arena();
    this.#include(cells[MIN], cells[MAX], cells[SUM]);
    this.counts.addLocated(count, this.layout.slotOf(cells[MIN]), this.layout.slotOf(cells[MAX]));
  }

  #takeBack(values: Float64Array): void {
    for (let at = 0; at < values.length; at += BATCH) {
      this.#locate(values.subarray(at, at + BATCH));
      this.counts.removeLocated(BATCH);
    }
  }
}
