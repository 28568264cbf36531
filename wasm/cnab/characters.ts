// Lines with bytes outside printable ASCII. Each column is kept twice: as one byte, which selectors
// and numbers read, and as a code point, which text reads.
import { BLANK, NARROW, WIDE } from "./memory";

export const ASCII: u32 = 0;
export const UTF8: u32 = 1;
export const LATIN1: u32 = 2;

/** What counts as one column of UTF-8. */
export const enum Unit {
  Byte,
  CodePoint,
  /** A code point with the combining accent after it. */
  Letter,
}

/** A column holds its code point, and above it a combining accent as an offset from this. */
const ACCENT_BASE: u32 = 0x2ff;
const ACCENT_SHIFT: u32 = 21;

/** What Windows-1252 puts at 0x80 to 0x9f. */
const WINDOWS_1252 = memory.data<u16>([
  0x20ac, 0x81, 0x201a, 0x192, 0x201e, 0x2026, 0x2020, 0x2021, 0x2c6, 0x2030, 0x160, 0x2039, 0x152,
  0x8d, 0x17d, 0x8f, 0x90, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014, 0x2dc, 0x2122,
  0x161, 0x203a, 0x153, 0x9d, 0x17e, 0x178,
]);

/** Set by `widen`: the address after the first record's worth of columns, and what it met. */
export let recordEnd: u32 = 0;
export let sawAccent = false;
export let sawTab = false;

/** The code point of a sequence of 2 to 4 bytes. */
function codePointAt(at: u32, size: u32): u32 {
  let code = <u32>load<u8>(at) & (0x7f >> size);
  for (let next: u32 = 1; next < size; next++) code = code << 6 | <u32>load<u8>(at + next) & 0x3f;
  return code;
}

/** The size of the well-formed UTF-8 sequence at a byte above 0x7f, or 0. */
function sequenceSize(at: u32, end: u32): u32 {
  const size = clz<u32>(~(<u32>load<u8>(at) << 24));
  if (size < 2 || size > 4 || at + size > end) return 0;
  for (let next: u32 = 1; next < size; next++) {
    if ((load<u8>(at + next) & 0xc0) != 0x80) return 0;
  }
  const code = codePointAt(at, size);
  const least: u32 = size == 2 ? 0x80 : size == 3 ? 0x800 : 0x10000;
  return code < least || code > 0x10ffff || code - 0xd800 < 0x800 ? 0 : size;
}

/** The encoding of the first `width` characters. */
export function encodingOf(at: u32, end: u32, width: u32): u32 {
  let encoding = ASCII;
  for (let column: u32 = 0; column < width && at < end; column++) {
    let size: u32 = 1;
    if (load<u8>(at) > 0x7f) {
      size = sequenceSize(at, end);
      if (size == 0) return LATIN1;
      encoding = UTF8;
    }
    at += size;
  }
  return encoding;
}

@inline
function put(column: u32, code: u32): void {
  const blank = code <= BLANK || code == 0xa0;
  store<u8>(column, blank ? BLANK : min<u32>(code, 0xff), NARROW);
  store<u32>(column << 2, blank ? BLANK : code, WIDE);
}

/** Fills NARROW and WIDE from a line, and returns its columns. Control characters become blanks. */
export function widen(at: u32, end: u32, width: u32, encoding: u32, unit: Unit): u32 {
  let column: u32 = 0;
  sawAccent = sawTab = false;
  while (at < end) {
    let code: u32 = load<u8>(at);
    let size: u32 = code > 0x7f && encoding != LATIN1 ? sequenceSize(at, end) : 0;
    if (size > 0) code = codePointAt(at, size);
    else if (code - 0x80 < 0x20) code = load<u16>(WINDOWS_1252 + ((code - 0x80) << 1));
    else if (code == 0x09) sawTab = true;
    size = max<u32>(size, 1);
    at += size;

    const isAccent = code - 0x300 < 0x70 && column > 0;
    if (isAccent) sawAccent = true;
    const previous = WIDE + (column << 2) - 4;
    if (isAccent && unit == Unit.Letter && load<u32>(previous) >> ACCENT_SHIFT == 0) {
      store<u32>(previous, load<u32>(previous) | (code - ACCENT_BASE) << ACCENT_SHIFT);
    } else {
      put(column++, code);
    }
    for (; unit == Unit.Byte && size > 1; size--, column++) {
      store<u8>(column, 0xff, NARROW);
      store<u32>(column << 2, 0, WIDE);
    }
    if (column <= width) recordEnd = at;
  }
  return column;
}

/** How many more bytes than UTF-16 units `writeColumn` has written. The caller clears it. */
export let surplus: u32 = 0;

export function clearSurplus(): void {
  surplus = 0;
}

function writeCodePoint(code: u32, out: u32): u32 {
  const size: u32 = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (let at = size - 1; at > 0; at--, code >>= 6) store<u8>(out + at, 0x80 | code & 0x3f);
  store<u8>(out, 0xf00 >> size | code);
  surplus += min<u32>(size - 1, 2);
  return out + size;
}

/** Writes a column of WIDE as UTF-8, and returns the address after it. */
@inline
export function writeColumn(column: u32, out: u32): u32 {
  const code = column & ((1 << ACCENT_SHIFT) - 1);
  if (code > 0x7f) out = writeCodePoint(code, out);
  else if (code > 0) store<u8>(out++, code);
  return column == code ? out : writeCodePoint(ACCENT_BASE + (column >> ACCENT_SHIFT), out);
}
