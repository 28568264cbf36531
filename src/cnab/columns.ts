import type { BuiltInRecords } from "./banks/choose.ts";
import { TextColumnBuilder, ValueColumn } from "./reading/growing.ts";
import type { RecordDeclarations } from "./declarations.ts";
import { isText, widthOf } from "./field.ts";
import type { CnabKind } from "./layout.ts";
import { checkRecordCount, DEFAULT_MAX_BYTES } from "./parse.ts";
import { FULL_LIST } from "./reading/core.ts";
import type { FieldDecoder } from "./reading/fields.ts";
import { type CnabOptions, type CnabSummary, Session } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";
import { arrayFor, type CnabTable } from "./reading/tables.ts";

/** A whole file as typed arrays. Undeclared records are only counted. */
export interface CnabColumns<Records extends RecordDeclarations = BuiltInRecords>
  extends CnabSummary<Records> {
  /** A table for each kind that the file has. */
  tables: { [Kind in keyof Records]?: CnabTable<Records[Kind]["fields"]> };
}

class TableBuilder {
  readonly #kind: CnabKind;
  readonly #list: number;
  readonly #lines: ValueColumn<Uint32Array>;
  readonly #columns: (ValueColumn | TextColumnBuilder)[];

  constructor({ scanner }: FieldDecoder, kind: CnabKind, list: number, expectedRows: number) {
    this.#kind = kind;
    this.#list = list;
    this.#lines = new ValueColumn(new Uint32Array(0), expectedRows);
    this.#columns = kind.fields.map((field) =>
      isText(field)
        ? new TextColumnBuilder(expectedRows, widthOf(field))
        : new ValueColumn(scanner.slot(0)[arrayFor(field)], expectedRows)
    );
  }

  add(decoder: FieldDecoder): void {
    const { scanner } = decoder;
    const list = this.#list;
    const size = scanner.sizeOf(list);
    const slot = scanner.slot(0);
    this.#lines.append(scanner.list(list, "lines"));
    this.#kind.fields.forEach((field, index) => {
      const column = this.#columns[index];
      if (column instanceof ValueColumn) {
        decoder.decode(list, field, slot);
        return column.append(slot[arrayFor(field)].subarray(0, size));
      }
      const { start, end } = field;
      scanner.wasm.clearText();
      const bytes = scanner.wasm.decodeText(list, start - 1, end, 1, column.size, slot.address);
      column.append(scanner.textBytes(bytes), slot.words.subarray(1, size + 1));
    });
  }

  finish(): CnabTable<unknown> {
    const lines = this.#lines.finish();
    const columns = this.#kind.fields.map((
      { name },
      index,
    ) => [name, this.#columns[index].finish()]);
    return { length: lines.length, lines, columns: Object.fromEntries(columns) };
  }
}

/** Reads a whole file into typed arrays, for totals and bulk loads. It checks as `parseCnab` does. */
export async function parseCnabColumns<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options: CnabOptions<Records> = {},
): Promise<CnabColumns<Records>> {
  const session = await Session.open(input, options, DEFAULT_MAX_BYTES);
  const { decoder, summary, source } = session;
  const { scanner } = decoder;
  const builders = new Map<string, TableBuilder>();
  let records = 0;
  const addBlock = (kind: CnabKind, list: number): void => {
    const size = scanner.sizeOf(list);
    if (size === 0) return;
    if (!builders.has(kind.name)) {
      // A kind that fills its share of a long block is likely to keep that share.
      const share = size < 64 ? 0 : size / scanner.sizeOf(FULL_LIST);
      const expected = Math.ceil(share * source.size / summary.format);
      builders.set(kind.name, new TableBuilder(decoder, kind, list, Math.max(expected, size)));
    }
    builders.get(kind.name)!.add(decoder);
  };
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        checkRecordCount(records += scanner.sizeOf(FULL_LIST));
        summary.layout.kinds.forEach(addBlock);
      }
    }
    session.finish();
  } finally {
    await session.close();
  }
  const tables = Array.from(builders, ([name, builder]) => [name, builder.finish()]);
  return { ...summary, tables: Object.fromEntries(tables) } as CnabColumns<Records>;
}
