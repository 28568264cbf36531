/**
 * Reads and writes the CNAB 240 and 400 files of Brazilian banks, on a WASM decoder.
 *
 * @example
 * ```ts
 * import { parseCnab } from "@keelson/kit/cnab";
 *
 * export async function paidBoletos(request: Request) {
 *   const { titles, problems } = await parseCnab(await request.arrayBuffer());
 *   return { paid: titles.filter(({ event }) => event === "paid"), problems };
 * }
 * ```
 *
 * @module
 */
export { builtInLayout, type BuiltInOptions } from "./banks/choose.ts";
export type { CnabEvent } from "./banks/collection.ts";
export type { AllBuiltInRecords, BuiltInRecords } from "./banks/records.ts";
export { parseBoleto, type ParseBoletoOptions, type ParsedBoleto } from "./codes/parse.ts";
export { formatReais } from "./codes/reais.ts";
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
  RecordForm,
  RecordRole,
  TotalTerm,
} from "./declarations.ts";
export type { CnabField } from "./field.ts";
export { type CnabKind, CnabLayout, type CnabLayoutOptions } from "./layout.ts";
export { type CnabBatch, type CnabFile, parseCnab } from "./parse.ts";
export type { CnabProblem, CnabProblemCode } from "./problems.ts";
export { type CnabBlock, type CnabBlockTable, type CnabReader, openCnab } from "./reader.ts";
export type { CnabIdentity } from "./reading/detect.ts";
export type { CnabOptions, CnabSummary, DecodeAll } from "./reading/session.ts";
export type { CnabInput } from "./reading/source.ts";
export type { CnabColumn, CnabTable, TextColumn } from "./reading/tables.ts";
export type { CnabEntry } from "./views/entries.ts";
export type { CnabPayment } from "./views/payments.ts";
export type { CnabPaymentStatus } from "./views/status.ts";
export type { CnabPix, CnabTitle } from "./views/titles.ts";
export type { CnabViews } from "./views/views.ts";
export { type CnabContent, type CnabDraft, writeCnab, type WriteCnabOptions } from "./write.ts";
