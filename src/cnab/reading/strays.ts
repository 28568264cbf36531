import { describeValue } from "../../internal/mod.ts";
import type { CnabLayout } from "../layout.ts";
import type { Problems } from "../problems.ts";
import { BANK, roleOf, TYPE_COLUMN } from "../standard.ts";
import { RAW_LIST, type Scanner } from "./core.ts";
import { codeOf } from "./records.ts";

/** Judges the lines that the layout does not declare. */
export class StrayJudge {
  readonly #layout: CnabLayout;
  readonly #problems: Problems;
  readonly #reported = new Set<string>();
  #bank: string | undefined;

  constructor(layout: CnabLayout, problems: Problems) {
    this.#layout = layout;
    this.#problems = problems;
  }

  /** Reports each undeclared code once, and every line that is no record at all. */
  judge(scanner: Scanner): void {
    const { format, unknown } = this.#layout;
    const lines = scanner.list(RAW_LIST, "lines");
    scanner.list(RAW_LIST, "rows").forEach((row, at) => {
      const type = scanner.character(row, TYPE_COLUMN[format]);
      const code = codeOf(scanner, row, this.#layout);
      if (!(code === type ? /\d/ : /[A-Z]/).test(code)) {
        const start = describeValue(scanner.columns(row, [1, 20]));
        const message = `The line is no record: it starts ${start}`;
        return this.#problems.add("OUT_OF_ORDER", lines[at], message);
      }
      if (format === 240 && !this.#isFramed(scanner, row, code)) this.#problems.countJunk();
      const isDetail = roleOf(format, type) === "detail";
      if (unknown !== "report" || !isDetail || this.#reported.has(code)) return;
      this.#reported.add(code);
      const what = `${code === type ? "type" : "segment"} ${code}`;
      const message = `The layout has no ${what} like this one, so such records are kept raw`;
      this.#problems.add("UNKNOWN_RECORD", lines[at], message);
    });
  }

  /** Whether a line of CNAB 240 has the bank's code, and a detail its segment's letter. */
  #isFramed(scanner: Scanner, row: number, code: string): boolean {
    const bank = scanner.columns(row, BANK[240]);
    return bank === (this.#bank ??= bank) && /[A-Z0159]/.test(code);
  }
}
