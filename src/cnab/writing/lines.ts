import { checkOneOf, checkOptions, describeValue, mustBe } from "../../internal/mod.ts";
import type { CnabService, RecordRole } from "../declarations.ts";
import type { CnabKind, CnabLayout } from "../layout.ts";
import {
  EXTENDED_WIDTH,
  hasMarks,
  ROLE_TYPES,
  roleOf,
  SEGMENT_COLUMN,
  SERVICE_MARKS,
  serviceOf,
  type Span,
  TYPE_COLUMN,
} from "../standard.ts";
import { formatField, writableText, type WriteEncoding } from "./values.ts";

/** The values of a record to write. */
export type Values = Readonly<Record<string, unknown>>;

/** A record that has been written, with the kind that it was written as. */
export interface Line {
  text: string;
  kind?: CnabKind;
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
  readonly layout: CnabLayout;
  readonly #encoding: WriteEncoding;

  constructor(layout: CnabLayout, encoding: WriteEncoding) {
    this.layout = layout;
    this.#encoding = encoding;
  }

  detail(path: string, values: Values): Line {
    if (values?.kind !== "raw") return this.record(path, "detail", values);
    const { format } = this.layout;
    const text = writableText(`${path}.text`, values.text, this.#encoding).padEnd(format);
    const fits = text.length <= (format === 400 ? EXTENDED_WIDTH : format);
    if (fits && roleOf(format, text[TYPE_COLUMN[format] - 1]) === "detail") return { text };
    throw new RangeError(mustBe(`${path}.text`, `one detail of CNAB ${format}`, values.text));
  }

  /** A trailer, with the totals of `details` and the kind that suits the service. */
  trailer(
    path: string,
    role: RecordRole,
    values: Values = {},
    { details, service }: { details: readonly Line[]; service?: CnabService },
  ): Line {
    const kinds = this.layout.kinds.filter((kind) => kind.role === role);
    const kind = kinds.find(({ name }) => name === values.kind) ??
      kinds.find((one) => one.service === service) ?? kinds.find((one) => !one.service);
    const computed: Record<string, unknown> = { ...values, kind: values.kind ?? kind?.name };
    for (const [name, terms] of Object.entries(kind?.totals ?? {})) {
      let total: bigint | undefined;
      for (const { kind: detailKind, field, match = {} } of terms) {
        for (const { text, kind: written } of details) {
          if (written?.name !== detailKind || !hasMarks(text, match)) continue;
          const summed = written.fields.find((one) => one.name === field);
          total = (total ?? 0n) + (summed ? BigInt(text.slice(summed.start - 1, summed.end)) : 1n);
        }
      }
      // Where raw details hold the amounts, only the caller knows their sum.
      const unknown = total === undefined && details.some((detail) => !detail.kind);
      if (!unknown) computed[name] = total ?? 0n;
    }
    return kind ? this.record(path, role, computed) : this.#bare(path, role, values);
  }

  record(path: string, role: RecordRole, values: Values = {}): Line {
    const { format, kinds } = this.layout;
    const choices = kinds.filter((kind) => kind.role === role);
    if (choices.length === 0 && role !== "detail") return this.#bare(path, role, values);
    const names = choices.map(({ name }) => name);
    const name = values?.kind ?? (names.length === 1 ? names[0] : undefined);
    const kind = choices[names.indexOf(checkOneOf(`${path}.kind`, name, names))];
    checkOptions(path, values, ["kind", "line", ...kind.fields.map((field) => field.name)]);
    let text = " ".repeat(format);
    for (const field of kind.fields) {
      const part = formatField(`${path}.${field.name}`, field, values[field.name], this.#encoding);
      text = put(text, field.start, part);
    }
    text = put(putSelector(path, text, kind, values), TYPE_COLUMN[format], kind.type);
    return { text: text.length > format ? text.padEnd(EXTENDED_WIDTH) : text, kind };
  }

  /** A header or trailer that the layout does not declare. */
  #bare(path: string, role: RecordRole, values: Values): Line {
    const { format } = this.layout;
    checkOptions(path, values, []);
    return { text: put(" ".repeat(format), TYPE_COLUMN[format], ROLE_TYPES[format][role]!) };
  }
}
