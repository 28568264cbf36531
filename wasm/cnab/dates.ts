import { BAD, paddedRows, sizeOf } from "./memory";
import { joinDigits, joinPairs } from "./numbers";

/** A date as the bytes century, year, month, day: the least, and the greatest but for the day. */
const EARLIEST: i32 = 19 | 0 << 8 | 1 << 16 | 1 << 24;
const LATEST: i32 = 99 | 99 << 8 | 12 << 16;

/** A swizzle that puts two dates of 8 bytes in the order YYYYMMDD, with zeros for no century. */
function orderOf(hasCentury: bool, year: u32, month: u32, day: u32): v128 {
  const pair: u64 = 0x0100;
  const both: u64 = 0x0101;
  const century = hasCentury ? pair + both * year : 0x8080;
  const order = century | (pair + both * (hasCentury ? year + 2 : year)) << 16 |
    (pair + both * month) << 32 | (pair + both * day) << 48;
  return i64x2(order, order + 0x0808080808080808);
}

@inline
function loadTwo(rows: u32, start: u32, order: v128): v128 {
  const first = v128.load64_zero(load<u32>(rows) + start);
  const both = v128.load64_lane(load<u32>(rows, 4) + start, first, 1);
  return i8x16.swizzle(v128.xor(both, i8x16.splat(0x30)), order);
}

/** Nonzero in each of four dates whose century, month or day is out of range. February has 29. */
@inline
function outOfRange(parts: v128): v128 {
  const monthDays = i8x16(0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0, 0, 0);
  const lastDay = i32x4.shl(i32x4.shr_u(i8x16.swizzle(monthDays, parts), 16), 24);
  return v128.or(
    i8x16.sub_sat_u(parts, v128.or(lastDay, i32x4.splat(LATEST))),
    i8x16.sub_sat_u(i32x4.splat(EARLIEST), parts),
  );
}

/** Whether a field of 6 or 8 bytes has only blanks and zeros, which differ in one bit. */
@inline
function isEmpty(at: u32, size: u32): bool {
  return ((load<u64>(at) | 0x1010101010101010) ^ 0x3030303030303030) << (64 - size * 8) == 0;
}

@inline
function isFalseLeapDay(date: u32): bool {
  const year = date / 10000;
  return date % 10000 == 229 && (year % 4 != 0 || year % 100 == 0 && year % 400 != 0);
}

export function decodeDates(
  list: u32, start: u32, end: u32, year: u32, month: u32, day: u32, out: u32,
): u32 {
  const rows = paddedRows(list);
  const size = sizeOf(list) << 2;
  const order = orderOf(end - start == 8, year, month, day);
  const century = i64x2.splat(end - start == 8 ? 0 : 2);
  const nine = i8x16.splat(9);
  let doubtful = i32x4.splat(0);
  for (let at: u32 = 0; at < size; at += 16) {
    const front = v128.or(loadTwo(rows + at, start, order), century);
    const back = v128.or(loadTwo(rows + at + 8, start, order), century);
    const nonDigits = i8x16.narrow_i16x8_s(i8x16.sub_sat_u(front, nine), i8x16.sub_sat_u(back, nine));
    const frontParts = joinDigits(front);
    const backParts = joinDigits(back);
    const parts = i8x16.narrow_i16x8_u(frontParts, backParts);
    const faults = v128.or(nonDigits, outOfRange(parts));
    const leapDays = i32x4.eq(i32x4.shr_u(parts, 16), i32x4.splat(2 | 29 << 8));
    doubtful = v128.or(doubtful, v128.or(faults, leapDays));
    v128.store(out + at, v128.and(joinPairs(frontParts, backParts), i32x4.eq(faults, i32x4.splat(0))));
  }
  if (!v128.any_true(doubtful)) return 0;

  let bad: u32 = 0;
  for (let at: u32 = 0; at < size; at += 4) {
    const date = load<u32>(out + at);
    if (date == 0 ? isEmpty(load<u32>(rows + at) + start, end - start) : !isFalseLeapDay(date)) continue;
    store<u32>(out + at, 0);
    store<u32>(bad++ << 2, at >> 2, BAD);
  }
  return bad;
}
