import type { FieldType } from "../declarations.ts";
import { type CnabField, isBig, isText } from "../field.ts";
import type { CnabKind } from "../layout.ts";
import type { FieldDecoder } from "./fields.ts";

/** The values of a text field, laid out as Apache Arrow does. */
export interface TextColumn {
  /** All the values as UTF-8, one after another. */
  readonly bytes: Uint8Array;
  /** Value `i` is the bytes from `offsets[i]` up to `offsets[i + 1]`. */
  readonly offsets: Int32Array;
  /** One value as a string. */
  get(index: number): string;
}

/**
 * The column of a field of this type. Where a record has `null`, doubles have `NaN`, 64-bit integers
 * -1, dates (the number YYYYMMDD) 0, and booleans (1 and 0) -1.
 */
export type CnabColumn<Type> = Type extends "text" | "identifier" ? TextColumn
  : Type extends "bigInteger" | "bigCents" ? BigInt64Array
  : Type extends "date" | "boolean" ? Int32Array
  : Float64Array;

/** The records of one kind, as a column for each field. */
export interface CnabTable<Fields> {
  /** How many records there are. */
  length: number;
  /** The line of each. */
  lines: Uint32Array;
  /** The columns, by the name of their field. */
  columns: {
    [Name in keyof Fields]: NonNullable<Fields[Name]> extends
      readonly [number, number, infer Type extends FieldType, ...unknown[]] ? CnabColumn<Type>
      : never;
  };
}

const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });

export function textColumn(bytes: Uint8Array, offsets: Int32Array): TextColumn {
  const get = (index: number): string =>
    utf8.decode(bytes.subarray(offsets[index] ?? bytes.length, offsets[index + 1] ?? 0));
  return { bytes, offsets, get };
}

/** Which view of a slot holds a field that is not text. */
export function arrayFor(field: CnabField): "numbers" | "bigNumbers" | "words" {
  if (isBig(field)) return "bigNumbers";
  return field.type === "date" || field.type === "boolean" ? "words" : "numbers";
}

/** One kind's records of the scanner's block, as views of the core's own memory. */
export function readTable(
  decoder: FieldDecoder,
  list: number,
  kind: CnabKind,
): CnabTable<unknown> & { kind: string } {
  const { scanner } = decoder;
  const lines = scanner.list(list, "lines");
  const columns: Record<string, unknown> = {};
  let written = 0;
  scanner.wasm.clearText();
  kind.fields.forEach((field, index) => {
    const slot = scanner.slot(index);
    if (isText(field)) {
      const from = written;
      written = decoder.decodeText(list, field, true, 0, slot);
      const bytes = scanner.textBytes(written).subarray(from);
      columns[field.name] = textColumn(bytes, slot.words.subarray(0, lines.length + 1));
    } else {
      decoder.decode(list, field, slot);
      columns[field.name] = slot[arrayFor(field)].subarray(0, lines.length);
    }
  });
  return { kind: kind.name, length: lines.length, lines, columns };
}
