import { KeelsonError, NotFoundError } from "../core/mod.ts";
import {
  checkBoolean,
  checkOneOf,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
} from "../internal/mod.ts";
import type { Content, Hit, NewContent, Trust } from "./content.ts";
import { type Readings, readingsOf } from "./readings.ts";
import { distinct } from "./scanner.ts";

/** Tracked content, with the texts in which arguments are looked for. */
export interface Entry {
  content: Content;
  texts: readonly string[];
}

interface LedgerOptions {
  maxEntries: number;
  maxCharacters: number;
  scan(readings: Readings): Hit[];
}

const LEAST_TRUSTED_FIRST: readonly Trust[] = ["untrusted", "vetted", "trusted"];

/** What the agent has read. Past its ceilings it drops old text, but not that it was untrusted. */
export class Ledger {
  /** How many untrusted texts were dropped, and what their scans had found. */
  dropped: { count: number; hits: Hit[] } = { count: 0, hits: [] };
  readonly #entries = new Map<string, Entry>();
  readonly #options: LedgerOptions;
  #characters = 0;
  #issued = 0;
  #issuedBeforeClear = 0;

  constructor(options: LedgerOptions) {
    this.#options = options;
  }

  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  find(id: string): Content | undefined {
    return this.#entries.get(id)?.content;
  }

  add(input: NewContent): Content {
    const described = this.#describe(input);
    const untrusted = described.trust === "untrusted";
    const { maxCharacters, scan } = this.#options;
    if (described.text.length > maxCharacters) {
      // The caller may show it to the agent all the same.
      if (untrusted) this.dropped.count++;
      throw new KeelsonError(
        "CONTENT_TOO_LARGE",
        `The text has ${described.text.length} characters, and maxCharacters is ${maxCharacters}`,
      );
    }
    const readings = readingsOf(described.text);
    const hits = Object.freeze(untrusted ? scan(readings) : []);
    const content = Object.freeze({ id: `c${++this.#issued}`, ...described, hits });
    this.#entries.set(content.id, { content, texts: readings.texts });
    this.#characters += content.text.length;
    this.#dropOldest();
    return content;
  }

  clear(): void {
    this.#entries.clear();
    this.#characters = 0;
    this.#issuedBeforeClear = this.#issued;
    this.dropped = { count: 0, hits: [] };
  }

  #describe(input: NewContent): Required<NewContent> {
    checkOptions("ingest", input, ["trust", "kind", "mutable", "text", "source", "origins"]);
    const { kind = "data", mutable = false, text, origins = [] } = input;
    if (typeof text !== "string") throw new TypeError(mustBe("text", "a string", text));
    if (!Array.isArray(origins)) throw new TypeError(mustBe("origins", "an array of ids", origins));
    checkOneOf("kind", kind, ["instruction", "data"]);
    const levels = [
      checkOneOf("trust", input.trust, LEAST_TRUSTED_FIRST),
      ...origins.map((id) => this.#trustOf(id)),
    ];
    const trust = LEAST_TRUSTED_FIRST.find((level) => levels.includes(level))!;
    return {
      trust,
      kind: trust === "untrusted" ? "data" : kind,
      mutable: checkBoolean("mutable", mutable) || trust === "untrusted",
      text,
      source: checkText("source", input.source),
      origins: Object.freeze([...origins]),
    };
  }

  #trustOf(id: string): Trust {
    const content = this.find(id);
    if (content) return content.trust;
    const number = Number(/^c([1-9]\d*)$/.exec(id)?.[1]);
    // It was dropped, and its trust with it, so the worst is assumed.
    if (number > this.#issuedBeforeClear && number <= this.#issued) return "untrusted";
    throw new NotFoundError(`The origin ${describeValue(id)} is not tracked content`);
  }

  #dropOldest(): void {
    const { maxEntries, maxCharacters } = this.#options;
    for (const [id, { content }] of this.#entries) {
      if (this.#entries.size <= maxEntries && this.#characters <= maxCharacters) return;
      this.#entries.delete(id);
      this.#characters -= content.text.length;
      if (content.trust !== "untrusted") continue;
      this.dropped = {
        count: this.dropped.count + 1,
        hits: distinct([...this.dropped.hits, ...content.hits]),
      };
    }
  }
}
