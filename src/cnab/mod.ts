/**
 * Reads and writes the CNAB 240 and 400 files of Brazilian banks, on a WASM decoder.
 *
 * @module
 */
export { builtInLayout, type BuiltInOptions, type BuiltInRecords } from "./banks/choose.ts";
export { type CnabColumns, parseCnabColumns } from "./columns.ts";
export type {
  CnabDirection,
  CnabFormat,
  CnabRecord,
  CnabService,
  DateFormat,
  FieldDeclaration,
  FieldOptions,
  FieldType,
  FieldValues,
  RawRecord,
  RecordDeclaration,
  RecordDeclarations,
  RecordRole,
  TotalTerm,
} from "./declarations.ts";
export type { CnabField } from "./field.ts";
export { type CnabKind, CnabLayout, type CnabLayoutOptions } from "./layout.ts";
export { type CnabBatch, type CnabFile, parseCnab } from "./parse.ts";
export type { CnabProblem, CnabProblemCode } from "./problems.ts";
export { type CnabBlock, type CnabBlockTable, type CnabReader, openCnab } from "./reader.ts";
export type { CnabIdentity } from "./reading/detect.ts";
export type { CnabOptions, CnabSummary } from "./reading/session.ts";
export type { CnabInput } from "./reading/source.ts";
export type { CnabColumn, CnabTable, TextColumn } from "./reading/tables.ts";
export type { CnabTitle } from "./titles.ts";
export { type CnabContent, type CnabDraft, writeCnab, type WriteCnabOptions } from "./write.ts";
