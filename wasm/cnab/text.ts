import { filledColumns } from "./blanks";
import { clearSurplus, surplus, writeColumn } from "./characters";
import { nextWideCopy, width } from "./lines";
import { BLANK, COPIES, paddedRows, ROW_SIZE, sizeOf, TEXT, WIDE_COPIES } from "./memory";

let written: u32 = 0;

export function clearText(): void {
  written = 0;
}

/** Copies 16 bytes, and returns a bit for each that is not a blank. */
@inline
function copy16(from: u32, to: u32): u32 {
  const bytes = v128.load(from);
  v128.store(to, bytes, TEXT);
  return i8x16.bitmask(i8x16.gt_s(bytes, i8x16.splat(BLANK)));
}

/** Copies an ASCII field to TEXT, and returns its trimmed length. No branch depends on the text. */
@inline
function copyTrimmed(from: u32, size: u32, to: u32): u32 {
  let length: u32 = 0;
  let at: u32 = 0;
  for (; at + 48 < size; at += 16) {
    const filled = copy16(from + at, to + at);
    length = select<u32>(at + 32 - clz(filled), length, filled != 0);
  }
  let filled = <u64>copy16(from + at, to + at);
  if (size > 16) filled |= <u64>copy16(from + at + 16, to + at + 16) << 16;
  if (size > 32) filled |= <u64>copy16(from + at + 32, to + at + 32) << 32;
  filled &= (<u64>1 << (size - at)) - 1;
  return select<u32>(at + 64 - <u32>clz(filled), length, filled != 0);
}

function copyColumns(row: u32, start: u32, end: u32, out: u32): u32 {
  for (let column = start; column < end; column++) {
    const code = row < WIDE_COPIES ? <u32>load<u8>(row + column) : load<u32>(row + (column << 2), ROW_SIZE);
    out = writeColumn(code, out);
  }
  return out;
}

export function copyText(row: u32, start: u32, end: u32, out: u32): u32 {
  return copyColumns(row, start, min(end, row < COPIES ? width : ROW_SIZE), out);
}

export function decodeText(list: u32, start: u32, end: u32, inBytes: u32, first: u32, out: u32): u32 {
  const rows = paddedRows(list);
  const size = sizeOf(list) << 2;
  let to = written;
  // What turns a place in TEXT into an offset. It wraps around, as u32 does.
  let shift = first - to;
  store<u32>(out, first);
  if (nextWideCopy == WIDE_COPIES) {
    for (let at: u32 = 0; at < size; at += 4) {
      to += copyTrimmed(load<u32>(rows + at) + start, end - start, to);
      store<u32>(out + at, to + shift, 4);
    }
  } else {
    for (let at: u32 = 0; at < size; at += 4) {
      const row = load<u32>(rows + at);
      if (row < WIDE_COPIES) {
        to += copyTrimmed(row + start, end - start, to);
      } else {
        clearSurplus();
        to = copyColumns(row, start, start + filledColumns(row + start, end - start), TEXT + to) - TEXT;
        if (inBytes == 0) shift -= surplus;
      }
      store<u32>(out + at, to + shift, 4);
    }
  }
  written = to;
  return to;
}
