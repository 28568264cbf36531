// PostgreSQL's text for a value, read as the `pg` package reads it.

/** Reads one value. */
export type Parser = (text: string) => unknown;

const TIMESTAMP =
  /^(\d+)-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(?:\.(\d{1,3})\d*)?(?:([+-])(\d\d):?(\d\d)?:?(\d\d)?)?( BC)?$/;
const INTERVAL =
  /^(?:([+-]?\d+) years? ?)?(?:([+-]?\d+) mons? ?)?(?:([+-]?\d+) days? ?)?(?:([+-])?(\d+):(\d\d):(\d\d)(?:\.(\d+))?)?$/;
const UNITS = ["years", "months", "days", "hours", "minutes", "seconds", "milliseconds"];

/** Reads an array of any depth. */
export function parseArray(text: string, parseItem: Parser, delimiter = ","): unknown[] {
  const tokens = new RegExp(`[{}]|"((?:[^"\\\\]+|\\\\[^])*)"|[^{}"${delimiter}]+`, "g");
  const open: unknown[][] = [[]];
  // Bounds such as [0:1]= come before the first brace.
  for (const [token, quoted] of text.slice(text.indexOf("{")).matchAll(tokens)) {
    const list = open.at(-1)!;
    if (token === "{") list.push(open[open.length] = []);
    else if (token === "}") open.pop();
    else if (quoted !== undefined) list.push(parseItem(quoted.replace(/\\([^])/g, "$1")));
    else list.push(token === "NULL" ? null : parseItem(token));
  }
  return open[0][0] as unknown[];
}

/** A time with no zone is on this process's wall clock. */
export function parseTimestamp(text: string): unknown {
  if (text.endsWith("infinity")) return text[0] === "-" ? -Infinity : Infinity;
  const match = TIMESTAMP.exec(text);
  if (!match) return text;
  const [year, month, day, hour, minute, second, , , ...zone] = match.slice(1, 12)
    .map((part) => Number(part ?? 0));
  const ms = Number((match[7] ?? "").padEnd(3, "0"));
  const fullYear = match[12] ? 1 - year : year;
  // Set apart, because the constructor takes the year 44 for 1944.
  const date = new Date(2000, 0, 1, 12);
  if (match[8] === undefined) {
    date.setFullYear(fullYear, month - 1, day);
    return new Date(date.setHours(hour, minute, second, ms));
  }
  const offset = (zone[0] * 3600 + zone[1] * 60 + zone[2]) * (match[8] === "-" ? -1 : 1);
  date.setUTCFullYear(fullYear, month - 1, day);
  return new Date(date.setUTCHours(hour, minute, second - offset, ms));
}

/** The units that are not zero, with the methods of `pg`'s intervals. */
export function parseInterval(text: string): unknown {
  const match = INTERVAL.exec(text);
  if (!match) return text;
  const [, years, months, days, sign = "", hours, minutes, seconds, fraction = ""] = match;
  const ms = Number(fraction.padEnd(6, "0")) / 1000;
  const amounts = [years, months, days, ...[hours, minutes, seconds, ms].map((n) => sign + n)];
  const interval: Record<string, number> = Object.fromEntries(
    amounts.map((amount, at) => [UNITS[at], Number(amount)]).filter(([, amount]) => amount),
  );
  function toISO(): string {
    const [y, mo, d, h, mi, s, ms] = UNITS.map((unit) => interval[unit] ?? 0);
    return `P${y}Y${mo}M${d}DT${h}H${mi}M${Number((s + ms / 1000).toFixed(6))}S`;
  }
  const toPostgres = (): string =>
    Object.entries(interval).map(([unit, amount]) => `${amount} ${unit}`).join(" ") || "0";
  return Object.defineProperties(interval, {
    toPostgres: { value: toPostgres },
    toISO: { value: toISO },
    toISOString: { value: toISO },
  });
}

/** Reads `(x,y)`, or the circle `<(x,y),radius>`. */
export function parsePoint(text: string): unknown {
  const [x, y, radius] = text.replace(/[<>()]/g, "").split(",").map(Number);
  return radius === undefined ? { x, y } : { x, y, radius };
}
