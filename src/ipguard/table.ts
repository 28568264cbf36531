import { IpAddress } from "../cidr/mod.ts";
import { Subnet } from "./subnet.ts";

/** The slot of an address that has none. */
export const NO_SLOT = 0;
const FIRST_CAPACITY = 16;

/** `column` itself if it has an element at `index`, or else a longer copy that does. */
export function reaching<Column extends Int32Array | Float64Array>(
  column: Column,
  index: number,
): Column {
  if (index < column.length) return column;
  const length = Math.max(FIRST_CAPACITY, 2 ** (32 - Math.clz32(index)));
  const longer = new (column.constructor as new (length: number) => Column)(length);
  longer.set(column);
  return longer;
}

/** Odd numbers that no client can know. */
export function secretWords(): Int32Array {
  const words = new Int32Array(5);
  try {
    return crypto.getRandomValues(words).map((word) => word | 1);
  } catch {
    // Workers refuse that at module scope, where proxies and starting bans are declared.
    return words.map(() => Math.random() * 2 ** 32 | 1);
  }
}

/**
 * Gives addresses small numbers, under which their owner keeps data in typed columns. A `Map` of
 * objects takes three times the memory, and needs a string made for each IPv6 lookup.
 */
export class AddressTable {
  #words = new Int32Array(0);
  /** The length of each slot that holds a subnet. There are few of those. */
  readonly #lengths = new Map<number, number>();
  /** The next slot of the same bucket, or the next free one. */
  #next = new Int32Array(0);
  #buckets = new Int32Array(FIRST_CAPACITY);
  /** Secret, so that clients cannot choose addresses that share a bucket. No result shows them. */
  #multipliers: Int32Array | undefined;
  #free = NO_SLOT;
  #highest = NO_SLOT;
  /** How many addresses can be found. */
  size = 0;

  find(address: IpAddress): number {
    if (this.size === 0) return NO_SLOT;
    const { a, b, c, d } = address;
    const words = this.#words;
    let slot = this.#buckets[this.#bucket(a, b, c, d)];
    for (; slot !== NO_SLOT; slot = this.#next[slot]) {
      const at = slot * 4;
      if (words[at + 3] === d && words[at + 1] === b && words[at] === a && words[at + 2] === c) {
        if (this.#lengths.get(slot) === (address as Partial<Subnet>).length) break;
      }
    }
    return slot;
  }

  /** Gives a slot to an address that has none. */
  add(address: IpAddress): number {
    const { a, b, c, d } = address;
    const slot = this.#free || ++this.#highest;
    if (address instanceof Subnet) this.#lengths.set(slot, address.length);
    this.#next = reaching(this.#next, slot);
    const words = this.#words = reaching(this.#words, slot * 4 + 3);
    if (this.#free) this.#free = this.#next[slot];
    words[slot * 4] = a;
    words[slot * 4 + 1] = b;
    words[slot * 4 + 2] = c;
    words[slot * 4 + 3] = d;
    if (++this.size > this.#buckets.length) this.#widen();
    this.#link(slot);
    return slot;
  }

  addressAt(slot: number): IpAddress {
    const [a, b, c, d] = this.#words.subarray(slot * 4, slot * 4 + 4);
    const address = new IpAddress(a, b, c, d);
    return this.#lengths.has(slot) ? new Subnet(address, this.#lengths.get(slot)!) : address;
  }

  /** Stops the slot's address from being found. The slot stays taken until it is released. */
  unlink(slot: number): void {
    const bucket = this.#bucketOf(slot);
    let before = this.#buckets[bucket];
    if (before === slot) this.#buckets[bucket] = this.#next[slot];
    else {
      while (this.#next[before] !== slot) before = this.#next[before];
      this.#next[before] = this.#next[slot];
    }
    this.size--;
  }

  /** Lets an unlinked slot be used again. */
  release(slot: number): void {
    this.#lengths.delete(slot);
    this.#next[slot] = this.#free;
    this.#free = slot;
  }

  #link(slot: number): void {
    const bucket = this.#bucketOf(slot);
    this.#next[slot] = this.#buckets[bucket];
    this.#buckets[bucket] = slot;
  }

  #widen(): void {
    const old = this.#buckets;
    this.#buckets = new Int32Array(old.length * 2);
    for (let slot of old) {
      while (slot !== NO_SLOT) {
        const next = this.#next[slot];
        this.#link(slot);
        slot = next;
      }
    }
  }

  #bucketOf(slot: number): number {
    const words = this.#words;
    const at = slot * 4;
    return this.#bucket(words[at], words[at + 1], words[at + 2], words[at + 3]);
  }

  #bucket(a: number, b: number, c: number, d: number): number {
    const by = this.#multipliers ??= secretWords();
    let hash = Math.imul(a, by[0]);
    hash = Math.imul(hash ^ hash >>> 15 ^ b, by[1]);
    hash = Math.imul(hash ^ hash >>> 15 ^ c, by[2]);
    hash = Math.imul(hash ^ hash >>> 15 ^ d, by[3]);
    return Math.imul(hash ^ hash >>> 15, by[4]) >>> Math.clz32(this.#buckets.length - 1);
  }
}
