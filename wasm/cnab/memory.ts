// The map of the core's memory. src/cnab/reading/core.ts mirrors the sizes that the host needs.

export const BLANK: u8 = 0x20;

export const INPUT_SIZE: u32 = 128 * 1024;
/** As many as the input holds of 240 columns, so that a full input is one block. */
export const BLOCK_ROWS: u32 = 544;
/** The longest line that is looked at whole. A longer one is cut into records. */
export const MAX_LINE: u32 = 2048;
/** The columns of a copied row: 444, rounded up to whole vectors. */
export const ROW_SIZE: u32 = 448;

export const RAW_LIST: u32 = 64;
export const FULL_LIST: u32 = 65;
export const LISTS: u32 = 66;
/** Decoders take four rows at a time, so a list has room for a few more. */
export const LIST_SIZE: u32 = (BLOCK_ROWS + 4) * 4;

/** Vectors may reach a little before and after the input. */
export const INPUT: u32 = 4096;
/** For each of 512 codes the word offset of its first rule, then the rules: see select.ts. */
export const RULES: u32 = INPUT + INPUT_SIZE + 64;
/** A byte for each kind: 0 turns its rules off. */
export const ENABLED: u32 = RULES + 32 * 1024;
/** A u32 for each list. */
export const SIZES: u32 = ENABLED + 64;
/** Three parallel sets of lists of u32: rows, line numbers, and places in the block. */
export const ROWS: u32 = SIZES + 320;
export const LINES: u32 = ROWS + LISTS * LIST_SIZE;
export const PLACES: u32 = LINES + LISTS * LIST_SIZE;
/** Three u32 for each irregular line: its number, its columns and its marks. */
export const IRREGULAR: u32 = PLACES + LISTS * LIST_SIZE;
/** The u32 indexes of the rows that the last decoder refused. */
export const BAD: u32 = IRREGULAR + BLOCK_ROWS * 12;
/** A u32 count of records for each code: the record type, or 256 plus the segment letter. */
export const TALLY: u32 = BAD + BLOCK_ROWS * 4;
/** One line as a byte to a column, and as a code point to a column. */
export const NARROW: u32 = TALLY + 512 * 4;
export const WIDE: u32 = NARROW + MAX_LINE + 64;
/** Padded copies of ASCII lines. */
export const COPIES: u32 = WIDE + MAX_LINE * 4;
/** Padded copies of other lines, each followed by its code points. */
export const WIDE_COPIES: u32 = COPIES + BLOCK_ROWS * ROW_SIZE;
export const WIDE_ROW_SIZE: u32 = ROW_SIZE * 5;
/** A byte of input becomes at most three of UTF-8. */
export const TEXT: u32 = WIDE_COPIES + BLOCK_ROWS * WIDE_ROW_SIZE;
/** The host shares this out: a slot of 8 bytes a row for each of 444 fields, and a spare one. */
export const VALUES: u32 = TEXT + INPUT_SIZE * 3 + 1024;
export const END: u32 = VALUES + 445 * LIST_SIZE * 2;

@inline
export function sizeOf(list: u32): u32 {
  return load<u32>(list << 2, SIZES);
}

/** The address of a list's rows, with the last repeated so that they can be read in fours. */
@inline
export function paddedRows(list: u32): u32 {
  const rows = ROWS + list * LIST_SIZE;
  const end = rows + (sizeOf(list) << 2);
  v128.store(end, v128.load32_splat(end - 4));
  return rows;
}
