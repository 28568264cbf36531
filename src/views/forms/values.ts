// One field's text as a value.
import type { ValuePlan } from "./field-kinds.ts";

/** What a text gives when it is not of its field's kind. */
export const UNREADABLE: unique symbol = Symbol("unreadable");

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Browsers send nothing for an empty checkbox; some forms add a hidden field that says so. */
export function isTicked(text: string): boolean {
  return !/^(|0|false|off|no)$/i.test(text);
}

function numberOf(text: string): unknown {
  const value = DECIMAL.test(text) ? Number(text) : NaN;
  // Past this size digits are lost, and a long id would silently become another.
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : UNREADABLE;
}

/** A time with no zone is UTC, as the inputs show it, wherever the server is. */
function dateOf(text: string): unknown {
  const [, day, time = "00:00", seconds = ":00", zone = "Z"] = MOMENT.exec(text) ?? [];
  const offset = zone.replace(/^([+-]\d\d):?(\d\d)?$/, (_, h, m = "00") => `${h}:${m}`);
  const date = new Date(`${day}T${time}${seconds}${offset.toUpperCase()}`);
  // Date takes the 30th of February for a day in March.
  const exists = day && !Number.isNaN(date.getTime()) && new Date(day).toJSON()?.startsWith(day);
  return exists ? date : UNREADABLE;
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return UNREADABLE;
  }
}

function booleanOf(text: string): unknown {
  return !isTicked(text) ? false : /^(1|true|on|yes)$/i.test(text) || UNREADABLE;
}

const READERS = {
  number: numberOf,
  bigint: (text: string): unknown => /^[+-]?\d{1,1000}$/.test(text) ? BigInt(text) : UNREADABLE,
  date: dateOf,
  json: jsonOf,
  checkbox: booleanOf,
};

/** The value of a text that is not blank. */
export function valueOf(plan: ValuePlan, text: string): unknown {
  const { kind, orText, instant } = plan;
  if (kind === "text" || kind === "file") {
    const date = instant && !instant.test(text) && text.includes("T") && dateOf(text);
    return date instanceof Date ? date.toISOString() : text;
  }
  if (kind === "checkbox" && !orText) return isTicked(text);
  const value = READERS[kind](text.trim());
  const isNoDay = kind === "date" && MOMENT.test(text.trim());
  return value === UNREADABLE && orText && !isNoDay ? text : value;
}
