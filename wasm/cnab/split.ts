import {
  copiedRow, CR, CRLF, LF, lineNumber, passBreaks, readLine, startBlock, width,
} from "./lines";
import {
  BLANK, BLOCK_ROWS, FULL_LIST, LINES, LIST_SIZE, LISTS, PLACES, ROWS, sizeOf, SIZES, TALLY,
} from "./memory";
import { kindOf } from "./select";

/** Record types that end a block, as bits from "0": headers and trailers. */
const BOUNDARIES_240: u32 = 1 << 0 | 1 << 1 | 1 << 5 | 1 << 9;
const BOUNDARIES_400: u32 = 1 << 0 | 1 << 9;

/** The least signed byte of each lane, over 80 columns. Both widths are multiples of that. */
@inline
function leastOf80(at: u32): v128 {
  const front = i8x16.min_s(v128.load(at), v128.load(at, 16));
  const back = i8x16.min_s(v128.load(at, 32), v128.load(at, 48));
  return i8x16.min_s(i8x16.min_s(front, back), v128.load(at, 64));
}

/** Whether a record is printable ASCII. As signed bytes, all else is less than a blank. */
@inline
function isPrintable(at: u32, columns: u32): bool {
  let least = i8x16.min_s(i8x16.min_s(leastOf80(at), leastOf80(at + 80)), leastOf80(at + 160));
  if (columns > 240) least = i8x16.min_s(least, i8x16.min_s(leastOf80(at + 240), leastOf80(at + 320)));
  return i8x16.bitmask(i8x16.sub_sat_s(least, i8x16.splat(BLANK))) == 0;
}

/** Adds a row to its lists, and tells whether it ends the block. */
@inline
function addRow(row: u32, line: u32, place: u32, columns: u32): bool {
  const type = <u32>load<u8>(row + (columns == 240 ? 7 : 0));
  const code = columns == 240 && type == 0x33 ? 256 + <u32>load<u8>(row, 13) : type;
  store<u32>(code << 2, load<u32>(code << 2, TALLY) + 1, TALLY);

  const kind = kindOf(row, code);
  const size = sizeOf(kind);
  const entry = kind * LIST_SIZE + (size << 2);
  store<u32>(kind << 2, size + 1, SIZES);
  store<u32>(entry, row, ROWS);
  store<u32>(entry, line, LINES);
  store<u32>(entry, place, PLACES);
  store<u32>(place << 2, row, ROWS + FULL_LIST * LIST_SIZE);
  store<u32>(place << 2, line, LINES + FULL_LIST * LIST_SIZE);
  const boundaries = columns == 240 ? BOUNDARIES_240 : BOUNDARIES_400;
  return type - 0x30 <= 9 && (boundaries >> (type - 0x30) & 1) != 0;
}

let blockEnded = false;

/** Takes regular lines where they lie, for as long as they last. No call leaves this loop. */
@inline
function takeRegular(at: u32, to: u32, columns: u32): u32 {
  const first = sizeOf(FULL_LIST);
  const firstLine = lineNumber - first;
  let place = first;
  while (place < BLOCK_ROWS && at + columns + 2 <= to) {
    const ending = load<u16>(at + columns);
    if (<u8>ending != CR && <u8>ending != LF) break;
    if (load<u8>(at) == BLANK || !isPrintable(at, columns)) break;
    const ends = addRow(at, firstLine + place, place, columns);
    place++;
    // A branch, so that the next line's address does not wait for this line's load.
    at += columns + 1;
    if (ending == CRLF) at++;
    if (ends) {
      blockEnded = true;
      break;
    }
  }
  if (place > first) passBreaks(place - first);
  store<u32>(FULL_LIST << 2, place, SIZES);
  return at;
}

export function splitBlock(at: u32, to: u32, last: bool, inPlace: bool): u32 {
  memory.fill(SIZES, 0, LISTS * 4);
  startBlock();
  blockEnded = false;
  while (!blockEnded) {
    if (inPlace) at = width == 240 ? takeRegular(at, to, 240) : takeRegular(at, to, 400);
    const place = sizeOf(FULL_LIST);
    if (blockEnded || place == BLOCK_ROWS || at == to) break;

    const line = lineNumber;
    const next = readLine(at, to, last);
    if (next == at) break;
    at = next;
    if (copiedRow == 0) continue;
    blockEnded = addRow(copiedRow, line, place, width);
    store<u32>(FULL_LIST << 2, place + 1, SIZES);
  }
  return at;
}
