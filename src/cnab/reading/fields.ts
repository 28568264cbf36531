import { describeValue } from "../../internal/mod.ts";
import { type CnabField, isBig } from "../field.ts";
import type { Problems } from "../problems.ts";
import type { Scanner, Slot } from "./core.ts";

const EXPECTED: Record<string, string> = {
  cents: "an amount",
  bigCents: "an amount",
  boolean: "a yes or a no",
};

/** Decodes one field of a whole list of rows at a time, and reports the values that are bad. */
export class FieldDecoder {
  readonly scanner: Scanner;
  readonly #problems: Problems;
  readonly #withheld: ReadonlySet<CnabField>;

  constructor(scanner: Scanner, problems: Problems, withheld: ReadonlySet<CnabField>) {
    this.#withheld = withheld;
    this.scanner = scanner;
    this.#problems = problems;
  }

  /** Adds a text field to the core's text, with its ends in the slot. Gives the bytes so far. */
  decodeText(list: number, field: CnabField, inBytes: boolean, first: number, slot: Slot): number {
    const start = field.start - 1;
    const end = this.#withheld.has(field) ? start : field.end;
    return this.scanner.wasm.decodeText(list, start, end, Number(inBytes), first, slot.address);
  }

  /** Fills the slot with a field that is not text. The form of each type is in `CnabColumn`. */
  decode(list: number, field: CnabField, slot: Slot): void {
    const { wasm } = this.scanner;
    const { type, start, end, format, places } = field;
    if (this.#withheld.has(field)) {
      return void (format ? slot.words.fill(0) : slot.numbers.fill(NaN));
    }
    if (type === "boolean") return this.#decodeBooleans(list, field, slot);
    let bad: number;
    if (format) {
      const [year, month, day] = ["Y", "M", "D"].map((letter) => format.indexOf(letter));
      bad = wasm.decodeDates(list, start - 1, end, year, month, day, slot.address);
    } else {
      const decode = isBig(field) ? wasm.decodeBigNumbers : wasm.decodeNumbers;
      bad = decode(list, start - 1, end, slot.address);
    }
    if (places) {
      const scale = 10 ** places;
      for (let at = this.scanner.sizeOf(list); at-- > 0;) slot.numbers[at] /= scale;
    }
    if (bad > 0) this.#report(list, field, this.scanner.refused(bad));
  }

  #decodeBooleans(list: number, field: CnabField, { words }: Slot): void {
    const bad: number[] = [];
    const meanings = new Map([["S", 1], ["1", 1], ["N", 0], ["0", 0], ["", -1]])
      .set(field.yes!, 1).set(field.no!, 0);
    this.scanner.list(list, "rows").forEach((row, at) => {
      const text = this.scanner.columns(row, [field.start, field.end]).trim();
      const meaning = meanings.get(text) ?? meanings.get(text.toUpperCase().replace(/^0+\B/, ""));
      words[at] = meaning ?? -1;
      if (meaning === undefined) bad.push(at);
    });
    this.#report(list, field, bad);
  }

  #report(list: number, field: CnabField, indexes: Iterable<number>): void {
    const { name, start, end, type, format, empty } = field;
    const rows = this.scanner.list(list, "rows");
    const lines = this.scanner.list(list, "lines");
    const expected = format ? `a date as ${format}` : EXPECTED[type] ?? "a number";
    for (const at of indexes) {
      const raw = this.scanner.columns(rows[at], [start, end]);
      // A boleto that is payable on presentation has nines for a date.
      if (raw.trim() === empty || (format && /^9+$/.test(raw))) continue;
      const message = `${name} (columns ${start}-${end}) is ${describeValue(raw)}, not ${expected}`;
      this.#problems.add("BAD_FIELD", lines[at], message, {
        field: name,
        columns: [start, end],
        raw,
      });
    }
  }
}
