import { describeValue } from "../../internal/mod.ts";
import { scanEntry } from "../entry.ts";
import { tidyEntry } from "./spelling.ts";
import type { Verdict } from "./verbs.ts";

/** Something in a list that could not be read, or was not used. */
export interface ListProblem {
  /** Its line, counted from 1. */
  line: number;
  /** What is wrong there. */
  message: string;
  /** Set where the file is cut short or damaged, so that there is no telling what is missing. */
  incomplete?: true;
}

/** What a list holds. */
export interface ParsedList {
  /** Addresses, prefixes and ranges for `CidrSet`, in the list's order and with its duplicates. */
  entries: string[];
  /** What the list exempts: the allow rules among block rules, `nomatch` members and the like. */
  exceptions: string[];
  /** Whether the file says that its entries are to be blocked or allowed, or says neither. */
  kind: "block" | "allow" | "plain";
  /** Every line that could not be read, and a note if the list gave no entry at all. */
  problems: ListProblem[];
}

const MAX_PROBLEMS = 10_000;
/** Longer than any range of two addresses, however it is padded. */
export const MAX_ENTRY_LENGTH = 256;

/** Gathers the entries and problems of one list. */
export class Collector {
  /** What is to be blocked, and what has no verb. */
  readonly #entries: string[] = [];
  readonly #allowed: string[] = [];
  readonly #excepted: string[] = [];
  #blocks = false;
  #isCut = false;
  /** The rules for everyone else. */
  readonly #defaults: [allows: boolean, line: number][] = [];
  readonly #problems: ListProblem[] = [];
  #unlisted = 0;
  #firstUnlistedLine = 0;

  get size(): number {
    return this.#entries.length + this.#allowed.length + this.#excepted.length;
  }

  /** Takes `text` if it is an entry just as it stands. */
  tryAdd(text: string, verdict?: Verdict): boolean {
    if (scanEntry(text) !== undefined) return false;
    if (verdict === "allow") this.#allowed.push(text);
    else if (verdict === "except") this.#excepted.push(text);
    else this.#entries.push(text);
    this.#blocks ||= verdict === "block";
    return true;
  }

  /** Takes `text` as an entry in any spelling that lists use, or reports why it is none. */
  add(text: string, line: number, verdict?: Verdict): void {
    // A file whose block rules are all unreadable is still no list of addresses to allow.
    this.#blocks ||= verdict === "block";
    if (this.tryAdd(text, verdict)) return;
    const entry = text.length > MAX_ENTRY_LENGTH ? text : tidyEntry(text);
    if (!this.tryAdd(entry, verdict)) this.reject(text, scanEntry(entry)!, line);
  }

  /** Notes a rule such as `deny all`. */
  addDefault(verdict: Verdict | undefined, line: number): void {
    this.#defaults.push([verdict === "allow", line]);
  }

  reject(text: string, fault: string, line: number): void {
    this.report(`${describeValue(text)} ${fault}`, line);
  }

  report(message: string, line: number): void {
    if (this.#problems.length < MAX_PROBLEMS) this.#problems.push({ line, message });
    else if (this.#unlisted++ === 0) this.#firstUnlistedLine = line;
  }

  /** Reports damage, which is listed however many problems there are. */
  reportCut(message: string, line: number): void {
    if (this.#isCut) return this.report(message, line);
    this.#problems.push({ line, message, incomplete: true });
    this.#isCut = true;
  }

  finish(): ParsedList {
    const allows = this.#entries.length === 0 && !this.#blocks && this.#allowed.length > 0;
    const entries = allows ? this.#allowed : this.#entries;
    const exceptions = allows ? this.#excepted : this.#allowed.concat(this.#excepted);
    const kind = allows ? "allow" : this.#blocks || this.#allowed.length > 0 ? "block" : "plain";
    // To deny all others is what an allow list means, and to allow them what a block list does.
    for (const [, line] of this.#defaults.filter(([allowsOthers]) => allowsOthers === allows)) {
      this.report("The rule is about every address, which a list cannot hold", line);
    }
    const problems = this.#problems.sort((a, b) => a.line - b.line);
    if (this.#unlisted > 0) {
      const message = `${this.#unlisted} more problems from here on are not listed`;
      problems.push({ line: this.#firstUnlistedLine, message });
    }
    if (entries.length === 0) {
      problems.push({ line: 1, message: "The list has no addresses, prefixes or ranges" });
    }
    return { entries, exceptions, kind, problems };
  }
}
