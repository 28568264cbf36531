// What a writer keeps of a parsed file: all that it was not asked to change.
import type { CnabLayout } from "../layout.ts";
import { type Origin, tieOf } from "../origin.ts";
import { type Original, type OriginalLine, reread } from "../reading/reread.ts";
import { roleOf, TYPE_COLUMN } from "../standard.ts";
import type { WriteEncoding } from "./values.ts";

/** The values of a record to write. */
export type Values = Readonly<Record<string, unknown>>;

/** A file or a batch to write. */
export interface Part {
  header?: Values;
  details?: readonly Values[];
  trailer?: Values;
  batches?: readonly Part[];
  records?: readonly Values[];
}

/** How a file is saved. */
export interface Saving {
  encoding: WriteEncoding;
  lineEnd: "\r\n" | "\n" | "";
  endMark: boolean;
}

const [LF, CR, END_MARK] = [0x0a, 0x0d, 0x1a];

function isSame(a: Values, b: Values | undefined): boolean {
  const names = Object.keys(b ?? {});
  return Object.keys(a).length === names.length && names.every((name) => a[name] === b![name]);
}

/** The files that some content was parsed from, if it was, and with the layout that writes it. */
export class Originals {
  readonly #layout: CnabLayout;
  readonly #file: Part;
  readonly #read = new Map<Origin, Original | undefined>();
  readonly #main: Original | undefined;

  constructor(layout: CnabLayout, file: Part) {
    this.#layout = layout;
    this.#file = file;
    const parts = [file.records, file.header, file.batches?.[0], file.details?.[0], file.trailer];
    this.#main = this.#of(parts.find(tieOf));
  }

  /** How the parsed file was saved, as far as the options can say it. */
  get saving(): Partial<Saving> {
    if (!this.#main) return {};
    const { bytes, encoding } = this.#main;
    if (encoding === "utf-16") return { encoding: "utf-8" };
    const first = bytes.indexOf(LF);
    return {
      encoding: encoding === "utf-8" || encoding === "mixed" ? "utf-8" : "latin-1",
      lineEnd: first < 0 && !bytes.includes(CR)
        ? ""
        : first > 0 && bytes[first - 1] !== CR
        ? "\n"
        : "\r\n",
      endMark: bytes.at(-1) === END_MARK,
    };
  }

  /** Whether the content was parsed from a file of this bank, if one is named. */
  isOf(bank: string | undefined): boolean {
    return this.#main !== undefined && (bank ?? this.#main.bank) === this.#main.bank;
  }

  /** The bytes of the parsed file, if no record of it was changed, moved, added or taken out. */
  unchangedBytes(): Uint8Array<ArrayBuffer> | undefined {
    if (!this.#main) return;
    const { format } = this.#layout;
    const { header, batches, details, trailer } = this.#file;
    const inner = format === 400
      ? details
      : batches?.flatMap((batch) => [batch?.header, batch?.details, batch?.trailer].flat());
    if (!Array.isArray(inner)) return;
    const now = [header, ...inner, trailer].filter((values) => values !== undefined);
    const before = this.#main.records.filter(({ kind, text }) =>
      kind !== "raw" || roleOf(format, `${text}`[TYPE_COLUMN[format] - 1]) === "detail"
    );
    const same = now.length === before.length &&
      now.every((values, at) => values !== null && isSame(values, before[at]));
    return same ? this.#main.bytes : undefined;
  }

  /** The line that a record was read from. A copy of it is known by its `line`. */
  lineOf(values: Values | undefined, part: Part): OriginalLine | undefined {
    if (typeof values?.line !== "number") return;
    const tied = [values, part].find(tieOf);
    const line = (tied ? this.#of(tied) : this.#main)?.lines.get(values.line);
    return line?.record?.kind === values.kind ? line : undefined;
  }

  /** The text of a header or trailer that was read raw. */
  undeclared(part: Part, end: "header" | "trailer"): string | undefined {
    const tied = part === this.#file ? part.records : part;
    const line = this.#of(tied)?.lines.get(tieOf(tied)![end] ?? 0);
    return line && (line.record?.kind ?? "raw") === "raw" ? line.text : undefined;
  }

  #of(tied: unknown): Original | undefined {
    const origin = tieOf(tied)?.origin;
    if (!origin) return;
    if (!this.#read.has(origin)) this.#read.set(origin, reread(origin));
    const original = this.#read.get(origin);
    return original?.layout === this.#layout ? original : undefined;
  }
}
