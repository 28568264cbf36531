import type { TotalTerm } from "../declarations.ts";
import { type CnabField, isBig } from "../field.ts";
import type { CnabKind } from "../layout.ts";
import { type Scanner, SPARE_SLOT } from "./core.ts";

/** A sum that a trailer states, as far as the details have been read. */
export class Total {
  /** The trailer's field. */
  readonly field: CnabField;
  readonly #terms: { list: number; field?: CnabField; marks: [number, string][] }[];
  readonly #isSum: boolean;
  #value = 0n;
  #records = 0;
  #unreadable = false;

  constructor(field: CnabField, terms: readonly TotalTerm[], kinds: readonly CnabKind[]) {
    this.field = field;
    this.#isSum = terms.some((term) => term.field !== undefined);
    this.#terms = terms.flatMap((term) => {
      const marks = Object.entries(term.match ?? {}).flatMap(([column, text]) =>
        Array.from(text, (character, at): [number, string] => [+column + at, character])
      );
      return kinds.flatMap((kind, list) => {
        const field = kind.fields.find(({ name }) => name === term.field);
        const counts = kind.name === term.kind && (field || term.field === undefined);
        return counts ? [{ list, field, marks }] : [];
      });
    });
  }

  /** Adds the details of the scanner's block. */
  add(scanner: Scanner): void {
    const { address, numbers, bigNumbers } = scanner.slot(SPARE_SLOT);
    for (const { list, field, marks } of this.#terms) {
      if (scanner.sizeOf(list) === 0) continue;
      const big = field !== undefined && isBig(field);
      if (field) {
        const decode = big ? scanner.wasm.decodeBigNumbers : scanner.wasm.decodeNumbers;
        if (decode(list, field.start - 1, field.end, address) > 0) this.#unreadable = true;
      }
      // Amounts are added as doubles for as long as that is exact.
      let part = 0;
      scanner.list(list, "rows").forEach((row, at) => {
        for (const [column, mark] of marks) if (scanner.character(row, column) !== mark) return;
        this.#records++;
        if (!big) part += field ? numbers[at] || 0 : 1;
        else if (bigNumbers[at] > 0n) this.#value += bigNumbers[at];
        if (part < 8e15) return;
        this.#value += BigInt(part);
        part = 0;
      });
      this.#value += BigInt(part);
    }
  }

  /**
   * The total, after which it starts again. A sum is unknown if an amount was unreadable, or if no
   * record was of its kinds: the trailer then adds up segments that the layout does not declare.
   */
  take(): bigint | undefined {
    const known = !this.#unreadable && (this.#records > 0 || !this.#isSum);
    const value = this.#value;
    [this.#value, this.#records, this.#unreadable] = [0n, 0, false];
    return known ? value : undefined;
  }
}
