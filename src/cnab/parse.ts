import type { AllBuiltInRecords, BuiltInRecords } from "./banks/records.ts";
import type { CnabRecord, CnabService, RawRecord, RecordDeclarations } from "./declarations.ts";
import { keeperOf, type Tie, tieTo } from "./origin.ts";
import { notCnab, tooLarge } from "./problems.ts";
import { readBlocks } from "./reader.ts";
import type { AnyRecord } from "./reading/records.ts";
import { type CnabOptions, type CnabSummary, type DecodeAll, Session } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";
import type { CnabViews } from "./views/views.ts";

/** A batch of a CNAB 240 file. */
export interface CnabBatch<Records extends RecordDeclarations> {
  /** What its header says it is for. */
  service: CnabService | undefined;
  /** Its header, if it has one that the layout declares. */
  header: CnabRecord<Records, "batchHeader"> | undefined;
  /** Its details, in their order. */
  details: (CnabRecord<Records, "detail"> | RawRecord)[];
  /** Its trailer, if it has one that the layout declares. */
  trailer: CnabRecord<Records, "batchTrailer"> | undefined;
}

/** A whole file. */
export interface CnabFile<Records extends RecordDeclarations = BuiltInRecords>
  extends CnabSummary<Records>, CnabViews {
  /** Its header, if it has one that the layout declares. */
  header: CnabRecord<Records, "fileHeader"> | undefined;
  /** Its batches. CNAB 400 has none. */
  batches: CnabBatch<Records>[];
  /** The details of all batches, in their order. */
  details: (CnabRecord<Records, "detail"> | RawRecord)[];
  /** Its trailer, if it has one that the layout declares. */
  trailer: CnabRecord<Records, "fileTrailer"> | undefined;
  /** Every record in its order, undeclared headers and trailers included. */
  records: (CnabRecord<Records> | RawRecord)[];
}

interface Batch {
  service: CnabService | undefined;
  header: AnyRecord | undefined;
  details: AnyRecord[];
  trailer: AnyRecord | undefined;
}

export const DEFAULT_MAX_BYTES = 512 * 1024 * 1024;
/** The formats count records with six digits. */
const MAX_RECORDS = 999_999;
/** One line sent for ever would fill a small heap before it reached that count. */
const MAX_REPEATED = 200_000;

export function checkRecordCount(count: number): void {
  if (count > MAX_RECORDS) throw tooLarge(`${MAX_RECORDS} records: read it with openCnab`);
}

/** Reads a whole file, with every built-in kind of record decoded. */
export function parseCnab(
  input: CnabInput,
  options: DecodeAll,
): Promise<CnabFile<AllBuiltInRecords>>;
/**
 * Reads a whole CNAB 240 or 400 file. Look at `problems` before you trust the rest. It rejects with
 * `NOT_CNAB` if the input is something else, and with `CNAB_TOO_LARGE` past `maxBytes`.
 */
export function parseCnab<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options?: CnabOptions<Records>,
): Promise<CnabFile<Records>>;
export async function parseCnab<Records extends RecordDeclarations>(
  input: CnabInput,
  options: CnabOptions<Records> = {},
): Promise<CnabFile<Records>> {
  const { bytes, kept } = keeperOf(input);
  const session = await Session.open(input, options, DEFAULT_MAX_BYTES, kept);
  const { structure, summary } = session;
  const declared = new Map(summary.layout.kinds.map(({ name, role }) => [name, role]));
  const views: CnabViews = { titles: [], payments: [], entries: [] };
  const file = {
    header: undefined as AnyRecord | undefined,
    batches: [] as Batch[],
    details: [] as AnyRecord[],
    trailer: undefined as AnyRecord | undefined,
    records: [] as AnyRecord[],
  };
  const origin = { bytes, options: { ...options, signal: undefined } };
  const fileTie: Tie = { origin };
  tieTo(fileTie, file.records);
  let open: { batch: Batch; tie: Tie } | undefined;
  const openBatch = (header?: AnyRecord): { batch: Batch; tie: Tie } => {
    const batch = { service: structure.service, header, details: [], trailer: undefined };
    const tie = { origin };
    tieTo(tie, batch);
    file.batches.push(batch);
    return { batch, tie };
  };

  for await (const { records, titles, payments, entries } of readBlocks(session)) {
    views.titles.push(...titles);
    for (const payment of payments) views.payments.push(payment);
    views.entries.push(...entries);
    checkRecordCount(file.records.push(...records));
    if (structure.repeated > MAX_REPEATED) {
      throw notCnab(`more than ${MAX_REPEATED} of its records repeat a record's number`);
    }
    // The details of remittances are merged from file to file, so each must know its own.
    if (summary.direction === "remessa") { for (const record of records) tieTo(fileTie, record); }
    // A header or trailer is always the last of its block, unless the layout skips it.
    const { role, line } = structure;
    const last = records.at(-1);
    const endsInBoundary = role !== "detail" && last?.line === line &&
      (declared.get(last.kind) ?? role) === role;
    if (endsInBoundary) records.pop();
    const boundary = endsInBoundary && last.kind !== "raw" ? last : undefined;
    file.details.push(...records);
    if (summary.format === 240 && records.length > 0) {
      (open ??= openBatch()).batch.details.push(...records);
    }

    if (role === "batchHeader") (open = openBatch(boundary)).tie.header = line;
    else if (role === "batchTrailer") {
      open ??= openBatch();
      [open.batch.trailer, open.tie.trailer] = [boundary, line];
    } else if (role === "fileHeader") {
      file.header ??= boundary;
      fileTie.header ??= line;
    } else if (role === "fileTrailer") [file.trailer, fileTie.trailer] = [boundary, line];
    if (role !== "detail" && role !== "batchHeader") open = undefined;
  }
  return { ...summary, ...file, ...views } as CnabFile<Records>;
}
