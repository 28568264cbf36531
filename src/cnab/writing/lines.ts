import { checkKeys, checkOneOf, describeValue, mustBe } from "../../internal/mod.ts";
import { builtInOf } from "../banks/choose.ts";
import type { RecordRole } from "../declarations.ts";
import type { CnabField } from "../field.ts";
import type { OriginalLine } from "../reading/reread.ts";
import type { CnabKind, CnabLayout } from "../layout.ts";
import {
  EXTENDED_WIDTH,
  hasMarks,
  type Marks,
  ROLE_TYPES,
  roleOf,
  SEGMENT_COLUMN,
  SERVICE_MARKS,
  serviceOf,
  type Span,
  TYPE_COLUMN,
} from "../standard.ts";
import { formsFor, kindOfText } from "./kinds.ts";
import type { Originals, Part, Values } from "./originals.ts";
import { totalsOf } from "./totals.ts";
import { formatField, WRITABLE, writableText, type WriteEncoding } from "./values.ts";

/** Text for columns that no field covers, as a key of a record's values. */
export const CONSTANTS: unique symbol = Symbol("constants");

/** A record that has been written, with the kind that it was written as. */
export interface Line {
  text: string;
  kind?: CnabKind;
  /** Its text in the file that it was read from. */
  original?: string;
}

export function put(text: string, column: number, part: string): string {
  return text.slice(0, column - 1).padEnd(column - 1) + part + text.slice(column - 1 + part.length);
}

/** Writes a count or a sequence number. */
export function putNumber(text: string, [start, end]: Span, value: number, what: string): string {
  const width = end - start + 1;
  if (value < 10 ** width) return put(text, start, `${value}`.padStart(width, "0"));
  throw new RangeError(mustBe(what, `at most ${10 ** width - 1}`, value));
}

/** Writes the text that selects the kind, where no field's value has done so. */
function putSelector(path: string, text: string, kind: CnabKind, values: Values): string {
  for (const [key, given] of Object.entries(kind.match ?? {})) {
    const [column, choices] = [+key, [given].flat()];
    if (choices.some((choice) => text.startsWith(choice, column - 1))) continue;
    const field = kind.fields.find(({ start, end }) =>
      start < column + choices[0].length && end >= column
    );
    if (field && values[field.name] !== undefined) {
      const rule = `${choices.map(describeValue).join(" or ")} in a ${kind.name}`;
      throw new RangeError(mustBe(`${path}.${field.name}`, rule, values[field.name]));
    }
    text = put(text, column, choices[0]);
  }
  const needsService = kind.role === "batchHeader" && kind.service && !serviceOf(text);
  if (needsService) text = put(text, 9, SERVICE_MARKS[kind.service!][0][9]);
  return kind.segment ? put(text, SEGMENT_COLUMN, kind.segment) : text;
}

/** Writes the records of one layout, all but their counts and sequence numbers. */
export class LineWriter {
  /** With the kinds that a built-in layout reads raw by default. */
  readonly layout: CnabLayout;
  readonly #given: CnabLayout;
  readonly #encoding: WriteEncoding;
  readonly #originals: Originals;
  #batchHeader = "";

  constructor(layout: CnabLayout, encoding: WriteEncoding, originals: Originals) {
    this.layout = builtInOf(layout)?.all ?? layout;
    this.#given = layout;
    this.#encoding = encoding;
    this.#originals = originals;
  }

  header(path: string, role: RecordRole, part: Part): Line {
    const line = this.#undeclared(path, part, "header") ??
      this.#record(path, role, part.header, part);
    if (role === "batchHeader") this.#batchHeader = line.text;
    return line;
  }

  detail(path: string, values: Values, part: Part): Line {
    if (values?.kind !== "raw") return this.#record(path, "detail", values, part);
    const { format } = this.layout;
    const text = writableText(`${path}.text`, values.text, this.#encoding).padEnd(format);
    const fits = text.length <= (format === 400 ? EXTENDED_WIDTH : format);
    if (!fits || roleOf(format, text[TYPE_COLUMN[format] - 1]) !== "detail") {
      throw new RangeError(mustBe(`${path}.text`, `one detail of CNAB ${format}`, values.text));
    }
    const kind = kindOfText(this.layout, "detail", text, this.#batchHeader);
    return { text, kind, original: this.#originals.lineOf(values, part)?.text };
  }

  /** A trailer, with the totals of `details` and the kind that suits the batch. */
  trailer(path: string, role: RecordRole, part: Part, details: readonly Line[]): Line {
    const { trailer: values = {} } = part;
    const header = role === "batchTrailer" ? this.#batchHeader : "";
    const service = serviceOf(header);
    const kinds = this.layout.kinds
      .filter((kind) => kind.role === role && !kind.form && hasMarks(header, kind.inBatch));
    const kind = kinds.find(({ name }) => name === values.kind) ??
      kinds.find((one) => one.service === service) ?? kinds.find((one) => !one.service);
    const undeclared = this.#undeclared(path, part, "trailer");
    if (!kind) return undeclared ?? this.#bare(path, role, values);
    if (!undeclared) return this.#record(path, role, values, part, details, kind.name);
    const totals = totalsOf(kind, details);
    const fields = kind.fields.filter(({ name }) => name in totals);
    return { text: this.#putFields(path, undeclared.text, fields, totals), kind };
  }

  #record(
    path: string,
    role: RecordRole,
    values: Values = {},
    part: Part,
    details: readonly Line[] = [],
    suited?: string,
  ): Line {
    const namesIn = ({ kinds }: CnabLayout): string[] =>
      kinds.filter((kind) => kind.role === role && !kind.form).map(({ name }) => name);
    const [given, all] = [namesIn(this.#given), namesIn(this.layout)];
    if (all.length === 0 && role !== "detail") return this.#bare(path, role, values);
    const named = values?.kind ?? suited ?? (given.length === 1 ? given[0] : undefined);
    const name = checkOneOf(`${path}.kind`, named, all);
    const original = this.#originals.lineOf(values, part);
    const forms = formsFor(this.layout, name, values ?? {}, this.#batchHeader);
    // Caixa's own file header is for collection alone.
    const firstBatch = role === "fileHeader" && part.batches?.[0]?.header?.kind;
    if (firstBatch === "paymentHeader" && builtInOf(this.layout)) forms.reverse();
    const errors: unknown[] = [];
    for (const kind of original?.kind ? [original.kind, ...forms] : forms) {
      try {
        checkKeys(path, values, ["kind", "line", ...kind.fields.map((field) => field.name)]);
        const all = { ...values, ...totalsOf(kind, details) };
        const text = kind === original?.kind && this.#changed(path, kind, all, original) ||
          this.#whole(path, kind, all);
        return { text, kind, original: original?.text };
      } catch (error) {
        errors.push(error);
      }
    }
    throw errors[0];
  }

  /** The line as it was read, with the fields that differ, unless that text cannot be written. */
  #changed(path: string, kind: CnabKind, values: Values, original: OriginalLine): string | false {
    const before = original.record!;
    const fields = kind.fields.filter(({ name }) => values[name] !== before[name]);
    const text = putSelector(
      path,
      this.#putFields(path, original.text, fields, values),
      kind,
      values,
    );
    const fits = text.length === this.layout.format ||
      (this.layout.format === 400 && text.length === EXTENDED_WIDTH);
    return fits && WRITABLE[this.#encoding].test(text) && text;
  }

  #whole(path: string, kind: CnabKind, values: Values & { [CONSTANTS]?: Marks }): string {
    const { format } = this.layout;
    let text = this.#putFields(path, " ".repeat(format), kind.fields, values);
    for (const [column, part] of Object.entries(values[CONSTANTS] ?? {})) {
      text = put(text, +column, part);
    }
    text = put(putSelector(path, text, kind, values), TYPE_COLUMN[format], kind.type);
    return text.length > format ? text.padEnd(EXTENDED_WIDTH) : text;
  }

  #putFields(path: string, text: string, fields: readonly CnabField[], values: Values): string {
    for (const field of fields) {
      const part = formatField(`${path}.${field.name}`, field, values[field.name], this.#encoding);
      text = put(text, field.start, part);
    }
    return text;
  }

  /** A header or trailer that was read raw, and that the caller has not replaced. */
  #undeclared(path: string, part: Part, end: "header" | "trailer"): Line | undefined {
    const text = part[end] ? undefined : this.#originals.undeclared(part, end);
    return text === undefined ? undefined : { text: writableText(path, text, this.#encoding) };
  }

  /** A header or trailer that the layout does not declare. */
  #bare(path: string, role: RecordRole, values: Values): Line {
    const { format } = this.layout;
    checkKeys(path, values, []);
    return { text: put(" ".repeat(format), TYPE_COLUMN[format], ROLE_TYPES[format][role]!) };
  }
}
