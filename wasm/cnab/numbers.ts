import { filledColumns } from "./blanks";
import { BAD, BLANK, paddedRows, sizeOf } from "./memory";

export const EMPTY: i64 = -1;
export const INVALID: i64 = -2;

/** Digits, which blanks may lead but not follow: "12  " could be 12 or 1200. */
export function readDigits(at: u32, end: u32): i64 {
  if (filledColumns(at, end - at) == 0) return EMPTY;
  while (load<u8>(at) == BLANK) at++;
  let value: i64 = 0;
  for (; at < end; at++) {
    const digit = <u32>load<u8>(at) - 0x30;
    if (digit > 9) return INVALID;
    value = value * 10 + digit;
  }
  return value;
}

/** Sixteen digits as eight numbers below 100. */
@inline
export function joinDigits(digits: v128): v128 {
  return i16x8.shr_u(i16x8.mul(digits, i16x8.splat(10 << 8 | 1)), 8);
}

/** Two vectors from `joinDigits` as four numbers of eight digits. */
@inline
export function joinPairs(first: v128, second: v128): v128 {
  const hundreds = i32x4.splat(1 << 16 | 100);
  const fours = i16x8.narrow_i32x4_s(
    i32x4.dot_i16x8_s(first, hundreds),
    i32x4.dot_i16x8_s(second, hundreds),
  );
  return i32x4.dot_i16x8_s(fours, i32x4.splat(1 << 16 | 10000));
}

/** The 16 bytes that end with a field, as digit values, and zero before the field. */
@inline
function loadDigits(fieldEnd: u32, mask: v128): v128 {
  return v128.and(v128.xor(v128.load(fieldEnd - 16), i8x16.splat(0x30)), mask);
}

@inline
function hasNonDigit(digits: v128): bool {
  return v128.any_true(i8x16.sub_sat_u(digits, i8x16.splat(9)));
}

export function decodeNumbers(list: u32, start: u32, end: u32, out: u32): u32 {
  const rows = paddedRows(list);
  const size = sizeOf(list) << 2;
  const lanes = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  const mask = i8x16.lt_s(lanes, i8x16.splat(<i8>(end - start)));
  // Every row is taken for digits, and the few that were not are put right afterwards.
  let greatest = i8x16.splat(0);
  for (let at: u32 = 0; at < size; at += 8) {
    const first = loadDigits(load<u32>(rows + at) + end, mask);
    const second = loadDigits(load<u32>(rows + at, 4) + end, mask);
    greatest = i8x16.max_u(greatest, i8x16.max_u(first, second));
    const halves = joinPairs(joinDigits(first), joinDigits(second));
    const high = f64x2.convert_low_i32x4_s(i32x4.shuffle(halves, halves, 0, 2, 0, 2));
    const low = f64x2.convert_low_i32x4_s(i32x4.shuffle(halves, halves, 1, 3, 1, 3));
    v128.store(out + (at << 1), f64x2.add(f64x2.mul(high, f64x2.splat(1e8)), low));
  }
  if (!hasNonDigit(greatest)) return 0;

  let bad: u32 = 0;
  for (let at: u32 = 0; at < size; at += 4) {
    const row = load<u32>(rows + at);
    if (!hasNonDigit(loadDigits(row + end, mask))) continue;
    const value = readDigits(row + start, row + end);
    store<f64>(out + (at << 1), value < 0 ? NaN : <f64>value);
    if (value == INVALID) store<u32>(bad++ << 2, at >> 2, BAD);
  }
  return bad;
}

export function decodeBigNumbers(list: u32, start: u32, end: u32, out: u32): u32 {
  const rows = paddedRows(list);
  let bad: u32 = 0;
  for (let index: u32 = 0; index < sizeOf(list); index++) {
    const row = load<u32>(rows + (index << 2));
    const value = readDigits(row + start, row + end);
    store<i64>(out + (index << 3), max(value, EMPTY));
    if (value == INVALID) store<u32>(bad++ << 2, index, BAD);
  }
  return bad;
}
