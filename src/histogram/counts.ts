import { arena, RESULTS, SLOTS, type Tenant } from "./arena.ts";
import type { Layout } from "./layout.ts";
import { invalidEncoding, pack, type SlotVisitor, unpack } from "./packed.ts";

const NOTHING: Uint8Array = new Uint8Array(0);
const NO_SLOT = 2 ** 30 - 1;
/** Small histograms take this much of the arena, which bounds how many it keeps alive. */
const MIN_LENGTH = 1024;
/** After a larger batch, a fresh walk costs less than keeping the mark up to date would. */
const MAX_MARKED_BATCH = 256;

/** The count of every slot: spread out in the arena while in use, and packed otherwise. */
export class Counts implements Tenant {
  readonly layout: Layout;
  total = 0;
  /** The lowest and the highest slot that is not empty. */
  first = NO_SLOT;
  last = -1;
  #packed = NOTHING;
  #start = 0;
  /** Slots held in the arena: none while packed. */
  #length = 0;
  /**
   * The slot of the last percentile, and the count under it. A few more values barely move a
   * percentile, so the next walk starts here. With both 0 it is the bottom, which is always true.
   */
  #mark = 0;
  #belowMark = 0;

  constructor(layout: Layout) {
    this.layout = layout;
  }

  /** Takes the place of these counts, which must be empty. */
  load(packed: Uint8Array): void {
    const highestSlot = this.layout.slotOf(Number.MAX_SAFE_INTEGER);
    unpack(packed, (slot, count) => {
      if (slot > highestSlot) throw invalidEncoding("it holds a value past 2^53");
      this.#cover(slot, slot, count);
    });
    if (this.total > Number.MAX_SAFE_INTEGER) throw invalidEncoding("its count is past 2^53");
    this.#packed = packed;
  }

  packed(): Uint8Array {
    if (this.#length === 0) return this.#packed;
    return pack(arena().cells.subarray(this.#start, this.#start + this.last + 1), this.first);
  }

  moveOut(): void {
    this.#packed = this.packed();
    this.#length = 0;
  }

  /** `visit` must not touch other counts, which could move these. */
  forEach(visit: SlotVisitor): void {
    if (this.#length === 0) return unpack(this.#packed, visit);
    const { cells } = arena();
    for (let slot = this.first; slot <= this.last; slot++) {
      const count = cells[this.#start + slot];
      if (count > 0) visit(slot, count);
    }
  }

  at(slot: number): number {
    if (slot < this.first || slot > this.last) return 0;
    const start = this.#moveIn(this.last);
    return arena().cells[start + slot];
  }

  add(slot: number, count: number): void {
    const start = this.#moveIn(slot);
    arena().cells[start + slot] += count;
    if (slot < this.#mark) this.#belowMark += count;
    this.#cover(slot, slot, count);
  }

  /** Counts the `count` slots that the core has just located, all from `first` to `last`. */
  addLocated(count: number, first: number, last: number): void {
    arena().core.tally(this.#moveIn(last) * 8, SLOTS, count, 1);
    if (count > MAX_MARKED_BATCH) this.#forgetMark();
    else if (first < this.#mark) {
      this.#belowMark += arena().core.countBelow(SLOTS, count, this.#mark);
    }
    this.#cover(first, last, count);
  }

  /** Takes back what {@linkcode addLocated} counted. */
  removeLocated(count: number): void {
    arena().core.tally(this.#moveIn(this.last) * 8, SLOTS, count, -1);
    this.total -= count;
    this.#trim();
  }

  /** Adds counts of any layout, each at the lowest value of its slot. */
  merge(source: Counts): void {
    if (source.total === 0) return;
    if (!this.layout.matches(source.layout)) {
      return source.#forEachIn(this.layout, (slot, count) => this.add(slot, count));
    }
    const last = Math.max(this.last, source.last);
    if (last >= this.#length || source.#length === 0) {
      arena().reserve(2 * this.#lengthFor(last));
    }
    const target = this.#moveIn(last);
    arena().core.add(target * 8, source.#moveIn(source.last) * 8, source.first, source.last);
    this.#cover(source.first, source.last, source.total);
    this.#forgetMark();
  }

  /** Takes away counts of any layout, or throws before taking any. */
  subtract(source: Counts): void {
    const owed = new Map<number, number>();
    source.#forEachIn(this.layout, (slot, count) => owed.set(slot, (owed.get(slot) ?? 0) + count));
    for (const [slot, count] of owed) {
      if (count <= this.at(slot)) continue;
      throw new RangeError(
        `Cannot subtract a count of ${count} at ${this.layout.bottom(slot)}, ` +
          `where the histogram has ${this.at(slot)}`,
      );
    }
    for (const [slot, count] of owed) this.add(slot, -count);
    this.#trim();
  }

  /** The slot of the value with this rank, from 1. It walks from the nearest of the ends and the mark. */
  slotAt(rank: number): number {
    const start = this.#moveIn(this.last);
    const { core, cells } = arena();
    let from = Math.max(this.#mark, this.first);
    let below = this.#belowMark;
    if (rank * 2 <= below) {
      from = this.first;
      below = 0;
    } else if (rank * 2 > below + this.total) {
      from = this.last + 1;
      below = this.total;
    }
    if (rank > below) {
      this.#mark = core.seek(start * 8, from, this.last, rank - below, RESULTS);
      this.#belowMark = below + cells[RESULTS / 8];
    } else {
      this.#mark = core.seek(start * 8, from - 1, this.first, below - rank + 1, RESULTS);
      this.#belowMark = below - cells[RESULTS / 8] - cells[start + this.#mark];
    }
    return this.#mark;
  }

  /** The slots for ascending ranks, in one walk. */
  slotsAt(ranks: readonly number[]): number[] {
    const counts = this.#moveIn(this.last) * 8;
    const { core, cells } = arena();
    let slot = this.first;
    let passed = 0;
    return ranks.map((rank) => {
      slot = core.seek(counts, slot, this.last, rank - passed, RESULTS);
      passed += cells[RESULTS / 8];
      return slot;
    });
  }

  clear(): void {
    if (this.#length > 0 && this.total > 0) {
      arena().cells.fill(0, this.#start + this.first, this.#start + this.last + 1);
    }
    this.#packed = NOTHING;
    this.total = 0;
    this.first = NO_SLOT;
    this.last = -1;
    this.#forgetMark();
  }

  /** Walks a copy, so `visit` may change any counts. */
  #forEachIn(layout: Layout, visit: SlotVisitor): void {
    unpack(this.packed(), (slot, count) => visit(layout.slotOf(this.layout.bottom(slot)), count));
  }

  #cover(first: number, last: number, count: number): void {
    if (first < this.first) this.first = first;
    if (last > this.last) this.last = last;
    this.total += count;
  }

  #forgetMark(): void {
    this.#mark = this.#belowMark = 0;
  }

  #trim(): void {
    this.#forgetMark();
    if (this.total === 0) return this.clear();
    while (this.at(this.first) === 0) this.first++;
    while (this.at(this.last) === 0) this.last--;
  }

  #lengthFor(slot: number): number {
    return Math.max(this.layout.lengthFor(slot), MIN_LENGTH);
  }

  /** Where the counts start in the arena, with room up to `slot`. Others may have to move out. */
  #moveIn(slot: number): number {
    return slot < this.#length ? this.#start : this.#spreadOut(Math.max(slot, this.last));
  }

  #spreadOut(last: number): number {
    const length = this.#lengthFor(last);
    const start = arena().admit(this, length);
    const { cells } = arena();
    if (this.#length > 0) cells.copyWithin(start, this.#start, this.#start + this.#length);
    else unpack(this.#packed, (slot, count) => cells[start + slot] = count);
    this.#packed = NOTHING;
    this.#length = length;
    return this.#start = start;
  }
}
