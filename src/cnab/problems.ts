import { KeelsonError } from "../core/mod.ts";

/** The kinds of problem. These are stable, unlike messages. */
export type CnabProblemCode =
  | "BAD_FIELD"
  | "CUT_SHORT"
  | "OUT_OF_ORDER"
  | "WRONG_TOTAL"
  | "INCOMPLETE_TITLE"
  | "LONG_LINE"
  | "TOO_MANY_PROBLEMS"
  | "LINE_LENGTH"
  | "ENCODING"
  | "WRONG_SEQUENCE"
  | "UNKNOWN_BANK"
  | "UNKNOWN_RECORD";

/** Something in a file that is not as it should be. Reading goes on past it. */
export interface CnabProblem {
  /** Its kind. */
  code: CnabProblemCode;
  /** An error means that data is missing or contradicts itself. A warning deserves a look. */
  severity: "error" | "warning";
  /** Its line, counted from 1. A file with no line breaks is numbered by record. */
  line: number;
  /** What is wrong there. */
  message: string;
  /** The name of the field, if it is about one. */
  field?: string;
  /** The first and last column, if it is about some. */
  columns?: [start: number, end: number];
  /** The text in those columns. */
  raw?: string;
}

const SEVERITIES: Record<CnabProblemCode, CnabProblem["severity"]> = {
  BAD_FIELD: "error",
  CUT_SHORT: "error",
  OUT_OF_ORDER: "error",
  WRONG_TOTAL: "error",
  INCOMPLETE_TITLE: "error",
  LONG_LINE: "error",
  TOO_MANY_PROBLEMS: "error",
  LINE_LENGTH: "warning",
  ENCODING: "warning",
  WRONG_SEQUENCE: "warning",
  UNKNOWN_BANK: "warning",
  UNKNOWN_RECORD: "warning",
};

type Details = Pick<CnabProblem, "field" | "columns" | "raw">;

/** No damaged bank file has this many lines that are no records, or are out of place. */
const MAX_JUNK = 10_000;

/** Gathers a file's problems, up to a limit. */
export class Problems {
  readonly list: CnabProblem[] = [];
  readonly #max: number;
  #junk = 0;
  #unlisted = 0;
  #firstUnlistedLine = Infinity;

  constructor(max: number) {
    this.#max = max;
  }

  add(code: CnabProblemCode, line: number, message: string, details?: Details): void {
    if (code === "OUT_OF_ORDER") this.countJunk();
    // That the end is missing must be told however much else is wrong.
    if (this.list.length < this.#max || code === "CUT_SHORT") {
      this.list.push({ code, severity: SEVERITIES[code], line, message, ...details });
    } else {
      this.#unlisted++;
      this.#firstUnlistedLine = Math.min(line, this.#firstUnlistedLine);
    }
  }

  /** Counts lines that belong in no bank file, and refuses the input once there are many. */
  countJunk(lines = 1): void {
    if ((this.#junk += lines) <= MAX_JUNK) return;
    throw notCnab(`more than ${MAX_JUNK} of its lines are no records, or are out of place`);
  }

  finish(): void {
    this.list.sort((a, b) => a.line - b.line);
    if (this.#unlisted === 0) return;
    const message = `${this.#unlisted} more problems are not listed`;
    const line = this.#firstUnlistedLine;
    this.list.push({ code: "TOO_MANY_PROBLEMS", severity: "error", line, message });
  }
}

export function notCnab(reason: string): KeelsonError {
  return new KeelsonError("NOT_CNAB", `This is not a CNAB 240 or 400 file: ${reason}`);
}

export function tooLarge(limit: string): KeelsonError {
  return new KeelsonError("CNAB_TOO_LARGE", `The file has more than ${limit}`);
}
