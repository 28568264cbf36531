// Every line that is not printable ASCII of exactly the right length comes through here.
import { encodingOf, LATIN1, recordEnd, sawAccent, sawTab, Unit, UTF8, widen } from "./characters";
import {
  BLANK, COPIES, IRREGULAR, MAX_LINE, NARROW, ROW_SIZE, WIDE, WIDE_COPIES, WIDE_ROW_SIZE,
} from "./memory";
import { filledColumns } from "./blanks";
import { readDigits } from "./numbers";

export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;
export const CRLF: u16 = 0x0a0d;
const END_MARK: u8 = 0x1a;
const BYTE_ORDER_MARK: u32 = 0xbfbbef;

// The marks of an irregular line. src/cnab/reading/lines.ts turns them into problems.
const OVERFLOWS: u32 = 1;
const ENDS_IN_BLANK: u32 = 2;
const HAS_TAB: u32 = 4;
const COUNTS_BYTES: u32 = 8;
const UNENDED: u32 = 16;

export let width: u32 = 240;
export let lineNumber: u32 = 1;
export let encodings: u32 = 0;
export let irregularLines: u32 = 0;
/** Set by `readLine`: the padded copy of the line, or 0 for a blank one. */
export let copiedRow: u32 = 0;
export let nextWideCopy: u32 = WIDE_COPIES;

let nextCopy: u32 = COPIES;
let sawBreak = false;
let sawShortLine = false;
/** Whether the last record was cut from a longer line. */
let midLine = false;
let isPlain = false;
let marks: u32 = 0;

export function startFile(recordWidth: u32): void {
  width = recordWidth;
  lineNumber = 1;
  encodings = 0;
  sawBreak = sawShortLine = midLine = false;
}

export function startBlock(): void {
  irregularLines = 0;
  nextCopy = COPIES;
  nextWideCopy = WIDE_COPIES;
}

@inline
export function passBreaks(count: u32): void {
  lineNumber += count;
  sawBreak = true;
  midLine = false;
}

/** The first line break, or `limit`. Sets `isPlain` if all before it is printable ASCII. */
function findBreak(at: u32, limit: u32): u32 {
  isPlain = true;
  for (; at < limit; at += 16) {
    let others = i8x16.bitmask(i8x16.lt_s(v128.load(at), i8x16.splat(BLANK)));
    for (; others != 0; others &= others - 1) {
      const found = at + ctz(others);
      if (found >= limit) return limit;
      if (load<u8>(found) == LF || load<u8>(found) == CR) return found;
      isPlain = false;
    }
  }
  return limit;
}

function skipLeadingMarks(at: u32, end: u32): u32 {
  while (at < end) {
    if (load<u8>(at) == END_MARK) at++;
    else if (at + 3 <= end && (load<u32>(at) & 0xffffff) == BYTE_ORDER_MARK) at += 3;
    else break;
  }
  return at;
}

/** Decides how a line is encoded and what a column is, then widens it. Returns its columns. */
function decodeLine(start: u32, end: u32): u32 {
  const fullInBytes = end - start == width;
  let encoding = encodingOf(start, end, width);
  if (encoding == UTF8 && fullInBytes && encodings == LATIN1) encoding = LATIN1;
  encodings |= encoding;
  // Some writers pad UTF-8 by bytes. Only a trimmed line could have this size by chance.
  if (encoding == UTF8 && fullInBytes && (!sawShortLine || load<u8>(end - 1) == BLANK)) {
    marks |= COUNTS_BYTES;
    return widen(start, end, width, encoding, Unit.Byte);
  }
  const columns = widen(start, end, width, encoding, Unit.CodePoint);
  if (!sawAccent || columns == width) return columns;
  return widen(start, end, width, encoding, Unit.Letter);
}

function copyRow(source: u32, columns: u32): u32 {
  const row = isPlain ? nextCopy : nextWideCopy;
  const kept = min(columns, ROW_SIZE);
  for (let at: u32 = 0; at < kept; at += 16) v128.store(row + at, v128.load(source + at));
  memory.fill(row + kept, BLANK, ROW_SIZE - kept);
  if (isPlain) {
    nextCopy += ROW_SIZE;
  } else {
    nextWideCopy += WIDE_ROW_SIZE;
    memory.copy(row + ROW_SIZE, WIDE, kept << 2);
    for (let at = kept; at < ROW_SIZE; at++) store<u32>(row + (at << 2), BLANK, ROW_SIZE);
  }
  return row;
}

/** The columns of the first of several records on one line. Numbering gives away a title of 444. */
function joinedRecordSize(row: u32, columns: u32): u32 {
  if (width == 240 || columns < 844) return width;
  const next = readDigits(row + 394, row + 400) + 1;
  const isLong = next > 0 && readDigits(row + 794, row + 800) != next && readDigits(row + 838, row + 844) == next;
  return isLong ? 444 : width;
}

function noteIrregular(columns: u32): void {
  if (columns < width) sawShortLine = true;
  if (columns == width && (marks & COUNTS_BYTES) == 0) return;
  const entry = IRREGULAR + irregularLines++ * 12;
  store<u32>(entry, lineNumber);
  store<u32>(entry, columns, 4);
  store<u32>(entry, marks, 8);
}

/**
 * Reads one line into `copiedRow` and returns where the next starts, or `at` if more input is
 * needed. It looks at no more than MAX_LINE bytes, so chunk boundaries cannot change the result.
 */
export function readLine(at: u32, to: u32, last: bool): u32 {
  const limit = min(to, at + MAX_LINE);
  const lineEnd = findBreak(at, limit);
  const ended = lineEnd < limit;
  const endless = lineEnd - at == MAX_LINE;
  const mayGoOn = ended ? lineEnd + 1 == to && load<u8>(lineEnd) == CR : !endless;
  if (mayGoOn && !last) return at;

  const start = skipLeadingMarks(at, lineEnd);
  let end = lineEnd;
  while (end > start && load<u8>(end - 1) == END_MARK) end--;
  marks = ended ? 0 : UNENDED;
  const source = isPlain ? start : NARROW;
  const columns = isPlain ? end - start : decodeLine(start, end);
  const filled = filledColumns(source, columns);

  if (filled > 0 && columns > width && (endless || filled > width && (midLine || columns >= width * 2))) {
    const size = joinedRecordSize(source, columns);
    copiedRow = copyRow(source, size);
    if (size > width && !isPlain) widen(start, end, size, encodingOf(start, end, width), Unit.CodePoint);
    midLine = true;
    // A file with no breaks at all is numbered by record.
    if (!sawBreak) lineNumber++;
    return isPlain ? start + size : recordEnd;
  }

  copiedRow = filled > 0 ? copyRow(source, columns) : 0;
  if (filled > width) marks |= OVERFLOWS;
  if (filled < columns) marks |= ENDS_IN_BLANK;
  if (!isPlain && sawTab) marks |= HAS_TAB;
  if (filled > 0) noteIrregular(columns);
  if (!ended) return lineEnd;
  passBreaks(1);
  return lineEnd + (lineEnd + 1 < to && load<u16>(lineEnd) == CRLF ? 2 : 1);
}
