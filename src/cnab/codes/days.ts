import type { Clock } from "../../core/mod.ts";
import { mustBe } from "../../internal/mod.ts";

const DAY_MS = 86_400_000;
/** Banks keep Brasília's time, which has had no summer time since 2019. */
const BRASILIA_MS = -3 * 3_600_000;

/** Returns `value` if it is a day of the calendar, as YYYY-MM-DD. */
export function checkDay(name: string, value: unknown): string {
  const valid = typeof value === "string" && /^\d{4}-\d\d-\d\d$/.test(value) &&
    new Date(value).toJSON()?.startsWith(value);
  if (valid) return value;
  throw new RangeError(mustBe(name, "a date as YYYY-MM-DD", value));
}

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_MS;
}

export function addDays(day: string, days: number): string {
  return new Date(Date.parse(day) + days * DAY_MS).toJSON().slice(0, 10);
}

/** The day, and the time as HHMMSS, in Brasília. */
export function bankTime(clock: Clock): { date: string; time: string } {
  const text = new Date(clock.now() + BRASILIA_MS).toJSON();
  return { date: text.slice(0, 10), time: text.slice(11, 19).replaceAll(":", "") };
}
