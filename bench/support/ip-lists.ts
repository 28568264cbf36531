import { existsSync, readFileSync } from "node:fs";
import { IpAddress, parseList } from "../../src/cidr/mod.ts";
import { Random } from "../../src/core/mod.ts";
import { realData } from "../../test/support/needs.ts";

export type Family = 4 | 6;

const WORLD_SIZES = { 4: 175_000, 6: 68_000 };

function randomAddress(family: Family, random: Random): IpAddress {
  if (family === 4) return new IpAddress(0, 0, 0xffff, random.uint32());
  const global = 0x20000000 | random.uint32() >>> 4;
  return new IpAddress(global, random.uint32(), random.uint32(), random.uint32());
}

export function randomPrefixes(family: Family, count: number): string[] {
  const random = new Random(family);
  return Array.from({ length: count }, () => {
    const length = family === 4 ? random.int(20, 28) : random.int(29, 48);
    return `${randomAddress(family, random).network(length)}/${length}`;
  });
}

/** Every country's prefixes, or as many random ones where those files are absent. */
export function worldPrefixes(family: Family): string[] {
  const path = realData("ip", `world-ipv${family}.zone`);
  if (existsSync(path)) return parseList(readFileSync(path)).entries;
  console.log(`No ${path} (set KEELSON_DATA): using random prefixes`);
  return randomPrefixes(family, WORLD_SIZES[family]);
}

export function toNumber({ a, b, c, d }: IpAddress): bigint {
  return [a, b, c, d].reduce((sum, word) => sum << 32n | BigInt(word >>> 0), 0n);
}

/** A prefix's first address and the one after its last. */
export function boundsOf(prefix: string): [bigint, bigint] {
  const [start, length] = prefix.split("/");
  const first = toNumber(IpAddress.parse(start)!);
  return [first, first + (1n << BigInt((start.includes(":") ? 128 : 32) - Number(length)))];
}

export function inAddressOrder(prefixes: string[]): [string, bigint, bigint][] {
  return prefixes.map((prefix): [string, bigint, bigint] => [prefix, ...boundsOf(prefix)])
    .sort((a, b) => a[1] < b[1] ? -1 : a[1] > b[1] ? 1 : 0);
}

export function wordsOf(number: bigint): [number, number, number, number] {
  const word = (shift: bigint): number => Number(number >> shift & 0xffffffffn);
  return [word(96n), word(64n), word(32n), word(0n)];
}

/** Addresses in random order, half of them from inside the prefixes. */
export function queriesFor(prefixes: string[], family: Family, count: number): string[] {
  const random = new Random(1);
  const texts = Array.from({ length: count }, () => {
    const anywhere = randomAddress(family, random);
    if (random.chance(0.5)) return `${anywhere}`;
    const [first, end] = boundsOf(random.pick(prefixes));
    return `${new IpAddress(...wordsOf(first + toNumber(anywhere) % (end - first)))}`;
  });
  // Flat strings, as a runtime hands them over, and not the ropes that joining leaves.
  return JSON.parse(JSON.stringify(texts));
}
