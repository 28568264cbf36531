import { checkBoolean, checkOneOf, checkOptions, mustBe } from "../internal/mod.ts";
import { builtInOf } from "./banks/choose.ts";
import type { KindsOf, RecordDeclarations, RecordRole, ValuesOf } from "./declarations.ts";
import { checkBank, CnabLayout } from "./layout.ts";
import {
  BANK,
  BATCH_COUNT,
  BATCH_NUMBER,
  batchRecordCount,
  DETAIL_NUMBER,
  RECORD_COUNT,
  RECORD_NUMBER,
  SEGMENT_COLUMN,
  serviceOf,
} from "./standard.ts";
import { type Line, LineWriter, put, putNumber } from "./writing/lines.ts";
import { Originals, type Part } from "./writing/originals.ts";

/** A record to write. Fields may be left out, and so may the kind if its role has only one. */
export type CnabDraft<Records extends RecordDeclarations, Role extends RecordRole> = {
  [Kind in KindsOf<Records, Role>]: { kind?: Kind } & Partial<ValuesOf<Records[Kind]["fields"]>>;
}[KindsOf<Records, Role>];

/** What to write. A file from `parseCnab` is one. */
export interface CnabContent<Records extends RecordDeclarations> {
  /** The three digits of the bank. Default: the layout's. */
  bank?: string;
  /** The file header. */
  header?: CnabDraft<Records, "fileHeader">;
  /** The batches of CNAB 240. */
  batches?: readonly {
    header?: CnabDraft<Records, "batchHeader">;
    details: CnabContent<Records>["details"];
    trailer?: CnabDraft<Records, "batchTrailer">;
  }[];
  /** The details of CNAB 400. A raw one is written as it is, with a new sequence number. */
  details?: readonly (CnabDraft<Records, "detail"> | { kind: "raw"; text: string })[];
  /** The fields of the file trailer that are not computed. */
  trailer?: CnabDraft<Records, "fileTrailer">;
}

/** Options for {@linkcode writeCnab}. For a parsed file, the defaults are how it was saved. */
export interface WriteCnabOptions {
  /** Default: `"latin-1"`, in which a column is a byte. `"ascii"` refuses accents. */
  encoding?: "latin-1" | "ascii" | "utf-8";
  /** Default: `"\r\n"`. */
  lineEnd?: "\r\n" | "\n" | "";
  /** Ends the file with the byte 0x1A, as some manuals ask. */
  endMark?: boolean;
}

const FILE_TRAILER_BATCH = 9999;
/** The first record of a CNAB 400 return or remittance must say which it is. */
const DIRECTION_COLUMN = 2;

function listOf<Item>(name: string, items: readonly Item[] | undefined): readonly Item[] {
  if (Array.isArray(items)) return items;
  throw new TypeError(mustBe(name, "an array", items));
}

/** Itaú gives the records that add to a payment the payment's own number. */
function sharesNumber({ original }: Line, before: Line | undefined): boolean {
  if (!original || !before?.original || original === before.original) return false;
  const opensPayment = /^[ANO]|^J\d{47}/.test(original.slice(SEGMENT_COLUMN - 1));
  return !opensPayment && original.startsWith(before.original.slice(0, DETAIL_NUMBER[1]));
}

function write240(writer: LineWriter, file: Part, bank: string | undefined): string[] {
  const batches = listOf("batches", file.batches);
  const inBatch = ({ text }: Line, number: number): string =>
    putNumber(text, BATCH_NUMBER, number, "the number of batches");
  const lines = [inBatch(writer.header("header", "fileHeader", file), 0)];
  const allDetails = batches.flatMap((batch, index) => {
    const path = `batches[${index}]`;
    if (index + 1 === FILE_TRAILER_BATCH) throw new RangeError("batches must be at most 9998");
    const header = writer.header(`${path}.header`, "batchHeader", batch);
    const service = serviceOf(header.text);
    const details = listOf(`${path}.details`, batch.details)
      .map((values, at) => writer.detail(`${path}.details[${at}]`, values, batch));
    lines.push(inBatch(header, index + 1));
    let number = 0;
    details.forEach((detail, at) => {
      if (!sharesNumber(detail, details[at - 1])) number++;
      lines.push(putNumber(inBatch(detail, index + 1), DETAIL_NUMBER, number, `${path}'s length`));
    });
    const trailer = writer.trailer(`${path}.trailer`, "batchTrailer", batch, details);
    const count = details.length + 2;
    lines.push(putNumber(inBatch(trailer, index + 1), batchRecordCount(service), count, path));
    return details;
  });
  const trailer = writer.trailer("trailer", "fileTrailer", file, allDetails);
  const counted = putNumber(inBatch(trailer, FILE_TRAILER_BATCH), BATCH_COUNT, batches.length, "");
  lines.push(putNumber(counted, RECORD_COUNT, lines.length + 1, "the number of records"));
  const code = checkBank(bank ?? lines[0].slice(0, BANK[240][1]).trim());
  return lines.map((line) => put(line, 1, code));
}

function write400(writer: LineWriter, file: Part, bank: string | undefined): string[] {
  const header = writer.header("header", "fileHeader", file);
  if (bank !== undefined) header.text = put(header.text, BANK[400][0], checkBank(bank));
  if (header.text.slice(DIRECTION_COLUMN - 1, 9).trim() === "") {
    header.text = put(header.text, DIRECTION_COLUMN, "1REMESSA");
  }
  const details = listOf("details", file.details)
    .map((values, at) => writer.detail(`details[${at}]`, values, file));
  const trailer = writer.trailer("trailer", "fileTrailer", file, details);
  const count = builtInOf(writer.layout) &&
    trailer.kind?.fields.find(({ name }) => name === "lineCount");
  if (count) {
    trailer.text = putNumber(trailer.text, [count.start, count.end], details.length + 2, "");
  }
  return [header, ...details, trailer]
    .map(({ text }, at) => putNumber(text, RECORD_NUMBER, at + 1, "the number of records"));
}

/**
 * Writes a file. Record types, batch and sequence numbers, counts and declared totals are computed.
 * A parsed file keeps all that was not changed, and with no change or option its very bytes.
 * A value that does not fit its columns is a `RangeError` that names the record and the field.
 */
export function writeCnab<Records extends RecordDeclarations>(
  layout: CnabLayout<Records>,
  content: NoInfer<CnabContent<Records>>,
  options: WriteCnabOptions = {},
): Uint8Array<ArrayBuffer> {
  if (!(layout instanceof CnabLayout)) {
    throw new TypeError(mustBe("layout", "a CnabLayout", layout));
  }
  const given = checkOptions("writeCnab", options, ["encoding", "lineEnd", "endMark"]);
  const file = content as Part;
  const originals = new Originals(builtInOf(layout)?.all ?? layout, file);
  const bank = content.bank ?? layout.bank;
  const asRead = Object.values(given).every((value) => value === undefined) &&
    originals.isOf(bank) && originals.unchangedBytes();
  if (asRead) return asRead;

  const { saving } = originals;
  const {
    encoding = saving.encoding ?? "latin-1",
    lineEnd = saving.lineEnd ?? "\r\n",
    endMark = saving.endMark ?? false,
  } = given;
  checkOneOf("lineEnd", lineEnd, ["\r\n", "\n", ""]);
  checkOneOf("encoding", encoding, ["latin-1", "ascii", "utf-8"]);
  const write = layout.format === 240 ? write240 : write400;
  // Unicred's header names the bank that clears for it, and goes on doing so.
  const keepsBank = layout.format === 400 && originals.isOf(bank) &&
    originals.lineOf(file.header, file) !== undefined && file.header!.bank !== undefined;
  const writer = new LineWriter(layout, encoding, originals);
  const lines = write(writer, file, keepsBank ? undefined : bank);
  const text = lines.join(lineEnd) + lineEnd + (checkBoolean("endMark", endMark) ? "\x1a" : "");
  if (encoding !== "latin-1") return new TextEncoder().encode(text);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
