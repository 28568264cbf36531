// A parameter as PostgreSQL's text, written as the `pg` package writes it.
import { encodeHex } from "../../../internal/mod.ts";

const pad = (number: number, width = 2): string => String(number).padStart(width, "0");

/** To the second, which `getTimezoneOffset` is not for the local mean times of the past. */
function offsetSeconds(date: Date): number {
  const wall = new Date(0);
  wall.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  wall.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
  return (wall.getTime() - date.getTime()) / 1000;
}

function dateText(date: Date): string {
  if (Number.isNaN(date.getTime())) throw new RangeError("A parameter is an invalid Date");
  const [year, offset] = [date.getFullYear(), offsetSeconds(date)];
  const size = Math.abs(offset);
  const day = [pad(year < 1 ? 1 - year : year, 4), pad(date.getMonth() + 1), pad(date.getDate())];
  const time = [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => pad(part));
  const zone = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60]
    .slice(0, size % 60 ? 3 : 2).map((part) => pad(part));
  return `${day.join("-")}T${time.join(":")}.${pad(date.getMilliseconds(), 3)}` +
    `${offset < 0 ? "-" : "+"}${zone.join(":")}${year < 1 ? " BC" : ""}`;
}

function itemText(item: unknown): string {
  if (item === null || item === undefined) return "NULL";
  return Array.isArray(item) ? serialize(item) : `"${serialize(item).replace(/[\\"]/g, "\\$&")}"`;
}

function isPlain(value: object): boolean {
  return [Object.prototype, null].includes(Object.getPrototypeOf(value)) &&
    !("toPostgres" in value);
}

/** JSON in which a bigint is text. */
export function jsonText(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, (_, item) => typeof item === "bigint" ? String(item) : item);
  }
}

/** The text of any value but null. */
export function serialize(value: unknown): string {
  if (typeof value !== "object") return String(value);
  if (value instanceof Date) return dateText(value);
  if (Array.isArray(value)) return `{${Array.from(value, itemText).join(",")}}`;
  if (ArrayBuffer.isView(value)) {
    return `\\x${encodeHex(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))}`;
  }
  const own = value as { toPostgres?(prepare: typeof serialize): unknown };
  return typeof own.toPostgres === "function"
    ? serialize(own.toPostgres(serialize))
    : jsonText(value);
}

/** Writes what `pg` would get wrong, and leaves the rest to it and to its settings. */
export function beforePg(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return offsetSeconds(value) % 60 === 0 ? value : dateText(value);
  if (Array.isArray(value)) return value.map(beforePg);
  return isPlain(value) ? jsonText(value) : value;
}
