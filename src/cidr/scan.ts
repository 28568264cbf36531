// Address text to bits, without allocating: this is most of the cost of a lookup.

/** The third word of an IPv4-mapped address, which is how every IPv4 address is held. */
export const MAPPED = 0xffff;

/** The four words of the address that {@linkcode scanAddress} last accepted. */
export const scanned: Int32Array = /* @__PURE__ */ new Int32Array(4);

const groups = /* @__PURE__ */ new Int32Array(8);
const ZERO = 48;
const DOT = 46;
const COLON = 58;
const PERCENT = 37;
const ZONE = /^%[\w.~-]{1,64}$/;

/** The value of each ASCII hex digit, and -1 for the other characters. */
const HEX = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) => {
  const digit = parseInt(String.fromCharCode(code), 16);
  return digit >= 0 ? digit : -1;
});

/** Reads a dotted quad into the last word. A leading zero is refused: it may mean octal. */
function scanDotted(text: string, at: number, end: number): boolean {
  let word = 0;
  for (let octets = 1; at < end; octets++) {
    let octet = text.charCodeAt(at++) - ZERO;
    if (octet >>> 0 > 9) return false;
    let code = 0;
    while (at < end && (code = text.charCodeAt(at++)) !== DOT) {
      if ((code - ZERO) >>> 0 > 9 || octet === 0) return false;
      octet = octet * 10 + code - ZERO;
      if (octet > 255) return false;
    }
    word = word << 8 | octet;
    if (octets === 4) {
      scanned[3] = word;
      return code !== DOT;
    }
  }
  return false;
}

/** Turns `count` groups into words, with zeros at `gap`, where `::` stood. */
function joinGroups(count: number, gap: number): boolean {
  if (gap < 0 ? count !== 8 : count > 7) return false;
  if (gap >= 0) {
    for (let to = 7; to >= gap; to--) groups[to] = count > gap ? groups[--count] : 0;
  }
  scanned[0] = groups[0] << 16 | groups[1];
  scanned[1] = groups[2] << 16 | groups[3];
  scanned[2] = groups[4] << 16 | groups[5];
  scanned[3] = groups[6] << 16 | groups[7];
  return true;
}

function scanGroups(text: string, start: number, end: number): boolean {
  let count = 0;
  let gap = -1;
  let at = start;
  if (end - start < 2) return false;
  if (text.charCodeAt(at) === COLON) {
    if (text.charCodeAt(at + 1) !== COLON) return false;
    gap = 0;
    at += 2;
  }
  while (at < end) {
    const groupStart = at;
    let group = 0;
    let code = 0;
    for (; at < end; at++) {
      code = text.charCodeAt(at);
      const digit = code < 128 ? HEX[code] : -1;
      if (digit < 0) break;
      group = group << 4 | digit;
    }
    if (at === groupStart || at - groupStart > 4 || count === 8) return false;
    groups[count++] = group;
    if (at === end) break;
    if (code === DOT) {
      if (count === 8 || !scanDotted(text, groupStart, end)) return false;
      groups[count - 1] = scanned[3] >>> 16;
      groups[count++] = scanned[3] & 0xffff;
      break;
    }
    if (code !== COLON || ++at === end) return false;
    if (text.charCodeAt(at) === COLON) {
      if (gap >= 0) return false;
      gap = count;
      at++;
    }
  }
  return joinGroups(count, gap);
}

/** Reads IPv6 that ends in a zone id, which names an interface and is no part of the address. */
function scanZoned(text: string, start: number, end: number): boolean {
  let zone = start;
  while (zone < end && text.charCodeAt(zone) !== PERCENT) zone++;
  return zone < end && ZONE.test(text.slice(zone, end)) && scanGroups(text, start, zone);
}

/** Reads part of `text` into {@linkcode scanned}. Gives the bits of its spelling, or 0 if invalid. */
export function scanAddress(text: string, start: number, end: number): 0 | 32 | 128 {
  if (scanDotted(text, start, end)) {
    scanned[0] = scanned[1] = 0;
    scanned[2] = MAPPED;
    return 32;
  }
  return scanGroups(text, start, end) || scanZoned(text, start, end) ? 128 : 0;
}

/** Whether an address that starts with these three words is IPv4. */
export function isMapped(a: number, b: number, c: number): boolean {
  return (a | b) === 0 && c === MAPPED;
}

/** The bits of word number `word` that lie within a prefix of `length` out of 128. */
export function prefixMask(length: number, word: number): number {
  const bits = length - word * 32;
  return bits <= 0 ? 0 : bits >= 32 ? -1 : -1 << (32 - bits);
}
