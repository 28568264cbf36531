// What holds for every file of a format, whatever its layout.
import type { CnabFormat, CnabService, RecordDeclaration, RecordRole } from "./declarations.ts";

/** Columns counted from 1, both ends included. */
export type Span = readonly [start: number, end: number];

/** Text by the column at which it starts. */
export type Marks = Readonly<Record<number, string>>;

export const FORMATS: readonly CnabFormat[] = [240, 400];
/** Some banks add an invoice key to the title of CNAB 400. */
export const EXTENDED_WIDTH = 444;

export const TYPE_COLUMN: Record<CnabFormat, number> = { 240: 8, 400: 1 };
export const SEGMENT_COLUMN = 14;
export const ROLE_TYPES: Record<CnabFormat, Partial<Record<RecordRole, string>>> = {
  240: { fileHeader: "0", batchHeader: "1", detail: "3", batchTrailer: "5", fileTrailer: "9" },
  400: { fileHeader: "0", detail: "1", fileTrailer: "9" },
};

export const BANK: Record<CnabFormat, Span> = { 240: [1, 3], 400: [77, 79] };
export const BATCH_NUMBER: Span = [4, 7];
export const DETAIL_NUMBER: Span = [9, 13];
export const BATCH_COUNT: Span = [18, 23];
export const RECORD_COUNT: Span = [24, 29];
export const RECORD_NUMBER: Span = [395, 400];

/** How a batch header names its service: by its operation, or failing that by its service code. */
export const SERVICE_MARKS: Record<CnabService, readonly Marks[]> = {
  cobranca: [{ 9: "R" }, { 9: "T" }, { 9: " 01" }],
  pagamento: [{ 9: "C" }, { 9: "D" }],
  extrato: [{ 9: "E" }, { 9: " 04" }],
};
export const SERVICES = Object.keys(SERVICE_MARKS) as CnabService[];

/** Where a batch trailer counts the batch's records. */
export function batchRecordCount(service: CnabService | undefined): Span {
  return service === "extrato" ? [171, 176] : [18, 23];
}

/** Whether the text has each mark, or one of each list of marks. */
export function hasMarks(text: string, marks: RecordDeclaration["match"] = {}): boolean {
  return Object.entries(marks).every(([column, given]) =>
    [given].flat().some((mark) => text.startsWith(mark, +column - 1))
  );
}

export function serviceOf(batchHeader: string): CnabService | undefined {
  return SERVICES.find((name) => SERVICE_MARKS[name].some((marks) => hasMarks(batchHeader, marks)));
}

export function roleOf(format: CnabFormat, type: string): RecordRole {
  if (type === "0") return "fileHeader";
  if (type === "9") return "fileTrailer";
  if (format === 400) return "detail";
  return type === "1" ? "batchHeader" : type === "5" ? "batchTrailer" : "detail";
}
