import { isMapped, prefixMask, scanAddress, scanned } from "./scan.ts";

/** The first and the last address of the entry that {@linkcode scanEntry} last accepted. */
export const bounds: Uint32Array = /* @__PURE__ */ new Uint32Array(8);

const NOT_AN_ENTRY = "is not an address, a prefix or a range";

/** Reads an entry into {@linkcode bounds}, or says what is wrong with it. */
export function scanEntry(entry: string): string | undefined {
  const slash = entry.indexOf("/");
  const bits = scanAddress(entry, 0, slash < 0 ? entry.length : slash);
  if (bits === 0) return scanRange(entry);
  const length = slash < 0 ? bits : readLength(entry, slash + 1);
  if (!(length <= bits)) return `needs a prefix length from 0 to ${bits}`;
  for (let word = 0; word < 4; word++) {
    const mask = prefixMask(length + 128 - bits, word);
    bounds[word] = scanned[word] & mask;
    bounds[word + 4] = scanned[word] | ~mask;
  }
  return undefined;
}

/** Whether the entry in {@linkcode bounds} is IPv4: both of its ends are mapped addresses. */
export function boundsAreIpv4(): boolean {
  return isMapped(bounds[0], bounds[1], bounds[2]) && isMapped(bounds[4], bounds[5], bounds[6]);
}

function readLength(entry: string, start: number): number {
  let length = start < entry.length ? 0 : NaN;
  for (let at = start; at < entry.length; at++) {
    const digit = entry.charCodeAt(at) - 48;
    length = digit >>> 0 > 9 ? NaN : length * 10 + digit;
  }
  return length;
}

function scanRange(entry: string): string | undefined {
  const dash = entry.indexOf("-");
  const firstBits = dash < 0 ? 0 : scanAddress(entry, 0, dash);
  bounds.set(scanned);
  const lastBits = firstBits && scanAddress(entry, dash + 1, entry.length);
  if (lastBits === 0) {
    const padded = /(?:^|[.-])0\d/.test(entry) && /^[\d./-]+$/.test(entry);
    return padded ? "has a leading zero, which some programs read as octal" : NOT_AN_ENTRY;
  }
  bounds.set(scanned, 4);
  if (firstBits !== lastBits && !boundsAreIpv4()) return "mixes IPv4 and IPv6";
  let word = 0;
  while (word < 3 && bounds[word] === bounds[word + 4]) word++;
  return bounds[word] > bounds[word + 4] ? "ends before it starts" : undefined;
}
