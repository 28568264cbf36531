import type { BuiltInRecords } from "./banks/choose.ts";
import type { CnabRecord, RawRecord, RecordDeclarations } from "./declarations.ts";
import { type AnyRecord, readRecords } from "./reading/records.ts";
import { type CnabOptions, type CnabSummary, Session } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";
import { type CnabTable, readTable } from "./reading/tables.ts";
import { type CnabTitle, TitleReader } from "./titles.ts";

/** A few hundred records that follow each other, and the titles that they complete. */
export interface CnabBlock<Records extends RecordDeclarations> {
  /** The records in their order, headers and trailers included. */
  records: (CnabRecord<Records> | RawRecord)[];
  /** Empty unless the file is a collection return read with a built-in layout. */
  titles: CnabTitle[];
}

/** A few hundred records of one kind, as columns. */
export type CnabBlockTable<Records extends RecordDeclarations> = {
  [Kind in keyof Records]: { kind: Kind } & CnabTable<Records[Kind]["fields"]>;
}[keyof Records];

/** A file that is being read. Use one of its methods, once. */
export interface CnabReader<Records extends RecordDeclarations> extends AsyncDisposable {
  /** The identity is known from the start. The rest is complete when the reading has ended. */
  readonly summary: CnabSummary<Records>;
  /** The records and titles a block at a time. */
  blocks(): AsyncGenerator<CnabBlock<Records>>;
  /** Every record. */
  records(): AsyncGenerator<CnabRecord<Records> | RawRecord>;
  /** Every title of a collection return. */
  titles(): AsyncGenerator<CnabTitle>;
  /** The fastest: nothing is copied, so each table's arrays are overwritten by the next. */
  tables(): AsyncGenerator<CnabBlockTable<Records>>;
}

/** The session's blocks as records and titles. It closes the session. */
export async function* readBlocks(
  session: Session,
): AsyncGenerator<{ records: AnyRecord[]; titles: CnabTitle[] }> {
  const { layout } = session.summary;
  const titles = new TitleReader(layout, session.problems);
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        const records = readRecords(session.decoder, layout);
        yield { records, titles: titles.read(records) };
      }
    }
    const last = titles.finish();
    session.finish();
    if (last.length > 0) yield { records: [], titles: last };
  } finally {
    await session.close();
  }
}

async function* readTables(session: Session): AsyncGenerator<CnabTable<unknown>> {
  const { decoder, summary: { layout: { kinds } } } = session;
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        for (let list = 0; list < kinds.length; list++) {
          session.checkOpen();
          if (decoder.scanner.sizeOf(list) > 0) yield readTable(decoder, list, kinds[list]);
        }
      }
    }
    session.finish();
  } finally {
    await session.close();
  }
}

/**
 * Starts to read a file of any size in constant memory. It rejects with `NOT_CNAB` after the first
 * few kilobytes of anything else.
 */
export async function openCnab<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options: CnabOptions<Records> = {},
): Promise<CnabReader<Records>> {
  const session = await Session.open(input, options, Number.MAX_SAFE_INTEGER);
  let started = false;
  const start = <Item>(
    read: (session: Session) => AsyncGenerator<unknown>,
  ): AsyncGenerator<Item> => {
    if (started) throw new TypeError("A CNAB reader can be read only once");
    started = true;
    return read(session) as AsyncGenerator<Item>;
  };
  const blocks = (): AsyncGenerator<CnabBlock<Records>> => start(readBlocks);
  return {
    summary: session.summary as CnabSummary<Records>,
    blocks,
    tables: () => start(readTables),
    async *records() {
      for await (const block of blocks()) yield* block.records;
    },
    async *titles() {
      for await (const block of blocks()) yield* block.titles;
    },
    [Symbol.asyncDispose]: () => session.close(),
  };
}
