import type { BuiltInRecords } from "./banks/choose.ts";
import type { CnabRecord, CnabService, RawRecord, RecordDeclarations } from "./declarations.ts";
import { tooLarge } from "./problems.ts";
import { readBlocks } from "./reader.ts";
import type { AnyRecord } from "./reading/records.ts";
import { type CnabOptions, type CnabSummary, Session } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";
import type { CnabTitle } from "./titles.ts";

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
  extends CnabSummary<Records> {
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
  /** Empty unless the file is a collection return read with a built-in layout. */
  titles: CnabTitle[];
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

export function checkRecordCount(count: number): void {
  if (count > MAX_RECORDS) throw tooLarge(`${MAX_RECORDS} records: read it with openCnab`);
}

/**
 * Reads a whole CNAB 240 or 400 file. Look at `problems` before you trust the rest. It rejects with
 * `NOT_CNAB` if the input is something else, and with `CNAB_TOO_LARGE` past `maxBytes`.
 */
export async function parseCnab<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options: CnabOptions<Records> = {},
): Promise<CnabFile<Records>> {
  const session = await Session.open(input, options, DEFAULT_MAX_BYTES);
  const { structure, summary } = session;
  const declared = new Map(summary.layout.kinds.map(({ name, role }) => [name, role]));
  const file = {
    header: undefined as AnyRecord | undefined,
    batches: [] as Batch[],
    details: [] as AnyRecord[],
    trailer: undefined as AnyRecord | undefined,
    records: [] as AnyRecord[],
    titles: [] as CnabTitle[],
  };
  let open: Batch | undefined;
  const openBatch = (header?: AnyRecord): Batch => {
    const batch = { service: structure.service, header, details: [], trailer: undefined };
    file.batches.push(batch);
    return batch;
  };

  for await (const { records, titles } of readBlocks(session)) {
    file.titles.push(...titles);
    checkRecordCount(file.records.push(...records));
    // A header or trailer is always the last of its block, unless the layout skips it.
    const { role } = structure;
    const last = records.at(-1);
    const endsInBoundary = role !== "detail" && last?.line === structure.line &&
      (declared.get(last.kind) ?? role) === role;
    if (endsInBoundary) records.pop();
    const boundary = endsInBoundary && last.kind !== "raw" ? last : undefined;
    file.details.push(...records);
    if (summary.format === 240 && records.length > 0) {
      (open ??= openBatch()).details.push(...records);
    }

    if (role === "batchHeader") open = openBatch(boundary);
    else if (role === "batchTrailer") (open ?? openBatch()).trailer = boundary;
    else if (role === "fileHeader") file.header ??= boundary;
    else if (role === "fileTrailer") file.trailer = boundary;
    if (role !== "detail" && role !== "batchHeader") open = undefined;
  }
  return { ...summary, ...file } as CnabFile<Records>;
}
