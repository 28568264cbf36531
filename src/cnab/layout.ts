import { checkInteger, checkOneOf, checkOptions, mustBe } from "../internal/mod.ts";
import type {
  CnabFormat,
  CnabService,
  RecordDeclaration,
  RecordDeclarations,
  RecordRole,
} from "./declarations.ts";
import { checkFields, type CnabField } from "./field.ts";
import {
  EXTENDED_WIDTH,
  FORMATS,
  ROLE_TYPES,
  roleOf,
  SEGMENT_COLUMN,
  SERVICES,
} from "./standard.ts";

/** Options for {@linkcode CnabLayout}. */
export interface CnabLayoutOptions<Records extends RecordDeclarations> {
  /** The width of its records. */
  format: CnabFormat;
  /** Its kinds of record, by name. */
  records: Records;
  /** For people. Default: the format, as in `"CNAB 240"`. */
  name?: string;
  /** The three digits of the bank, which the writer fills in. */
  bank?: string;
  /** Keep an undeclared detail raw with a problem (the default), without one, or leave it out. */
  unknown?: "report" | "keep" | "skip";
}

/** A kind of record in a layout, as checked. */
export interface CnabKind extends Omit<RecordDeclaration, "fields"> {
  /** The `kind` of its records. */
  readonly name: string;
  /** Its name among the kind's `forms`, if it is one of them. */
  readonly form?: string;
  /** Its place in a file. */
  readonly role: RecordRole;
  /** Its record type. */
  readonly type: string;
  /** Its fields, in the order of declaration. */
  readonly fields: readonly CnabField[];
}

const MAX_KINDS = 64;
const SUMMED = ["integer", "bigInteger", "cents", "bigCents"];

export function checkBank(bank: string): string {
  if (typeof bank === "string" && /^\d{3}$/.test(bank)) return bank;
  throw new RangeError(mustBe("bank", 'three digits as text, such as "001"', bank));
}

function checkMatch(path: string, match: RecordDeclaration["match"] = {}, format: number): void {
  for (const [column, given] of Object.entries(match)) {
    for (const text of Array.isArray(given) && given.length > 0 ? given : [given]) {
      if (typeof text !== "string" || !/^[ -~]+$/.test(text)) {
        throw new TypeError(mustBe(`${path}[${column}]`, "ASCII text", text));
      }
      checkInteger(`a column of ${path}`, +column, { min: 1, max: format - text.length + 1 });
    }
  }
}

function checkCharacter(path: string, text: unknown, rule: string): string {
  if (typeof text === "string" && /^[!-~]$/.test(text)) return text;
  throw new TypeError(mustBe(path, rule, text));
}

function checkKind(name: string, declared: RecordDeclaration, format: CnabFormat): CnabKind {
  if (name === "raw") throw new RangeError("A kind cannot be named raw");
  const roles = Object.keys(ROLE_TYPES[format]) as RecordRole[];
  const named = declared?.role ?? (Object.hasOwn(ROLE_TYPES[240], name) ? name : "detail");
  const role = checkOneOf(`${name}.role`, named, roles);
  const type = checkCharacter(
    `${name}.type`,
    declared?.type ?? ROLE_TYPES[format][role],
    "a digit",
  );
  const hasSegment = format === 240 && type === "3";
  checkOptions(name, declared, [
    ...["fields", "role", "type", "match", "notDigits", "description", "forms"] as const,
    ...format === 240 ? ["inBatch"] as const : [],
    ...hasSegment ? ["segment"] as const : [],
    ...role.startsWith("batch") ? ["service"] as const : [],
    ...role.endsWith("Trailer") ? ["totals"] as const : [],
  ]);
  if (roleOf(format, type) !== role) {
    throw new RangeError(`${name} is a ${role}, and type ${type} is a ${roleOf(format, type)}`);
  }
  const { service, notDigits, segment = name } = declared;
  if (hasSegment) checkCharacter(`${name}.segment`, segment, `column ${SEGMENT_COLUMN}'s letter`);
  if (service !== undefined) checkOneOf<CnabService>(`${name}.service`, service, SERVICES);
  if (notDigits !== undefined) {
    const min = checkInteger(`${name}.notDigits[0]`, notDigits[0], { min: 1, max: format });
    checkInteger(`${name}.notDigits[1]`, notDigits[1], { min, max: format });
  }
  checkMatch(`${name}.match`, declared.match, format);
  checkMatch(`${name}.inBatch`, declared.inBatch, format);
  const fields = checkFields(name, declared.fields, format === 400 ? EXTENDED_WIDTH : format);
  return Object.freeze({ ...declared, name, role, type, ...hasSegment && { segment }, fields });
}

/** The kind, and then its forms. */
function checkForms(name: string, declared: RecordDeclaration, format: CnabFormat): CnabKind[] {
  const kind = checkKind(name, declared, format);
  const { forms = {}, ...shared } = declared;
  const others = Object.entries(forms).map(([form, own]) => {
    const known = [
      "fields",
      "type",
      "segment",
      "match",
      "inBatch",
      "totals",
      "description",
    ] as const;
    checkOptions(`${name}.forms.${form}`, own, known);
    const match = own.match && { match: { ...shared.match, ...own.match } };
    return Object.freeze({ ...checkKind(name, { ...shared, ...own, ...match }, format), form });
  });
  return [kind, ...others];
}

function checkTotals(trailer: CnabKind, kinds: readonly CnabKind[], format: CnabFormat): void {
  const checkSummed = (path: string, forms: CnabKind[], name: string): unknown => {
    const summed = forms.flatMap(({ fields }) => fields).filter((f) => SUMMED.includes(f.type));
    return checkOneOf(path, name, summed.map((field) => field.name));
  };
  const details = kinds.filter(({ role }) => role === "detail");
  for (const [name, terms] of Object.entries(trailer.totals ?? {})) {
    const path = `${trailer.name}.totals.${name}`;
    checkSummed(`a key of ${trailer.name}.totals`, [trailer], name);
    if (!Array.isArray(terms)) throw new TypeError(mustBe(path, "an array", terms));
    for (const term of terms) {
      const { kind, field, match } = checkOptions(path, term, ["kind", "field", "match"]);
      checkOneOf(`${path}'s kind`, kind, details.map((detail) => detail.name));
      const forms = details.filter((other) => other.name === kind);
      if (field !== undefined) checkSummed(`${path}'s field`, forms, field);
      checkMatch(`${path}'s match`, match, format);
    }
  }
}

function checkDistinct(kinds: readonly CnabKind[]): void {
  const names = new Map<string, string>();
  for (const { name, form, type, segment, match = {}, notDigits, service, inBatch } of kinds) {
    if (form !== undefined) continue;
    const selector = JSON.stringify([type, segment, match, notDigits, service, inBatch]);
    const twin = names.get(selector);
    if (twin) throw new RangeError(`Nothing tells ${name} from ${twin}: give one of them a match`);
    names.set(selector, name);
  }
}

/**
 * The records of a file, declared as in the bank's manual. One layout reads and writes, and the
 * types of its records follow from it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { CnabLayout } from "@keelson/kit/cnab";
 *
 * const layout = new CnabLayout({
 *   format: 240,
 *   records: { A: { fields: { payee: [44, 73, "text"], amountCents: [120, 134, "cents"] } } },
 * });
 * assert.deepEqual(layout.kinds[0].fields.map(({ name }) => name), ["payee", "amountCents"]);
 * ```
 */
export class CnabLayout<const Records extends RecordDeclarations = RecordDeclarations> {
  /** The width of its records. */
  readonly format: CnabFormat;
  /** What people call it. */
  readonly name: string;
  /** The bank that it is for, if it is for one. */
  readonly bank: string | undefined;
  /** What becomes of a detail that it does not declare. */
  readonly unknown: "report" | "keep" | "skip";
  /** The declarations as they were given, to spread into another layout. */
  readonly records: Records;
  /** The same as a list with every default filled in, for forms and manuals. */
  readonly kinds: readonly CnabKind[];

  /** Refuses fields that overlap or leave the record, and kinds that nothing tells apart. */
  constructor(options: CnabLayoutOptions<Records>) {
    const { format, records, name = `CNAB ${format}`, bank, unknown = "report" } = checkOptions(
      "CnabLayout",
      options,
      ["format", "records", "name", "bank", "unknown"],
    );
    this.format = checkOneOf("format", format, FORMATS);
    this.name = name;
    this.bank = bank === undefined ? undefined : checkBank(bank);
    this.unknown = checkOneOf("unknown", unknown, ["report", "keep", "skip"]);
    this.records = records;
    const declared = Object.entries(records ?? {});
    this.kinds = Object.freeze(declared.flatMap(([kind, one]) => checkForms(kind, one, format)));
    checkInteger("the number of records", this.kinds.length, { min: 1, max: MAX_KINDS });
    checkDistinct(this.kinds);
    for (const kind of this.kinds) checkTotals(kind, this.kinds, format);
  }
}
