import { mustBe } from "./checks.ts";

/** A length of time: milliseconds, or text such as `"250ms"`, `"1m30s"` or `"7d"`. */
export type Duration = number | string;

const NANOSECONDS: Record<string, number> = {
  ns: 1,
  us: 1e3,
  "µs": 1e3,
  "μs": 1e3,
  ms: 1e6,
  s: 1e9,
  m: 6e10,
  h: 3.6e12,
  d: 8.64e13,
  w: 6.048e14,
};
const RULE = 'milliseconds or a duration such as "250ms" or "1m30s"';

function parseText(text: string): number {
  if (text === "0") return 0;
  const part = /(\d+(?:\.\d*)?|\.\d+) ?(ns|us|µs|μs|ms|s|m|h|d|w) ?/y;
  let nanoseconds = 0;
  do {
    const match = part.exec(text);
    if (!match) return NaN;
    // Whole nanoseconds keep "1.1s" at exactly 1100 ms.
    nanoseconds += Math.round(Number(match[1]) * NANOSECONDS[match[2]]);
  } while (part.lastIndex < text.length);
  return nanoseconds / 1e6;
}

/**
 * Converts a duration to milliseconds. The units are `ns`, `us`, `ms`, `s`, `m`, `h`, `d` and `w`.
 *
 * @param name What to call the value in the error thrown for a bad one.
 */
export function parseDuration(duration: Duration, name = "duration"): number {
  if (typeof duration !== "number" && typeof duration !== "string") {
    throw new TypeError(mustBe(name, RULE, duration));
  }
  const ms = typeof duration === "number" ? duration : parseText(duration.trim());
  if (!Number.isFinite(ms)) throw new RangeError(mustBe(name, RULE, duration));
  if (ms < 0) throw new RangeError(mustBe(name, "zero or longer", duration));
  return ms;
}

/** Like {@linkcode parseDuration}, for an option that makes no sense at zero. */
export function parsePositiveDuration(duration: Duration, name: string): number {
  const ms = parseDuration(duration, name);
  if (ms === 0) throw new RangeError(mustBe(name, "longer than zero", duration));
  return ms;
}

/** Writes milliseconds, to the microsecond, as text that {@linkcode parseDuration} reads back. */
export function formatDuration(ms: number): string {
  let micros = Math.round(parseDuration(ms) * 1000);
  if (micros === 0) return "0s";
  if (micros < 1e6) return `${micros / 1000}ms`;
  let text = "";
  for (const unit of ["d", "h", "m"]) {
    const size = NANOSECONDS[unit] / 1000;
    if (micros >= size) text += `${Math.floor(micros / size)}${unit}`;
    micros %= size;
  }
  return micros > 0 ? `${text}${micros / 1e6}s` : text;
}
