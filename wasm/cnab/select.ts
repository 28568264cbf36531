// Finds the kind of a row. A rule is a run of u32 words: the offset of the next rule to try, the
// kind, a range of columns that must not be all digits, a count, and that many column << 8 | byte.
import { ENABLED, RAW_LIST, RULES } from "./memory";

@inline
function allDigits(at: u32, end: u32): bool {
  while (at < end && <u32>load<u8>(at) - 0x30 <= 9) at++;
  return at == end;
}

@inline
function matches(rule: u32, row: u32): bool {
  let test = rule + 20;
  const end = test + (load<u32>(rule, 16) << 2);
  while (test < end && load<u8>(row + (load<u32>(test) >> 8)) == load<u8>(test)) test += 4;
  const rangeEnd = load<u32>(rule, 12);
  return test == end && (rangeEnd == 0 || !allDigits(row + load<u32>(rule, 8), row + rangeEnd));
}

@inline
export function kindOf(row: u32, code: u32): u32 {
  let kind = RAW_LIST;
  for (let word = load<u32>(code << 2, RULES); word != 0; word = load<u32>(word << 2, RULES)) {
    const rule = RULES + (word << 2);
    if (load<u8>(load<u32>(rule, 4), ENABLED) != 0 && matches(rule, row)) {
      kind = load<u32>(rule, 4);
      break;
    }
  }
  return kind;
}
