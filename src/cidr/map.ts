import { mustBe } from "../internal/mod.ts";
import type { IpAddress } from "./address.ts";
import { flatten, sortedOrder } from "./flatten.ts";
import { lookupOver } from "./lookup.ts";
import { checkEntries, EntryReader, type Ranges } from "./ranges.ts";
import { type AddressBatch, batchLength, type Lookup } from "./trie.ts";

/** The indexes of the ranges from narrowest to widest, and the later first among equals. */
export function narrowestFirst({ rows, count, width, stride }: Ranges): Uint32Array {
  const spans = new Uint32Array(count * width);
  for (let range = 0; range < count; range++) {
    for (let word = width - 1, borrow = 0; word >= 0; word--) {
      const span = rows[range * stride + width + word] - rows[range * stride + word] - borrow;
      borrow = span < 0 ? 1 : 0;
      // Inverted, so that reversing the stable sort below puts later ranges first.
      spans[range * width + word] = ~span;
    }
  }
  return sortedOrder(spans, width).reverse();
}

/**
 * An unchanging map from addresses to values, in which the longest prefix wins. Among ranges the
 * narrowest wins, and among equals the last.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { CidrMap } from "@keelson/kit/cidr";
 *
 * const zones = new CidrMap([["10.0.0.0/8", "lan"], ["10.9.0.0/16", "lab"]]);
 * assert.deepEqual(zones.get("10.9.1.1"), "lab");
 * assert.deepEqual(zones.get("11.0.0.1"), undefined);
 * ```
 */
export class CidrMap<Value> {
  readonly #lookup: Lookup;
  /** Each distinct value once, so that neighbours with the same value merge. */
  readonly #values: (Value | undefined)[] = [undefined];
  /** How many entries it was built from, duplicates included. */
  readonly size: number;

  /** Takes pairs of an address, prefix or range and its value. A bad one throws a `RangeError`. */
  constructor(entries: Iterable<readonly [entry: string, value: Value]> = []) {
    const reader = new EntryReader(entries);
    const numbers = new Map<Value, number>();
    for (const pair of checkEntries(entries)) {
      if (!Array.isArray(pair)) {
        throw new TypeError(mustBe(`entries[${reader.count}]`, "an [entry, value] pair", pair));
      }
      let number = numbers.get(pair[1]);
      if (number === undefined) numbers.set(pair[1], number = this.#values.push(pair[1]) - 1);
      reader.add(pair[0], number);
    }
    const { ipv4, ipv6 } = reader;
    this.#lookup = lookupOver(
      flatten(ipv4, narrowestFirst(ipv4)),
      flatten(ipv6, narrowestFirst(ipv6)),
    );
    this.size = reader.count;
  }

  /** The value of the narrowest entry that covers the address, if any does. */
  get(address: string | IpAddress): Value | undefined {
    return this.#values[this.#lookup.find(address)];
  }

  /** Whether an entry covers the address. */
  has(address: string | IpAddress): boolean {
    return this.#lookup.find(address) !== 0;
  }

  /** The value for each address of a batch. */
  getEach(addresses: AddressBatch): (Value | undefined)[] {
    const found = new Array<Value | undefined>(batchLength(addresses));
    this.#lookup.findAll(addresses, (numbers, start) => {
      for (let at = 0; at < numbers.length; at++) found[start + at] = this.#values[numbers[at]];
    });
    return found;
  }
}
