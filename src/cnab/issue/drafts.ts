// Fills the records of a built-in layout from plain values.
import { type Clock, systemClock } from "../../core/mod.ts";
import { checkBoolean, checkInteger, mustBe } from "../../internal/mod.ts";
import { bankTime } from "../codes/days.ts";
import { widthOf } from "../field.ts";
import type { CnabLayout } from "../layout.ts";
import { writeCnab, type WriteCnabOptions } from "../write.ts";
import { formsFor } from "../writing/kinds.ts";
import { CONSTANTS } from "../writing/lines.ts";
import type { Part, Values } from "../writing/originals.ts";
import { formatField } from "../writing/values.ts";
import type { Own } from "./issuer.ts";

/** What every remittance needs. */
export interface FileOptions {
  /** The file's place in the account's sequence. Banks refuse a number that they have had. */
  fileNumber: number;
  /** Cuts names and addresses to their columns, in capitals without accents. Default: `false`. */
  fit?: boolean;
  /** Gives the file's date and time, which are Brasília's. */
  clock?: Clock;
}

/** The fields that `fit` may change. */
const FITTED = [
  "company",
  "payerName",
  "payeeName",
  "beneficiaryName",
  "address",
  "district",
  "city",
];

/** What Unicode does not take apart into a plain letter and a mark. */
const PLAIN: Record<string, string> = {
  "Æ": "AE",
  "Œ": "OE",
  "Ø": "O",
  "Ł": "L",
  "Đ": "D",
  "°": "O",
  "´": "'",
  "‘": "'",
  "’": "'",
  "“": '"',
  "”": '"',
  "–": "-",
  "—": "-",
};

/** In capitals without accents, and cut to `width`. */
export function fitted(text: string, width: number): string {
  const plain = (from: string): string => from.replace(/[^ -~]/g, (one) => PLAIN[one] ?? one);
  return plain(plain(text).normalize("NFKD").replace(/[\p{M}\p{Cf}]/gu, "").toUpperCase())
    .replace(/\s+/g, " ").trim().slice(0, width);
}

/** Makes the records of one file. An error names the caller's value, and not the layout's field. */
export class Drafts {
  /** The file's number, date and time, by the names of their fields. */
  readonly stamp: { fileNumber: number; date: string; time: string };
  readonly #layout: CnabLayout;
  readonly #fit: boolean;

  constructor(layout: CnabLayout, { fileNumber, fit = false, clock = systemClock }: FileOptions) {
    checkInteger("fileNumber", fileNumber, { min: 0 });
    this.stamp = { fileNumber, ...bankTime(clock) };
    this.#layout = layout;
    this.#fit = checkBoolean("fit", fit);
  }

  has(kind: string, field: string): boolean {
    return field in this.#layout.records[kind].fields;
  }

  /**
   * A record with those `usual` values that its kind has a field for, and all of its `own`.
   * `own.widths` narrows fields of which the bank reads only a part.
   */
  record(kind: string, usual: Values, own: Own, nameOf: (field: string) => string): Values {
    const { widths = {}, ...rest } = own as Own & { widths?: Record<string, number> };
    const isColumn = ([key]: [string, unknown]): boolean => /^\d/.test(key);
    const values: Record<string, unknown> = Object.fromEntries(
      Object.entries(rest).filter((entry) => !isColumn(entry)),
    );
    for (const declared of formsFor(this.#layout, kind, values, "")[0].fields) {
      const { name, start } = declared;
      const field = name in widths ? { ...declared, end: start + widths[name] - 1 } : declared;
      let value = name in values ? values[name] : usual[name];
      if (typeof value === "number" && field.type === "identifier") value = `${value}`;
      if (typeof value === "string" && FITTED.includes(name)) {
        value = this.#text(nameOf(name), value, widthOf(field));
      }
      formatField(nameOf(name), field, value, this.#fit ? "ascii" : "latin-1");
      if (value !== undefined) values[name] = value;
    }
    const constants = Object.fromEntries(Object.entries(rest).filter(isColumn));
    return { kind, ...values, [CONSTANTS]: constants };
  }

  write(file: Part, options?: WriteCnabOptions): Uint8Array<ArrayBuffer> {
    return writeCnab(this.#layout, file as never, options);
  }

  #text(name: string, text: string, width: number): string {
    if (this.#fit) return fitted(text, width);
    if (text.normalize().length <= width) return text;
    throw new RangeError(mustBe(name, `at most ${width} characters, or be cut by fit: true`, text));
  }
}

/** Returns `items` if it is an array with something in it. */
export function checkItems<Item>(name: string, items: readonly Item[]): readonly Item[] {
  if (Array.isArray(items) && items.length > 0) return items;
  throw new TypeError(mustBe(name, "an array that is not empty", items));
}
