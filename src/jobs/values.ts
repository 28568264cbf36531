// The values that every store can hold.
import type { Duration } from "../core/mod.ts";
import { checkNumber, checkText, mustBe, parseDuration } from "../internal/mod.ts";

export const INT32 = 2 ** 31 - 1;
/** Well within what PostgreSQL and `Date` can hold. */
export const LONGEST_DELAY_MS = 100 * 365 * 24 * 3_600_000;

/** Returns `value` if PostgreSQL can store and index it unchanged. */
export function checkName(name: string, value: unknown, maxLength = 200): string {
  const text = checkText(name, value);
  if (text.length <= maxLength && text.isWellFormed() && !text.includes("\0")) return text;
  throw new RangeError(mustBe(name, `well-formed text of at most ${maxLength} characters`, value));
}

export function checkKey(name: string, value: unknown): string {
  return checkName(name, value, 500);
}

export function checkDelay(name: string, value: Duration): number {
  return checkNumber(name, parseDuration(value, name), { max: LONGEST_DELAY_MS });
}
