import type { AllBuiltInRecords, BuiltInRecords } from "./banks/records.ts";
import { TextColumnBuilder, ValueColumn } from "./reading/growing.ts";
import type { RecordDeclarations } from "./declarations.ts";
import { isText, widthOf } from "./field.ts";
import type { CnabKind } from "./layout.ts";
import { checkRecordCount, DEFAULT_MAX_BYTES } from "./parse.ts";
import { FULL_LIST } from "./reading/core.ts";
import type { FieldDecoder } from "./reading/fields.ts";
import { type CnabOptions, type CnabSummary, type DecodeAll, Session } from "./reading/session.ts";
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
  readonly #lines: ValueColumn<Uint32Array>;
  readonly #columns: (ValueColumn | TextColumnBuilder)[];

  constructor({ scanner }: FieldDecoder, kind: CnabKind, expectedRows: number) {
    this.#kind = kind;
    this.#lines = new ValueColumn(new Uint32Array(0), expectedRows);
    this.#columns = kind.fields.map((field) =>
      isText(field)
        ? new TextColumnBuilder(expectedRows, widthOf(field))
        : new ValueColumn(scanner.slot(0)[arrayFor(field)], expectedRows)
    );
  }

  /** Takes the rows of the kind, or of a form of it that has the same fields. */
  add(decoder: FieldDecoder, list: number, { fields }: CnabKind): void {
    const { scanner } = decoder;
    const size = scanner.sizeOf(list);
    const slot = scanner.slot(0);
    this.#lines.append(scanner.list(list, "lines"));
    this.#kind.fields.forEach(({ name }, index) => {
      const field = fields[index].name === name
        ? fields[index]
        : fields.find((f) => f.name === name)!;
      const column = this.#columns[index];
      if (column instanceof ValueColumn) {
        decoder.decode(list, field, slot);
        return column.append(slot[arrayFor(field)].subarray(0, size));
      }
      scanner.wasm.clearText();
      const bytes = decoder.decodeText(list, field, true, column.size, slot);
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

/** A form with other fields than its kind has a table of its own. */
function tableName(kind: CnabKind, kinds: readonly CnabKind[]): string {
  const shape = ({ fields }: CnabKind): string =>
    fields.map(({ name, type }) => name + type).sort().join();
  const base = kinds.find(({ name }) => name === kind.name)!;
  return base === kind || shape(base) === shape(kind) ? kind.name : `${kind.name}:${kind.form}`;
}

/** Reads a whole file into typed arrays, with every built-in kind of record decoded. */
export function parseCnabColumns(
  input: CnabInput,
  options: DecodeAll,
): Promise<CnabColumns<AllBuiltInRecords>>;
/** Reads a whole file into typed arrays, for totals and bulk loads. It checks as `parseCnab` does. */
export function parseCnabColumns<Records extends RecordDeclarations = BuiltInRecords>(
  input: CnabInput,
  options?: CnabOptions<Records>,
): Promise<CnabColumns<Records>>;
export async function parseCnabColumns<Records extends RecordDeclarations>(
  input: CnabInput,
  options: CnabOptions<Records> = {},
): Promise<CnabColumns<Records>> {
  const session = await Session.open(input, options, DEFAULT_MAX_BYTES);
  const { decoder, summary, source, layout } = session;
  const { scanner } = decoder;
  const builders = new Map<string, TableBuilder>();
  let records = 0;
  const addBlock = (kind: CnabKind, list: number): void => {
    const size = scanner.sizeOf(list);
    if (size === 0 || !session.shows(kind)) return;
    const name = kind.form === undefined ? kind.name : tableName(kind, layout.kinds);
    if (!builders.has(name)) {
      // A kind that fills its share of a long block is likely to keep that share.
      const share = size < 64 ? 0 : size / scanner.sizeOf(FULL_LIST);
      const expected = Math.ceil(share * source.size / summary.format);
      builders.set(name, new TableBuilder(decoder, kind, Math.max(expected, size)));
    }
    builders.get(name)!.add(decoder, list, kind);
  };
  try {
    for await (const blocks of session.chunks()) {
      for (const _ of blocks) {
        checkRecordCount(records += scanner.sizeOf(FULL_LIST));
        layout.kinds.forEach(addBlock);
      }
    }
    session.finish();
  } finally {
    await session.close();
  }
  const tables = Array.from(builders, ([name, builder]) => [name, builder.finish()]);
  return { ...summary, tables: Object.fromEntries(tables) } as CnabColumns<Records>;
}
