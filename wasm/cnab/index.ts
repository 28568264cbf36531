// The CNAB core. cnab.wit documents each export.
import { encodings, irregularLines, startFile } from "./lines";
import {
  BAD, ENABLED, END, INPUT, IRREGULAR, LINES, PLACES, ROWS, RULES, SIZES, TALLY, TEXT, VALUES,
} from "./memory";
import { splitBlock } from "./split";

export { decodeDates } from "./dates";
export { decodeBigNumbers, decodeNumbers } from "./numbers";
export { clearText, copyText, decodeText } from "./text";

const REGIONS = memory.data<u32>([
  INPUT, RULES, ENABLED, SIZES, ROWS, LINES, PLACES, IRREGULAR, BAD, TALLY, TEXT, VALUES,
]);

/** Rows that are read where they lie have nothing past their last column. */
let inPlace = true;

export function reset(width: u32, extended: u32): void {
  const missingPages = <i32>(END >> 16) + 1 - memory.size();
  if (missingPages > 0) memory.grow(missingPages);
  memory.fill(TALLY, 0, 512 * 4);
  inPlace = extended == 0;
  startFile(width);
}

export function address(region: u32): u32 {
  return load<u32>(REGIONS + (region << 2));
}

export function split(start: u32, end: u32, last: u32): u32 {
  return splitBlock(start, end, last != 0, inPlace);
}

export function irregularCount(): u32 {
  return irregularLines;
}

export function encodingsSeen(): u32 {
  return encodings;
}
