import { checkInteger } from "../internal/mod.ts";

const MAX_LOWEST = 2 ** 40;
const MAX_DIGITS = 5;

/** Powers of two, looked up because `**` is slow on some runtimes. */
const POWERS = /* @__PURE__ */ Float64Array.from({ length: 65 }, (_, bits) => 2 ** bits);

function floorLog2(value: number): number {
  return value < 2 ** 32 ? 31 - Math.clz32(value) : 63 - Math.clz32(value / 2 ** 32);
}

/** How values map to slots. It is HdrHistogram's mapping, so encoded counts mean the same there. */
export class Layout {
  readonly lowest: number;
  readonly digits: number;
  /** Each doubling of the value takes 2^halfBits slots. */
  readonly halfBits: number;
  /** The narrowest slots are 2^unitBits wide. */
  readonly unitBits: number;

  constructor(lowest: number, digits: number) {
    this.lowest = checkInteger("lowest", lowest, { min: 1, max: MAX_LOWEST });
    this.digits = checkInteger("digits", digits, { min: 0, max: MAX_DIGITS });
    this.halfBits = floorLog2(2 * 10 ** digits - 1);
    this.unitBits = floorLog2(lowest);
  }

  matches(other: Layout): boolean {
    return this.halfBits === other.halfBits && this.unitBits === other.unitBits;
  }

  slotOf(value: number): number {
    const widthBits = Math.max(floorLog2(value) - this.halfBits, this.unitBits);
    return ((widthBits - this.unitBits) << this.halfBits) + ((value / POWERS[widthBits]) | 0);
  }

  /** The lowest value that a slot counts. */
  bottom(slot: number): number {
    const bucket = this.bucketOf(slot);
    return (slot - (bucket << this.halfBits)) * POWERS[bucket + this.unitBits];
  }

  /** The highest whole value that a slot counts. */
  top(slot: number): number {
    return this.bottom(slot + 1) - 1;
  }

  /** The value that stands for a slot in a mean. */
  middle(slot: number): number {
    return this.bottom(slot) + Math.floor(POWERS[this.bucketOf(slot) + this.unitBits] / 2);
  }

  /** How many times the width has doubled by this slot. */
  bucketOf(slot: number): number {
    return Math.max((slot >> this.halfBits) - 1, 0);
  }

  /** The slots up to the end of the doubling that `slot` is in. */
  lengthFor(slot: number): number {
    return (this.bucketOf(slot) + 2) << this.halfBits;
  }
}
