import type { IpAddress } from "./address.ts";
import { flatten } from "./flatten.ts";
import { lookupOver } from "./lookup.ts";
import { checkEntries, EntryReader } from "./ranges.ts";
import { decodeSet, encodeSet } from "./saved.ts";
import { type AddressBatch, batchLength, type Lookup } from "./trie.ts";

/**
 * An unchanging set of IPv4 and IPv6 addresses.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { CidrSet } from "@keelson/kit/cidr";
 *
 * const set = new CidrSet(["10.0.0.0/8", "2001:db8::/32", "192.0.2.5-192.0.2.9"]);
 * assert(set.has("10.1.2.3"));
 * assert(set.has("::ffff:192.0.2.7"));
 * assert(!set.has("192.0.2.10"));
 * ```
 */
export class CidrSet {
  #lookup: Lookup;
  #size: number;

  /** Takes addresses, prefixes and `first-last` ranges. A bad one throws a `RangeError`. */
  constructor(entries: Iterable<string> = []) {
    const reader = new EntryReader(entries);
    for (const entry of checkEntries(entries)) reader.add(entry, 1);
    this.#lookup = lookupOver(flatten(reader.ipv4), flatten(reader.ipv6));
    this.#size = reader.count;
  }

  /** Loads what {@linkcode CidrSet.toBytes} saved, or throws `CIDR_UNREADABLE`. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer): CidrSet {
    const { size, edges4, edges6 } = decodeSet(bytes);
    const set = new CidrSet();
    set.#lookup = lookupOver(edges4, edges6);
    set.#size = size;
    return set;
  }

  /** How many entries it was built from, duplicates included. */
  get size(): number {
    return this.#size;
  }

  /** Whether an entry covers the address. Text that is not an address is in no set. */
  has(address: string | IpAddress): boolean {
    return this.#lookup.find(address) !== 0;
  }

  /** For each address of a batch, 1 if it is in the set and 0 if not. */
  hasEach(addresses: AddressBatch): Uint8Array<ArrayBuffer> {
    const found = new Uint8Array(batchLength(addresses));
    this.#lookup.findAll(addresses, (values, at) => found.set(values, at));
    return found;
  }

  /** The set as versioned bytes, which load with no parsing or sorting. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const [edges4, edges6] = this.#lookup.edges();
    return encodeSet({ size: this.#size, edges4, edges6 });
  }
}
