import type { CnabFormat } from "../declarations.ts";
import type { Problems } from "../problems.ts";
import { EXTENDED_WIDTH } from "../standard.ts";

// The marks of wasm/cnab/lines.ts.
const OVERFLOWS = 1;
const ENDS_IN_BLANK = 2;
const HAS_TAB = 4;
const COUNTS_BYTES = 8;
const UNENDED = 16;

/** Trimming leaves a record at least its type and segment, or the amount of its title. */
const SHORTEST: Record<CnabFormat, number> = { 240: 14, 400: 139 };

/** Judges the lines that are not of the format's length. One that was only trimmed is fine. */
export class LineJudge {
  readonly #format: CnabFormat;
  readonly #problems: Problems;
  #sawTrimmed = false;
  #toldOfBytes = false;

  constructor(format: CnabFormat, problems: Problems) {
    this.#format = format;
    this.#problems = problems;
  }

  /** Takes a line, its columns and its marks, over and over. */
  judge(irregular: Uint32Array): void {
    for (let at = 0; at < irregular.length; at += 3) {
      this.#judgeLine(irregular[at], irregular[at + 1], irregular[at + 2]);
    }
  }

  #judgeLine(line: number, columns: number, marks: number): void {
    const format = this.#format;
    const problems = this.#problems;
    if (columns < SHORTEST[format]) problems.countJunk();
    const tab = marks & HAS_TAB ? ", and a tab stands where there may have been blanks" : "";
    const length = `The line has ${columns} columns and not ${format}${tab}`;
    if (marks & COUNTS_BYTES) {
      if (this.#toldOfBytes) return;
      this.#toldOfBytes = true;
      problems.add("ENCODING", line, "The file is UTF-8 padded by bytes, so columns count bytes");
    } else if (columns > format) {
      if (!(marks & OVERFLOWS) || (format === 400 && columns === EXTENDED_WIDTH)) return;
      problems.add("LONG_LINE", line, `${length}, so its fields may be out of place`);
    } else if (marks & UNENDED && (marks & ENDS_IN_BLANK || !this.#sawTrimmed)) {
      problems.add("LINE_LENGTH", line, `${length}: the file may be cut short`);
    } else if (marks & (ENDS_IN_BLANK | HAS_TAB) || format === 400) {
      // A record of CNAB 400 ends in its number, so trimming cannot shorten it.
      problems.add("LINE_LENGTH", line, `${length}, so its fields may be out of place`);
    } else {
      this.#sawTrimmed = true;
    }
  }
}
