import { describeValue } from "../../internal/mod.ts";
import type { CnabService, RecordRole } from "../declarations.ts";
import type { CnabLayout } from "../layout.ts";
import type { Problems } from "../problems.ts";
import {
  BATCH_COUNT,
  batchRecordCount,
  DETAIL_NUMBER,
  hasMarks,
  RECORD_COUNT,
  RECORD_NUMBER,
  roleOf,
  serviceOf,
  type Span,
  TYPE_COLUMN,
} from "../standard.ts";
import { FULL_LIST, type Scanner, SPARE_SLOT } from "./core.ts";
import { Total } from "./totals.ts";

/** Counts have six digits, and go round in a longer file. */
const COUNT_LIMIT = 1_000_000;
/** A line of one digit over and over has a multiple of this for its number. */
const ALL_ONES = 111_111;
const FEW_DETAILS = 100;
const STATEMENT_SUMS: Span = [177, 212];
/** Santander's collection returns leave a batch's header and trailer out of its count. */
const SANTANDER = "033";
/** Unicred does not count its batches. */
const UNICRED = "136";

/**
 * Follows the order of a file's records, and checks its trailers. It looks only at the last record
 * of each block, since the core ends a block at every header and trailer.
 */
export class Structure {
  /** The role of the last record of the block. */
  role: RecordRole = "detail";
  /** The line of that record. */
  line = 1;
  /** The service of the batch that is open, or was last. */
  service: CnabService | undefined;
  /** How many records have not moved the numbering on. */
  repeated = 0;
  readonly #scanner: Scanner;
  readonly #layout: CnabLayout;
  readonly #problems: Problems;
  readonly #bank: string;
  readonly #forcedService: CnabService | undefined;
  /** For each kind of the layout, its totals. */
  readonly #totals: Total[][];
  #place: "start" | "file" | "batch" | "end" = "start";
  #header = "";
  #records = 0;
  #batches = 0;
  #batchRecords = 0;
  #nextNumber = 1;

  constructor(
    scanner: Scanner,
    layout: CnabLayout,
    problems: Problems,
    file: { bank: string; forcedService: CnabService | undefined },
  ) {
    this.#scanner = scanner;
    this.#layout = layout;
    this.#problems = problems;
    this.#bank = file.bank;
    this.#forcedService = file.forcedService;
    this.#totals = layout.kinds.map(({ fields, totals = {} }) =>
      fields.filter(({ name }) => Object.hasOwn(totals, name))
        .map((field) => new Total(field, totals[field.name], layout.kinds))
    );
    layout.kinds.forEach(({ inBatch }, index) => scanner.enable(index, !inBatch));
  }

  /** Takes in the scanner's block. */
  follow(): void {
    const scanner = this.#scanner;
    const { format } = this.#layout;
    const lines = scanner.list(FULL_LIST, "lines");
    const row = scanner.list(FULL_LIST, "rows").at(-1)!;
    this.role = roleOf(format, scanner.character(row, TYPE_COLUMN[format]));
    const details = lines.length - Number(this.role !== "detail");
    this.line = lines[0];
    if (details > 0) this.#enter(format === 240 ? "batch" : "file", "This detail");
    this.line = lines.at(-1)!;
    this.#records += details;
    this.#batchRecords += details;
    for (const totals of this.#totals) for (const total of totals) total.add(scanner);
    if (this.role !== "detail") this.#boundary(row);
    if (format === 400) this.#checkNumbers(lines);
    else if (details > FEW_DETAILS) this.#countRepeated(details);
  }

  finish(): void {
    if (this.#place === "end") return;
    const missing = this.#place === "batch" ? "batch trailer or file trailer" : "file trailer";
    this.#problems.add("CUT_SHORT", this.line, `The file is cut short: it has no ${missing}`);
  }

  /** Reports a record that stands elsewhere than in `place`, and goes on as if it did not. */
  #enter(place: "file" | "batch", what: string): void {
    const from = this.#place;
    this.#place = place;
    if (from === place) return;
    if (place === "batch") this.#openBatch(this.service, this.#header);
    const fault = {
      start: "comes before any file header",
      file: "is outside any batch",
      batch: "comes before the trailer of the open batch",
      end: "comes after the file trailer",
    }[from];
    this.#problems.add("OUT_OF_ORDER", this.line, `${what} ${fault}`);
  }

  #boundary(row: number): void {
    this.#records++;
    if (this.role === "fileHeader") {
      if (this.#place !== "start") {
        const message = "Another file starts here, and is read with the layout of the first";
        this.#problems.add("OUT_OF_ORDER", this.line, message);
      }
      [this.#place, this.#records, this.#batches] = ["file", 1, 0];
    } else if (this.role === "batchHeader") {
      this.#enter("file", "This batch header");
      const header = this.#scanner.columns(row, [1, this.#layout.format]);
      this.#openBatch(serviceOf(header), header);
      this.#batchRecords = 1;
    } else if (this.role === "batchTrailer") {
      this.#enter("batch", "This batch trailer");
      const count = this.#batchRecords + 1;
      const counts = this.#bank === SANTANDER ? [count, count - 2] : [count];
      this.#checkCount(row, batchRecordCount(this.service), "records in the batch", counts);
      this.#place = "file";
      this.#checkTotals(row);
    } else {
      this.#enter("file", "The file trailer");
      if (this.#layout.format === 240) {
        if (this.#bank !== UNICRED) this.#checkCount(row, BATCH_COUNT, "batches", [this.#batches]);
        this.#checkCount(row, RECORD_COUNT, "records", [this.#records]);
      }
      this.#place = "end";
      this.#checkTotals(row);
    }
  }

  #openBatch(service: CnabService | undefined, header: string): void {
    this.#header = header;
    this.#place = "batch";
    this.#batches++;
    this.#batchRecords = 0;
    this.service = this.#forcedService ?? service;
    this.#layout.kinds.forEach((kind, index) => {
      const isTrailer = kind.role === "batchTrailer";
      if (!isTrailer && !kind.inBatch) return;
      const suits = !isTrailer || !kind.service || kind.service === this.service;
      this.#scanner.enable(index, suits && hasMarks(header, kind.inBatch));
      if (isTrailer) { for (const total of this.#totals[index]) total.take(); }
    });
  }

  #checkCount(row: number, span: Span, what: string, counts: number[]): void {
    const raw = this.#scanner.columns(row, span);
    const stated = /^ *\d+$/.test(raw) ? Number(raw) : undefined;
    if (counts.some((count) => count % COUNT_LIMIT === stated)) return;
    const message = `The trailer counts ${stated ?? describeValue(raw)} ${what}, ` +
      `and there are ${counts[0]}`;
    this.#problems.add("WRONG_TOTAL", this.line, message, { columns: [...span], raw });
  }

  #checkTotals(row: number): void {
    this.#layout.kinds.forEach((kind, index) => {
      if (kind.role !== this.role || this.#scanner.sizeOf(index) === 0) return;
      // Some banks leave a statement's sums at zero.
      if (kind.service === "extrato" && !/[1-9]/.test(this.#scanner.columns(row, STATEMENT_SUMS))) {
        return;
      }
      for (const total of this.#totals[index]) {
        const { name, start, end } = total.field;
        const raw = this.#scanner.columns(row, [start, end]);
        const found = total.take();
        if (found === undefined || !/^ *\d+$/.test(raw) || BigInt(raw) === found) continue;
        const message = `The trailer's ${name} is ${BigInt(raw)}, and the details give ${found}`;
        const details = { field: name, columns: [start, end] as [number, number], raw };
        this.#problems.add("WRONG_TOTAL", this.line, message, details);
      }
    });
  }

  /** Details may share a number, but not by the hundred. */
  #countRepeated(details: number): void {
    const rows = this.#scanner.list(FULL_LIST, "rows");
    const [first, last] = [rows[0], rows[details - 1]]
      .map((row) => Number(this.#scanner.columns(row, DETAIL_NUMBER)));
    if (!(Math.abs(last - first) > FEW_DETAILS / 10)) this.repeated += details;
  }

  /** A gap in the numbers of CNAB 400 means a lost record. Counting goes on from the new number. */
  #checkNumbers(lines: Uint32Array): void {
    const { address, numbers } = this.#scanner.slot(SPARE_SLOT);
    const [start, end] = RECORD_NUMBER;
    this.#problems.countJunk(this.#scanner.wasm.decodeNumbers(FULL_LIST, start - 1, end, address));
    for (let at = 0; at < lines.length; at++) {
      if (this.role === "fileHeader" && at === lines.length - 1) this.#nextNumber = 1;
      const expected = this.#nextNumber % COUNT_LIMIT;
      const found = numbers[at];
      if (found === this.#nextNumber - 1) {
        this.repeated++;
        if (found > 0 && found % ALL_ONES === 0) this.#problems.countJunk();
      }
      this.#nextNumber = (found || expected) + 1;
      if (found === expected) continue;
      const number = Number.isNaN(found) ? "no number" : `number ${found}`;
      const message = `The record has ${number}, where ${expected} was due`;
      this.#problems.add("WRONG_SEQUENCE", lines[at], message, { columns: [...RECORD_NUMBER] });
    }
  }
}
