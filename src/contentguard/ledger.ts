import { KeelsonError, NotFoundError } from "../core/mod.ts";
import {
  checkBoolean,
  checkOneOf,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
} from "../internal/mod.ts";
import type { Content, Hit, NewContent, ToolResult, Trust } from "./content.ts";
import { type Readings, readingsOf } from "./readings.ts";
import { readResult } from "./results.ts";
import type { SavedContentGuard } from "./saved.ts";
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

const echoes = new WeakMap<Content, string>();

/** What in a tool's result is not the tool's own word: its arguments, or for an error all of it. */
export function echoOf(content: Content): string {
  return echoes.get(content) ?? "";
}

function sizeOf(content: Content): number {
  const echo = echoOf(content);
  return content.text.length + (echo === content.text ? 0 : echo.length);
}

/** What the agent has read. Past its limits it drops text, but not that it was untrusted. */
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
    const { maxCharacters } = this.#options;
    if (described.text.length > maxCharacters) {
      // The caller may show it to the agent all the same.
      if (described.trust === "untrusted") this.dropped.count++;
      throw new KeelsonError(
        "CONTENT_TOO_LARGE",
        `The text has ${described.text.length} characters, and maxCharacters is ${maxCharacters}`,
      );
    }
    return this.#keep({ id: `c${++this.#issued}`, ...described });
  }

  addResult(input: ToolResult): void {
    const { result, args, failed = false } = checkOptions("ingestResult", input, [
      "tool",
      "result",
      "args",
      "failed",
    ]);
    const source = checkText("tool", input.tool);
    const { maxCharacters } = this.#options;
    const { text, complete } = readResult(result, maxCharacters);
    const echo = checkBoolean("failed", failed) ? text : readResult(args, maxCharacters).text;
    if (!complete || text.length > maxCharacters) this.dropped.count++;
    // Descriptions that are listed for each request would otherwise push everything else out.
    const isRepeat = failed &&
      this.entries.some(({ content }) =>
        content.trust === "untrusted" && content.source === source && content.text === text &&
        echoOf(content) === echo
      );
    if (isRepeat || text.length > maxCharacters) return;
    this.#keep({
      id: `c${++this.#issued}`,
      ...this.#describe({ trust: "untrusted", text, source }),
    }, echo);
  }

  save(): SavedContentGuard {
    return structuredClone({
      v: 1,
      issued: this.#issued,
      issuedBeforeClear: this.#issuedBeforeClear,
      dropped: this.dropped,
      contents: this.entries.map(({ content }) => {
        const { hits: _, ...saved } = content;
        return echoOf(content) === "" ? saved : { ...saved, echo: echoOf(content) };
      }),
    });
  }

  /** Fills an empty ledger. The texts are scanned again, as the patterns may have changed. */
  restore({ issued, issuedBeforeClear, dropped, contents }: SavedContentGuard): void {
    this.#issued = issued;
    this.#issuedBeforeClear = issuedBeforeClear;
    this.dropped = {
      count: dropped.count,
      hits: dropped.hits.map(({ type, name }) => ({ type, name })),
    };
    for (const { id, trust, kind, mutable, text, source, origins, echo } of contents) {
      this.#keep(
        { id, trust, kind, mutable, text, source, origins: Object.freeze([...origins]) },
        echo,
      );
    }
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

  #keep(described: Omit<Content, "hits">, echo?: string): Content {
    const readings = readingsOf(described.text);
    const hits = Object.freeze(described.trust === "untrusted" ? this.#options.scan(readings) : []);
    const content = Object.freeze({ ...described, hits });
    if (echo) echoes.set(content, echo);
    this.#entries.set(content.id, { content, texts: readings.texts });
    this.#characters += sizeOf(content);
    this.#makeRoom();
    return content;
  }

  /** The least trusted go first, and of those the oldest. */
  #makeRoom(): void {
    const { maxEntries, maxCharacters } = this.#options;
    for (const trust of LEAST_TRUSTED_FIRST) {
      for (const [id, { content }] of this.#entries) {
        if (this.#entries.size <= maxEntries && this.#characters <= maxCharacters) return;
        if (content.trust !== trust) continue;
        this.#entries.delete(id);
        this.#characters -= sizeOf(content);
        if (trust !== "untrusted") continue;
        this.dropped = {
          count: this.dropped.count + 1,
          hits: distinct([...this.dropped.hits, ...content.hits]),
        };
      }
    }
  }
}
