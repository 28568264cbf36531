// Turns a value into the text of its columns. What does not fit is an error, and is never cut.
import { mustBe } from "../../internal/mod.ts";
import { type CnabField, isText, widthOf } from "../field.ts";

/** The characters that each encoding can put in one column. */
export const WRITABLE = {
  "latin-1": /^[ -~\u00a1-\u00ff]*$/,
  "ascii": /^[ -~]*$/,
  "utf-8": /^[^\p{C}\p{M}\p{Zl}\p{Zp}\u00a0\u{10000}-\u{10ffff}]*$/u,
} as const;

/** How a file's text is saved. */
export type WriteEncoding = keyof typeof WRITABLE;

export function writableText(path: string, value: unknown, encoding: WriteEncoding): string {
  if (typeof value !== "string") throw new TypeError(mustBe(path, "a string", value));
  const text = value.normalize();
  if (WRITABLE[encoding].test(text)) return text;
  throw new RangeError(mustBe(path, `one line of printable ${encoding} characters`, value));
}

/** Letters pass, for check digits and the CNPJ. Some banks pad with blanks, and not zeros. */
function identifier(
  path: string,
  field: CnabField,
  value: unknown,
  encoding: WriteEncoding,
): string {
  const text = writableText(path, value, encoding);
  if (!/^ *[\dA-Za-z]*$/.test(text)) {
    throw new RangeError(mustBe(path, "digits and letters alone, with no punctuation", value));
  }
  if (!field.exact || text.trim().length === widthOf(field)) return text;
  throw new RangeError(mustBe(path, `exactly ${widthOf(field)} digits`, value));
}

function digitsOf(path: string, value: unknown): string {
  if (typeof value !== "number" && typeof value !== "bigint") {
    throw new TypeError(mustBe(path, "a number", value));
  }
  if (value >= 0 && (typeof value === "bigint" || Number.isSafeInteger(value))) return `${value}`;
  throw new RangeError(mustBe(path, "a whole number that is not negative", value));
}

function decimalDigits(path: string, value: unknown, places: number): string {
  if (typeof value !== "number") throw new TypeError(mustBe(path, "a number", value));
  const scaled = Math.round(value * 10 ** places);
  // Room for the error of a sum such as 0.1 + 0.2, and not for a further digit.
  const exact = Math.abs(scaled / 10 ** places - value) <= value * 4 * Number.EPSILON;
  if (exact && value >= 0) return `${BigInt(scaled)}`;
  throw new RangeError(mustBe(path, `not negative, with at most ${places} decimal places`, value));
}

function dateDigits(path: string, value: unknown, format: string): string {
  const pattern = format.length === 8 ? /^(19|[2-9]\d)\d\d-\d\d-\d\d$/ : /^20\d\d-\d\d-\d\d$/;
  const valid = typeof value === "string" && pattern.test(value) &&
    new Date(value).toJSON()?.startsWith(value);
  if (!valid) throw new RangeError(mustBe(path, `a YYYY-MM-DD date that ${format} holds`, value));
  const [year, month, day] = value.split("-");
  return format.replace(/Y+/, (letters) => year.slice(-letters.length))
    .replace("MM", month).replace("DD", day);
}

function unpadded(path: string, field: CnabField, value: unknown, encoding: WriteEncoding): string {
  if (field.type === "identifier") return identifier(path, field, value, encoding);
  if (field.type === "text") return writableText(path, value, encoding);
  if (field.type === "date") return dateDigits(path, value, field.format!);
  if (field.type === "decimal") return decimalDigits(path, value, field.places!);
  if (field.type !== "boolean") return digitsOf(path, value);
  if (typeof value === "boolean") return value ? field.yes! : field.no!;
  throw new TypeError(mustBe(path, "true or false", value));
}

/** The text of a field. A missing value is zeros, but blanks for text; `null` reads back as such. */
export function formatField(
  path: string,
  field: CnabField,
  given: unknown,
  encoding: WriteEncoding,
): string {
  const width = widthOf(field);
  const value = given === undefined ? field.default : given;
  const alignsLeft = field.type === "text" || field.type === "boolean";
  if (value === undefined || (value === null && field.type === "date")) {
    return (alignsLeft ? " " : "0").repeat(width);
  }
  if (value === null || (value === "" && isText(field))) return " ".repeat(width);
  const text = unpadded(path, field, value, encoding);
  if (text.length <= width) return alignsLeft ? text.padEnd(width) : text.padStart(width, "0");
  throw new RangeError(
    mustBe(path, `at most ${width} columns (${field.start}-${field.end})`, value),
  );
}
