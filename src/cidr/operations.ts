// Functions and not methods, so that a bundle which only looks addresses up does not carry them.
import { flatten } from "./flatten.ts";
import { narrowestFirst } from "./map.ts";
import { joinWords, spellNumber } from "./numbers.ts";
import { EntryReader } from "./ranges.ts";
import { decodeSet, encodeSet, type SavedSet } from "./saved.ts";
import { CidrSet } from "./set.ts";

const [INSIDE, OUTSIDE] = [1, 2];

/** The edges at which `keeps` changes its mind, walking those of two sets together. */
function merged(
  a: Uint32Array,
  b: Uint32Array,
  width: number,
  keeps: (inA: boolean, inB: boolean) => boolean,
): Uint32Array {
  const edges = new Uint32Array(a.length + b.length);
  let [atA, atB, length, isKept] = [0, 0, 0, false];
  while (atA < a.length || atB < b.length) {
    let order = atA === a.length ? 1 : atB === b.length ? -1 : 0;
    for (let word = 0; order === 0 && word < width; word++) order = a[atA + word] - b[atB + word];
    if (order <= 0) atA += width + 1;
    if (order >= 0) atB += width + 1;
    // The word before a position is the value that holds there.
    if (keeps(a[atA - 1] === INSIDE, b[atB - 1] === INSIDE) === isKept) continue;
    isKept = !isKept;
    const [from, end] = order <= 0 ? [a, atA] : [b, atB];
    for (let word = end - width - 1; word < end - 1; word++) edges[length++] = from[word];
    edges[length++] = isKept ? INSIDE : 0;
  }
  return edges.subarray(0, length);
}

function combined(
  a: Omit<SavedSet, "size">,
  b: Omit<SavedSet, "size">,
  keeps: (inA: boolean, inB: boolean) => boolean,
  size?: number,
): CidrSet {
  const edges4 = merged(a.edges4, b.edges4, 1, keeps);
  const edges6 = merged(a.edges6, b.edges6, 4, keeps);
  size ??= Math.ceil(edges4.length / 4) + Math.ceil(edges6.length / 10);
  return CidrSet.fromBytes(encodeSet({ size, edges4, edges6 }));
}

/** The addresses of `set` that are not in `other`. Its `size` is the number of its ranges. */
export function setDifference(set: CidrSet, other: CidrSet): CidrSet {
  return combined(decodeSet(set.toBytes()), decodeSet(other.toBytes()), (a, b) => a && !b);
}

/** The addresses that are in both sets. Its `size` is the number of its ranges. */
export function setIntersection(set: CidrSet, other: CidrSet): CidrSet {
  return combined(decodeSet(set.toBytes()), decodeSet(other.toBytes()), (a, b) => a && b);
}

/** A list's entries without its exceptions. The narrowest wins, and among equals the exception. */
export function listToSet(
  { entries, exceptions }: { entries: readonly string[]; exceptions: readonly string[] },
): CidrSet {
  if (exceptions.length === 0) return new CidrSet(entries);
  const reader = new EntryReader(entries);
  for (const entry of entries) reader.add(entry, INSIDE);
  for (const entry of exceptions) reader.add(entry, OUTSIDE);
  const [edges4, edges6] = [reader.ipv4, reader.ipv6].map((it) => flatten(it, narrowestFirst(it)));
  return combined({ edges4, edges6 }, { edges4, edges6 }, (inside) => inside, entries.length);
}

/** Each run of a family's edges, as its first address and the one after its last. */
function* runs(edges: Uint32Array, width: number): Generator<[first: bigint, end: bigint]> {
  const numberAt = (at: number): bigint =>
    at < edges.length ? joinWords(edges.subarray(at, at + width)) : 1n << BigInt(32 * width);
  for (let at = 0; at < edges.length; at += 2 * (width + 1)) {
    yield [numberAt(at), numberAt(at + width + 1)];
  }
}

/** The set as addresses and `first-last` ranges, merged and in order, IPv4 first. */
export function setRanges(set: CidrSet): string[] {
  const { edges4, edges6 } = decodeSet(set.toBytes());
  const entries = (edges: Uint32Array, width: number): string[] =>
    Array.from(
      runs(edges, width),
      ([first, end]) =>
        [...new Set([first, end - 1n])].map((value) => spellNumber(value, width === 1)).join("-"),
    );
  return [...entries(edges4, 1), ...entries(edges6, 4)];
}

/** How many addresses of each family the set covers. Past 2^53 the count is rounded. */
export function setCoverage(set: CidrSet): { ipv4: number; ipv6: number } {
  const { edges4, edges6 } = decodeSet(set.toBytes());
  const count = (edges: Uint32Array, width: number): number => {
    let sum = 0n;
    for (const [first, end] of runs(edges, width)) sum += end - first;
    return Number(sum);
  };
  return { ipv4: count(edges4, 1), ipv6: count(edges6, 4) };
}
