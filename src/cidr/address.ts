import { checkInteger } from "../internal/mod.ts";
import { isMapped, prefixMask, scanAddress, scanned } from "./scan.ts";

/**
 * A parsed address, for several lookups at the cost of one parse. Its 128 bits are four signed
 * words, with IPv4 in its mapped form, so every spelling of an address gives the same words.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { IpAddress } from "@keelson/kit/cidr";
 *
 * assert.deepEqual(IpAddress.parse("::FFFF:102:304")?.toString(), "1.2.3.4");
 * assert.deepEqual(IpAddress.parse("2001:db8:0:7::1")?.network(48).toString(), "2001:db8::");
 * assert.deepEqual(IpAddress.parse("010.1.1.1"), undefined);
 * ```
 */
export class IpAddress {
  /** The first 32 bits. */
  declare readonly a: number;
  /** The second 32 bits. */
  declare readonly b: number;
  /** The third 32 bits. */
  declare readonly c: number;
  /** The last 32 bits: all of an IPv4 address. */
  declare readonly d: number;

  /** Makes an address from its words. */
  constructor(a: number, b: number, c: number, d: number) {
    this.a = a | 0;
    this.b = b | 0;
    this.c = c | 0;
    this.d = d | 0;
  }

  /** Reads any spelling of an address, dropping a zone id. Anything else gives `undefined`. */
  static parse(text: string | undefined): IpAddress | undefined {
    if (typeof text !== "string" || scanAddress(text, 0, text.length) === 0) return undefined;
    return new IpAddress(scanned[0], scanned[1], scanned[2], scanned[3]);
  }

  /** The family. An IPv4-mapped address is IPv4. */
  get version(): 4 | 6 {
    return isMapped(this.a, this.b, this.c) ? 4 : 6;
  }

  /** The first address of the prefix of this length that holds the address. */
  network(length: number): IpAddress {
    const max = this.version === 4 ? 32 : 128;
    const bits = checkInteger("length", length, { min: 0, max }) + 128 - max;
    return new IpAddress(
      this.a & prefixMask(bits, 0),
      this.b & prefixMask(bits, 1),
      this.c & prefixMask(bits, 2),
      this.d & prefixMask(bits, 3),
    );
  }

  /** The one canonical spelling: a dotted quad, or IPv6 as RFC 5952 has it. */
  toString(): string {
    const { a, b, c, d } = this;
    if (this.version === 4) return `${d >>> 24}.${d >>> 16 & 255}.${d >>> 8 & 255}.${d & 255}`;
    const groups = [a >>> 16, a, b >>> 16, b, c >>> 16, c, d >>> 16, d]
      .map((group) => (group & 0xffff).toString(16));
    let gapEnd = 0;
    let gapLength = 1;
    for (let at = 0, zeros = 0; at < 8; at++) {
      zeros = groups[at] === "0" ? zeros + 1 : 0;
      if (zeros > gapLength) [gapEnd, gapLength] = [at + 1, zeros];
    }
    if (gapEnd === 0) return groups.join(":");
    return `${groups.slice(0, gapEnd - gapLength).join(":")}::${groups.slice(gapEnd).join(":")}`;
  }
}
