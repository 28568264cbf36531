import type { RecordDeclarations } from "../declarations.ts";
import type { CnabKind, CnabLayout } from "../layout.ts";
import type { Origin } from "../origin.ts";
import { EXTENDED_WIDTH } from "../standard.ts";
import { FULL_LIST } from "./core.ts";
import { type AnyRecord, readRecords } from "./records.ts";
import { type CnabSummary, Session } from "./session.ts";
import { sourceOfBytes } from "./source.ts";

/** A record as it was in the file. */
export interface OriginalLine {
  /** Its columns, with blanks up to the format's width. */
  text: string;
  /** As `parseCnab` gave it. `undefined` if the layout skips it. */
  record: AnyRecord | undefined;
  /** The kind that it was read as, if any. */
  kind: CnabKind | undefined;
}

/** A parsed file, before anyone changed it. */
export interface Original {
  bytes: Uint8Array<ArrayBuffer>;
  layout: CnabLayout;
  bank: string;
  encoding: CnabSummary<RecordDeclarations>["encoding"];
  /** In their order. */
  records: AnyRecord[];
  /** By number. A line that holds several records is left out. */
  lines: Map<number, OriginalLine | undefined>;
}

/** Reads a file again from its bytes, which is cheaper than keeping each line of every file. */
export function reread(origin: Origin): Original | undefined {
  const bytes = origin.bytes();
  if (!bytes) return;
  const source = sourceOfBytes(bytes);
  const session = new Session(source, origin.options);
  const { decoder: { scanner }, layout, summary } = session;
  const records: AnyRecord[] = [];
  const lines: Original["lines"] = new Map();
  try {
    for (const chunk of [source.narrow, undefined]) {
      for (const _ of session.blocks(chunk)) {
        const { shown } = readRecords(session);
        const byLine = new Map(shown.map((record) => [record.line, record]));
        const kinds = new Map(
          layout.kinds.flatMap((kind, list) =>
            Array.from(scanner.list(list, "lines"), (line) => [line, kind] as const)
          ),
        );
        const rows = scanner.list(FULL_LIST, "rows");
        scanner.list(FULL_LIST, "lines").forEach((line, at) => {
          const columns = scanner.columns(rows[at], [1, EXTENDED_WIDTH]);
          const isLong = columns.trimEnd().length > layout.format;
          const text = isLong ? columns : columns.trimEnd().padEnd(layout.format);
          const original = { text, record: byLine.get(line), kind: kinds.get(line) };
          lines.set(line, lines.has(line) ? undefined : original);
        });
        records.push(...shown);
      }
    }
    session.finish();
  } finally {
    session.release();
  }
  return { bytes, layout, bank: summary.bank, encoding: summary.encoding, records, lines };
}
