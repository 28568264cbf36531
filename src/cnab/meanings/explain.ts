import { checkInteger, mustBe } from "../../internal/mod.ts";
import type { RecordDeclarations } from "../declarations.ts";
import type { CnabField } from "../field.ts";
import { tieOf } from "../origin.ts";
import type { CnabFile } from "../parse.ts";
import type { AnyRecord } from "../reading/records.ts";
import { reread } from "../reading/reread.ts";
import { occurrenceCodes } from "../views/status.ts";
import {
  type CnabMeaning,
  type DescribedFile,
  describePayment,
  describeTitle,
} from "./describe.ts";

/** Some columns of a line. */
export interface ExplainedColumns {
  /** The first, counted from 1. */
  start: number;
  /** The last. */
  end: number;
  /** The field's name. `null` for columns that no field covers. */
  field: string | null;
  /** The text in them. */
  raw: string;
  /** What it reads as. */
  value: string | number | bigint | boolean | null;
  /** What its codes say, or else the layout's description of the field. */
  meaning: string | null;
}

/** A line, column by column. */
export interface ExplainedLine {
  /** Its kind of record, or `raw`. */
  kind: string;
  /** What such a record is for. */
  description: string | null;
  /** All of its columns, in their order. */
  columns: ExplainedColumns[];
}

/** The columns that tell records apart. A layout has no fields for them. */
const FRAME: Record<number, [start: number, end: number, name: string][]> = {
  240: [[1, 3, "bank"], [4, 7, "batch"], [8, 8, "recordType"]],
  400: [[1, 1, "recordType"], [395, 400, "recordNumber"]],
};

function meaningsOf(file: DescribedFile, record: AnyRecord, name: string): CnabMeaning[] {
  const { occurrenceCode, reasons = null, occurrences } = record as Record<string, string>;
  if (name === "occurrences") {
    return describePayment(file, { reasons: occurrenceCodes(occurrences) });
  }
  if (occurrenceCode === undefined || (name !== "occurrenceCode" && name !== "reasons")) return [];
  const described = describeTitle(file, { occurrenceCode, reasons });
  return name === "reasons" ? described.reasons : [described.occurrence];
}

/** Explains one line of a file that `parseCnab` gave, as it was when it was read. */
export function explainLine<Records extends RecordDeclarations>(
  file: CnabFile<Records>,
  line: number,
): ExplainedLine {
  const origin = tieOf(file?.records)?.origin;
  const original = origin && reread({ ...origin, options: { ...origin.options, decode: "all" } });
  if (!original) throw new TypeError("file must be what parseCnab gave, of bytes that are intact");
  const found = original.lines.get(checkInteger("line", line, { min: 1 }));
  if (!found) throw new RangeError(mustBe("line", "the number of a line with one record", line));
  const { text, kind, record } = found;

  const columns: ExplainedColumns[] = [];
  const add = (start: number, end: number, field: string | null, declared?: CnabField): void => {
    const raw = text.slice(start - 1, end);
    const value = declared ? record![declared.name] as ExplainedColumns["value"] : null;
    const said = declared && meaningsOf(file, record!, declared.name).flatMap((m) => m.text ?? []);
    const meaning = said?.join("; ") || (declared?.description ?? null);
    columns.push({ start, end, field, raw, value, meaning });
  };
  for (const field of kind?.fields ?? []) add(field.start, field.end, field.name, field);
  const segment: typeof FRAME[240] = kind?.segment ? [[14, 14, "segment"]] : [];
  for (const [start, end, name] of [...FRAME[file.format], ...segment]) {
    if (columns.every((other) => other.end < start || other.start > end)) add(start, end, name);
  }
  let next = 1;
  for (const { start, end } of columns.toSorted((a, b) => a.start - b.start)) {
    if (start > next) add(next, start - 1, null);
    next = end + 1;
  }
  if (next <= text.length) add(next, text.length, null);
  columns.sort((a, b) => a.start - b.start);
  return { kind: kind?.name ?? "raw", description: kind?.description ?? null, columns };
}
