import { describeValue } from "../../internal/mod.ts";
import { scanEntry } from "../entry.ts";
import { tidyEntry } from "./spelling.ts";

/** Something in a list that gave no entry. */
export interface ListProblem {
  /** Its line, counted from 1. */
  line: number;
  /** What is wrong there. */
  message: string;
}

/** What a list holds. */
export interface ParsedList {
  /** Addresses, prefixes and ranges for `CidrSet`, in the list's order and with its duplicates. */
  entries: string[];
  /** Every line that could not be read, and a note if the list gave no entry at all. */
  problems: ListProblem[];
}

const MAX_PROBLEMS = 10_000;
/** Longer than any range of two addresses, however it is padded. */
export const MAX_ENTRY_LENGTH = 256;

/** Gathers the entries and problems of one list. */
export class Collector {
  readonly entries: string[] = [];
  readonly #problems: ListProblem[] = [];
  #unlisted = 0;
  #firstUnlistedLine = 0;

  /** Takes `text` if it is an entry just as it stands. */
  tryAdd(text: string): boolean {
    const valid = scanEntry(text) === undefined;
    if (valid) this.entries.push(text);
    return valid;
  }

  /** Takes `text` as an entry in any spelling that lists use, or reports why it is none. */
  add(text: string, line: number): void {
    if (this.tryAdd(text)) return;
    const entry = text.length > MAX_ENTRY_LENGTH ? text : tidyEntry(text);
    const fault = scanEntry(entry);
    if (fault) this.reject(text, fault, line);
    else this.entries.push(entry);
  }

  reject(text: string, fault: string, line: number): void {
    this.report(`${describeValue(text)} ${fault}`, line);
  }

  report(message: string, line: number): void {
    if (this.#problems.length < MAX_PROBLEMS) this.#problems.push({ line, message });
    else if (this.#unlisted++ === 0) this.#firstUnlistedLine = line;
  }

  finish(): ParsedList {
    const problems = this.#problems.sort((a, b) => a.line - b.line);
    if (this.#unlisted > 0) {
      const message = `${this.#unlisted} more problems from here on are not listed`;
      problems.push({ line: this.#firstUnlistedLine, message });
    }
    if (this.entries.length === 0) {
      problems.push({ line: 1, message: "The list has no addresses, prefixes or ranges" });
    }
    return { entries: this.entries, problems };
  }
}
