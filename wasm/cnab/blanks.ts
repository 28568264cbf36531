import { BLANK } from "./memory";

/** The columns that are left once the blanks at the end are dropped. */
export function filledColumns(row: u32, columns: u32): u32 {
  while (columns >= 8 && load<u64>(row + columns - 8) == 0x2020202020202020) columns -= 8;
  while (columns > 0 && load<u8>(row + columns - 1) == BLANK) columns--;
  return columns;
}
