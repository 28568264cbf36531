import { checkInteger, checkOneOf, checkOptions, checkText, mustBe } from "../internal/mod.ts";
import type { DateFormat, FieldDeclaration, FieldOptions, FieldType } from "./declarations.ts";

/** A field of a layout, as checked. */
export interface CnabField extends FieldOptions {
  /** Its key in a record. */
  readonly name: string;
  /** Its first column, counted from 1. */
  readonly start: number;
  /** Its last column. */
  readonly end: number;
  /** How it is read. */
  readonly type: FieldType;
}

/** The most columns of each type. A double holds every number of 15 digits, and an i64 of 18. */
const WIDEST: Record<FieldType, number> = {
  text: Infinity,
  identifier: Infinity,
  integer: 15,
  bigInteger: 18,
  cents: 15,
  bigCents: 18,
  decimal: 15,
  date: 8,
  boolean: Infinity,
};
const DATE_FORMATS: DateFormat[] = [
  "DDMMYYYY",
  "DDMMYY",
  "YYYYMMDD",
  "YYMMDD",
  "MMDDYYYY",
  "MMDDYY",
];
const OWN_OPTIONS: Partial<Record<FieldType, (keyof FieldOptions)[]>> = {
  identifier: ["exact"],
  date: ["format"],
  decimal: ["places"],
  boolean: ["yes", "no"],
};
const RESERVED = ["kind", "line", "__proto__"];

export function widthOf({ start, end }: CnabField): number {
  return end - start + 1;
}

export function isText({ type }: CnabField): boolean {
  return type === "text" || type === "identifier";
}

export function isBig({ type }: CnabField): boolean {
  return type === "bigInteger" || type === "bigCents";
}

function withDefaults(path: string, field: CnabField): CnabField {
  const width = widthOf(field);
  if (field.type === "decimal") {
    const places = checkInteger(`${path}.places`, field.places ?? 2, { min: 0, max: 15 });
    return { ...field, places };
  }
  if (field.type === "boolean") {
    const [yes, no] = [field.yes ?? "S", field.no ?? "N"].map((text) => checkText(path, text));
    if (yes !== no) return { ...field, yes, no };
    throw new RangeError(`${path} must have a yes that differs from its no`);
  }
  if (field.type !== "date") return field;
  const fallback = width === 8 ? "DDMMYYYY" : "DDMMYY";
  const format = checkOneOf(`${path}.format`, field.format ?? fallback, DATE_FORMATS);
  if (format.length === width) return { ...field, format };
  throw new RangeError(mustBe(path, `${format.length} columns wide, for ${format}`, width));
}

function checkField(kind: string, name: string, given: FieldDeclaration, last: number): CnabField {
  const path = `${kind}.${name}`;
  if (RESERVED.includes(name)) throw new RangeError(`${path}: a field cannot be named ${name}`);
  if (!Array.isArray(given)) throw new TypeError(mustBe(path, "[start, end, type]", given));
  const [start, end, type, options = {}] = given as FieldDeclaration;
  checkInteger(`${path}'s start`, start, { min: 1, max: last });
  checkInteger(`${path}'s end`, end, { min: start, max: last });
  checkOneOf(`${path}'s type`, type, Object.keys(WIDEST));
  checkOptions(path, options, ["description", "empty", "default", ...OWN_OPTIONS[type] ?? []]);
  const field = withDefaults(path, { name, start, end, type, ...options });
  if (widthOf(field) <= WIDEST[type]) return Object.freeze(field);
  const wider = widthOf(field) > 18 ? "identifier" : type === "cents" ? "bigCents" : "bigInteger";
  throw new RangeError(
    `${path} has ${widthOf(field)} columns, and ${type} holds ${WIDEST[type]}: make it ${wider}`,
  );
}

/** Checks a record's fields, which may reach column `last` and must not overlap. */
export function checkFields(
  kind: string,
  declared: Readonly<Record<string, FieldDeclaration>>,
  last: number,
): readonly CnabField[] {
  if (typeof declared !== "object" || declared === null || Array.isArray(declared)) {
    throw new TypeError(mustBe(`${kind}.fields`, "an object of fields by name", declared));
  }
  const fields = Object.entries(declared).map(([name, one]) => checkField(kind, name, one, last));
  const label = ({ name, start, end }: CnabField): string => `${kind}.${name} (${start}-${end})`;
  fields.toSorted((a, b) => a.start - b.start).forEach((field, at, sorted) => {
    if (at === 0 || field.start > sorted[at - 1].end) return;
    throw new RangeError(`${label(field)} overlaps ${label(sorted[at - 1])}`);
  });
  return Object.freeze(fields);
}
