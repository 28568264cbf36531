import type { AllBuiltInRecords, BuiltInRecords } from "./banks/records.ts";
import type { CnabRecord, RawRecord, RecordDeclarations } from "./declarations.ts";
import { type AnyRecord, readRecords } from "./reading/records.ts";
import { type CnabOptions, type CnabSummary, type DecodeAll, Session } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";
import { type CnabTable, readTable } from "./reading/tables.ts";
import type { CnabEntry } from "./views/entries.ts";
import type { CnabPayment } from "./views/payments.ts";
import type { CnabTitle } from "./views/titles.ts";
import { type CnabViews, viewReader } from "./views/views.ts";

/** A few hundred records that follow each other, and the views that they complete. */
export interface CnabBlock<Records extends RecordDeclarations> extends CnabViews {
  /** The records in their order, headers and trailers included. */
  records: (CnabRecord<Records> | RawRecord)[];
}

/** A few hundred records of one kind, as columns. */
export type CnabBlockTable<Records extends RecordDeclarations> = {
  [Kind in keyof Records]: { kind: Kind } & CnabTable<Records[Kind]["fields"]>;
}[keyof Records];

/** A file that is being read. Use one of its methods, once. */
export interface CnabReader<Records extends RecordDeclarations> extends AsyncDisposable {
  /** The identity is known from the start. The rest is complete when the reading has ended. */
  readonly summary: CnabSummary<Records>;
  /** The records and views a block at a time. */
  blocks(): AsyncGenerator<CnabBlock<Records>>;
  /** Every record. */
  records(): AsyncGenerator<CnabRecord<Records> | RawRecord>;
  /** Every title of a collection return. */
  titles(): AsyncGenerator<CnabTitle>;
  /** Every payment. */
  payments(): AsyncGenerator<CnabPayment>;
  /** Every entry of a statement. */
  entries(): AsyncGenerator<CnabEntry>;
  /** The fastest: nothing is copied, so each table's arrays are overwritten by the next. */
  tables(): AsyncGenerator<CnabBlockTable<Records>>;
}

/** The session's blocks as records and views. It closes the session. */
export async function* readBlocks(
  session: Session,
): AsyncGenerator<{ records: AnyRecord[] } & CnabViews> {
  const readViews = viewReader(session);
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        const { shown, viewed } = readRecords(session);
        yield { records: shown, ...readViews(viewed) };
      }
    }
    const last = readViews([], true);
    session.finish();
    if (last.titles.length + last.payments.length > 0) yield { records: [], ...last };
  } finally {
    await session.close();
  }
}

async function* readTables(session: Session): AsyncGenerator<CnabTable<unknown>> {
  const { decoder, layout: { kinds } } = session;
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        for (let list = 0; list < kinds.length; list++) {
          session.checkOpen();
          if (decoder.scanner.sizeOf(list) === 0 || !session.shows(kinds[list])) continue;
          yield readTable(decoder, list, kinds[list]);
        }
      }
    }
    session.finish();
  } finally {
    await session.close();
  }
}

/** Starts to read a file of any size, with every built-in kind of record decoded. */
export function openCnab(
  input: CnabInput,
  options: DecodeAll,
): Promise<CnabReader<AllBuiltInRecords>>;
/**
 * Starts to read a file of any size in constant memory. It rejects with `NOT_CNAB` after the first
 * few kilobytes of anything else.
 */
export function openCnab<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options?: CnabOptions<Records>,
): Promise<CnabReader<Records>>;
export async function openCnab<Records extends RecordDeclarations>(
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
  const each = <Name extends keyof CnabBlock<Records>>(name: Name) =>
    async function* (): AsyncGenerator<CnabBlock<Records>[Name][number]> {
      for await (const block of blocks()) yield* block[name];
    };
  return {
    summary: session.summary as CnabSummary<Records>,
    blocks,
    tables: () => start(readTables),
    records: each("records"),
    titles: each("titles"),
    payments: each("payments"),
    entries: each("entries"),
    [Symbol.asyncDispose]: () => session.close(),
  };
}
