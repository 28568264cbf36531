import { describeValue, mustBe } from "../internal/mod.ts";
import { bounds, boundsAreIpv4, scanEntry } from "./entry.ts";

const MAX_ENTRIES = 10_000_000;

/** The entries of one family, as rows of a first address, a last address and a value. */
export class Ranges {
  /** Words in an address. */
  readonly width: 1 | 4;
  /** Words in a row. */
  readonly stride: number;
  rows: Uint32Array = new Uint32Array(16);
  count = 0;
  readonly #expected: number;

  /** `expected` is the most rows that there will be, or 0 if that is not known. */
  constructor(width: 1 | 4, expected: number) {
    this.#expected = expected;
    this.width = width;
    this.stride = 2 * width + 1;
  }

  /** Adds the entry that was just scanned. */
  push(value: number): void {
    const { width, stride } = this;
    const at = this.count++ * stride;
    if (at + stride > this.rows.length) {
      const full = this.rows;
      // Long strides towards a known end leave less behind for the collector than doubling does.
      const toEnd = Math.min(full.length * 32, this.#expected * stride);
      this.rows = new Uint32Array(toEnd >= at + stride ? toEnd : full.length * 2);
      this.rows.set(full);
    }
    for (let word = 0; word < width; word++) {
      this.rows[at + word] = bounds[4 - width + word];
      this.rows[at + width + word] = bounds[8 - width + word];
    }
    this.rows[at + 2 * width] = value;
  }
}

/** Parses entries, and sorts them into their families. */
export class EntryReader {
  readonly ipv4: Ranges;
  readonly ipv6: Ranges;

  /** Makes room for `source`, if it knows its length. */
  constructor(source: Iterable<unknown>) {
    const expected = Array.isArray(source) ? source.length : 0;
    this.ipv4 = new Ranges(1, expected);
    this.ipv6 = new Ranges(4, expected);
  }

  get count(): number {
    return this.ipv4.count + this.ipv6.count;
  }

  add(entry: string, value: number): void {
    if (typeof entry !== "string") {
      throw new TypeError(mustBe(`entries[${this.count}]`, "a string", entry));
    }
    // Lists typed by hand or split from a variable have stray spaces, which change no meaning.
    const fault = scanEntry(entry) && scanEntry(entry.split("-", 3).map(trim).join("-"));
    if (fault) throw new RangeError(`entries[${this.count}] ${describeValue(entry)} ${fault}`);
    if (this.count === MAX_ENTRIES) throw new RangeError(`entries must be at most ${MAX_ENTRIES}`);
    (boundsAreIpv4() ? this.ipv4 : this.ipv6).push(value);
  }
}

function trim(text: string): string {
  return text.trim();
}

/** Returns `entries` if it is a collection. A string would be read letter by letter. */
export function checkEntries<Item>(entries: Iterable<Item>): Iterable<Item> {
  if (typeof entries === "object" && entries !== null && Symbol.iterator in entries) return entries;
  throw new TypeError(mustBe("entries", "an array or another iterable", entries));
}
