// Turns the scanner's block into objects, a field at a time. No code is generated, because Workers
// and content security policies forbid it.
import type { RawRecord } from "../declarations.ts";
import { type CnabField, isBig, isText } from "../field.ts";
import type { CnabKind, CnabLayout } from "../layout.ts";
import { EXTENDED_WIDTH, SEGMENT_COLUMN, TYPE_COLUMN } from "../standard.ts";
import { FULL_LIST, RAW_LIST, type Scanner, type Slot } from "./core.ts";
import type { FieldDecoder } from "./fields.ts";

/** A record of any layout. */
export type AnyRecord = { kind: string; line: number } & Record<string, unknown>;

const DATE_SLOTS = 4096;
/** A file has few distinct dates, so its records share their strings. */
const dateKeys = /* @__PURE__ */ new Int32Array(DATE_SLOTS);
const dateTexts = /* @__PURE__ */ new Array<string | null>(DATE_SLOTS).fill(null);

function rememberDate(date: number): string | null {
  const digits = `${date}`;
  dateKeys[date % DATE_SLOTS] = date;
  return dateTexts[date % DATE_SLOTS] = date === 0
    ? null
    : [digits.slice(0, 4), digits.slice(4, 6), digits.slice(6)].join("-");
}

function setTexts(records: AnyRecord[], name: string, ends: Int32Array, text: string): void {
  for (let at = 0; at < records.length; at++) {
    records[at][name] = text.slice(ends[at], ends[at + 1]);
  }
}

function setNumbers(records: AnyRecord[], name: string, numbers: Float64Array): void {
  for (let at = 0; at < records.length; at++) {
    const value = numbers[at];
    // A small integer is stored in the object itself, and a double in a box beside it.
    if (value === (value | 0)) records[at][name] = value | 0;
    else if (!Number.isNaN(value)) records[at][name] = value;
  }
}

function setDates(records: AnyRecord[], name: string, dates: Int32Array): void {
  for (let at = 0; at < records.length; at++) {
    const date = dates[at];
    const slot = date % DATE_SLOTS;
    records[at][name] = dateKeys[slot] === date ? dateTexts[slot] : rememberDate(date);
  }
}

function setValues(records: AnyRecord[], field: CnabField, slot: Slot): void {
  const { name, type } = field;
  if (type === "date") setDates(records, name, slot.words);
  else if (type === "boolean") {
    records.forEach((record, at) => record[name] = slot.words[at] < 0 ? null : slot.words[at] > 0);
  } else if (isBig(field)) {
    records.forEach((record, at) =>
      record[name] = slot.bigNumbers[at] < 0 ? null : slot.bigNumbers[at]
    );
  } else setNumbers(records, name, slot.numbers);
}

const templates = new WeakMap<CnabKind, AnyRecord>();

/** A record with every key. `JSON.parse` gives it a compact shape however many there are. */
function templateOf(kind: CnabKind): AnyRecord {
  if (!templates.has(kind)) {
    const fields = Object.fromEntries(kind.fields.map(({ name }) => [name, null]));
    templates.set(kind, JSON.parse(JSON.stringify({ kind: kind.name, line: 0, ...fields })));
  }
  return templates.get(kind)!;
}

function readKind(decoder: FieldDecoder, list: number, kind: CnabKind): AnyRecord[] {
  const { scanner } = decoder;
  const lines = scanner.list(list, "lines");
  const template = templateOf(kind);
  const records = new Array<AnyRecord>(lines.length);
  for (let at = 0; at < lines.length; at++) (records[at] = { ...template }).line = lines[at];

  // All the text becomes one string, of which each value is a slice.
  let [bytes, units] = [0, 0];
  scanner.wasm.clearText();
  kind.fields.forEach((field, index) => {
    const slot = scanner.slot(index);
    if (!isText(field)) return decoder.decode(list, field, slot);
    bytes = decoder.decodeText(list, field, false, units, slot);
    units = slot.words[lines.length];
  });
  const text = scanner.text(bytes);
  kind.fields.forEach((field, index) => {
    if (isText(field)) setTexts(records, field.name, scanner.slot(index).words, text);
    else setValues(records, field, scanner.slot(index));
  });
  return records;
}

/** A record's segment letter, or its type if it has none. */
export function codeOf(scanner: Scanner, row: number, { format }: CnabLayout): string {
  const type = scanner.character(row, TYPE_COLUMN[format]);
  return format === 240 && type === "3" ? scanner.character(row, SEGMENT_COLUMN) : type;
}

function readRaw(scanner: Scanner, list: number, layout: CnabLayout): RawRecord[] {
  const lines = scanner.list(list, "lines");
  return Array.from(scanner.list(list, "rows"), (row, at) => ({
    kind: "raw",
    line: lines[at],
    code: codeOf(scanner, row, layout),
    text: scanner.columns(row, [1, EXTENDED_WIDTH]).trimEnd().padEnd(layout.format),
  }));
}

/** Kinds that titles and payments need, even where the caller is shown them raw. */
const VIEWED = ["O", "N", "Y03", "pix"];

/** The records of the scanner's block in their order: for the caller, and for the views. */
export function readRecords(
  session: { decoder: FieldDecoder; layout: CnabLayout; shows(kind: CnabKind): boolean },
): { shown: AnyRecord[]; viewed: AnyRecord[] } {
  const { decoder, layout } = session;
  const { scanner } = decoder;
  const size = scanner.sizeOf(FULL_LIST);
  const place = (block: AnyRecord[], list: number, records: object[]): AnyRecord[] => {
    const places = scanner.list(list, "places");
    for (let at = 0; at < records.length; at++) block[places[at]] = records[at] as AnyRecord;
    return block;
  };
  let shown = new Array<AnyRecord>(size);
  const hidden: number[] = [];
  layout.kinds.forEach((kind, list) => {
    if (scanner.sizeOf(list) === 0) return;
    const shows = session.shows(kind);
    const records = shows ? readKind(decoder, list, kind) : readRaw(scanner, list, layout);
    shown = records.length === size ? records as AnyRecord[] : place(shown, list, records);
    if (!shows && VIEWED.includes(kind.name)) hidden.push(list);
  });
  if (layout.unknown === "skip") shown = shown.filter(Boolean);
  else place(shown, RAW_LIST, readRaw(scanner, RAW_LIST, layout));
  const viewed = hidden.length > 0 ? [...shown] : shown;
  for (const list of hidden) place(viewed, list, readKind(decoder, list, layout.kinds[list]));
  return { shown, viewed };
}
