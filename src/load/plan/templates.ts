import { KeelsonError, messageOf, type Random } from "../../core/mod.ts";
import { encodeHex } from "../../internal/mod.ts";
import type { Escape, Place } from "./escape.ts";
import { rowError } from "./feeder.ts";
import type { Feeder } from "./types.ts";

/** What the templates of one arrival draw on. */
export interface Scope {
  iteration: number;
  row: Record<string, unknown> | undefined;
  /** What its steps have taken from replies. */
  values: Map<string, unknown> | undefined;
  random(): Random;
}

export type Render = (scope: Scope) => string;

/** `{{name}}`, or `\{{` for the braces themselves. A name holds nothing that JSON would. */
export const PLACEHOLDER = /\\\{\{|\{\{([^{}":\n]+)\}\}/g;
/** Stands in for a placeholder while a request is checked and encoded, which leave it as it is. */
const MARK = /zq0mark(\d+)qz/;
const LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789";
const MAX_STRING_LENGTH = 65_536;
const BUILT_IN = "seq, uuid, randomInt MIN MAX, randomString LENGTH";

function uuidOf(random: Random): string {
  const bytes = new Uint8Array(Uint32Array.from({ length: 4 }, () => random.uint32()).buffer);
  bytes[6] = bytes[6] & 0x0f | 0x40;
  bytes[8] = bytes[8] & 0x3f | 0x80;
  return encodeHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function builtIn(expression: string): ((scope: Scope) => unknown) | undefined {
  const [name, ...words] = expression.split(/\s+/);
  const numbers = words.map((word) => /^-?\d{1,15}$/.test(word) ? Number(word) : NaN);
  const [first, second] = numbers;
  if (expression === "seq") return ({ iteration }) => iteration + 1;
  if (expression === "uuid") return (scope) => uuidOf(scope.random());
  if (name === "randomInt" && numbers.length === 2 && first <= second) {
    return (scope) => scope.random().int(first, second);
  }
  if (name !== "randomString" || numbers.length !== 1) return undefined;
  if (!(first >= 1 && first <= MAX_STRING_LENGTH)) return undefined;
  return (scope) => {
    const random = scope.random();
    let text = "";
    while (text.length < first) text += LETTERS[random.uint32() % LETTERS.length];
    return text;
  };
}

/** Whether `text` has a placeholder that is surely meant for us. */
export function hasBuiltIn(text: string): boolean {
  return [...text.matchAll(PLACEHOLDER)].some(([, name]) => name && builtIn(name.trim()));
}

/** Compiles the templates of one target or journey, ahead of the run. */
export class Templates {
  /** The names that earlier steps take from their replies. */
  readonly extracted: Set<string> = new Set();
  usesRow = false;
  readonly #feeder: Feeder | undefined;
  readonly #enabled: boolean;
  readonly #marked: string[] = [];

  constructor(feeder: Feeder | undefined, enabled: boolean) {
    this.#feeder = feeder;
    this.#enabled = enabled;
  }

  /** Swaps each placeholder for a mark. */
  mark(text: string): string {
    if (!this.#enabled) return text;
    return text.replace(
      PLACEHOLDER,
      (_, name?: string) =>
        name === undefined ? "{{" : `zq0mark${this.#marked.push(name.trim().normalize()) - 1}qz`,
    );
  }

  isMarked(text: string): boolean {
    return this.#marked.length > 0 && MARK.test(text);
  }

  startsWithMark(text: string): boolean {
    return this.isMarked(text) && text.search(MARK) === 0;
  }

  /** Swaps the marks back. */
  unmark(text: string): string {
    return text.split(MARK).map((part, at) => at % 2 ? `{{${this.#marked[Number(part)]}}}` : part)
      .join("");
  }

  /** Makes a function of marked text, which stands at `owner` in the plan. */
  compile(owner: string, text: string, place: Place): Render {
    if (!this.isMarked(text)) return () => text;
    const [head, ...rest] = text.split(MARK);
    let before = head;
    const pieces: [Render, string][] = [];
    for (let at = 0; at < rest.length; at += 2) {
      pieces.push([
        this.#value(owner, this.#marked[Number(rest[at])], place(before)),
        rest[at + 1],
      ]);
      before += rest[at + 1];
    }
    return (scope) => {
      let result = head;
      for (const [value, after] of pieces) result += value(scope) + after;
      return result;
    };
  }

  #value(owner: string, name: string, escape: Escape): Render {
    if (this.extracted.has(name)) {
      return ({ values }) => {
        try {
          return escape(values!.get(name));
        } catch (cause) {
          throw new KeelsonError("CHECK_FAILED", `{{${name}}} cannot be used: ${messageOf(cause)}`);
        }
      };
    }
    const rows = this.#feeder?.rows ?? [];
    if (rows.some((row) => Object.hasOwn(row, name))) return this.#column(owner, name, escape);
    const generate = builtIn(name);
    if (generate) return (scope) => escape(generate(scope));
    const alike = Object.keys(rows[0] ?? {}).filter((key) =>
      key.toLowerCase() === name.toLowerCase()
    );
    if (alike.length === 1) return this.#column(owner, alike[0], escape);
    // The columns are not listed: without a header they are the first row, and could hold a password.
    const { source } = this.#feeder ?? {};
    const known = [
      this.#feeder && `a column of ${source?.file ?? "the rows"}`,
      "a value that an earlier step extracts",
      `one of ${BUILT_IN}`,
    ].filter(Boolean).join(", nor ");
    const hint = "Write \\{{ for the braces themselves";
    throw new TypeError(`${owner} has {{${name}}}, which is not ${known}. ${hint}`);
  }

  /** Every row is tried now, so that a bad one is found before any traffic. */
  #column(owner: string, name: string, escape: Escape): Render {
    const feeder = this.#feeder!;
    this.usesRow = true;
    feeder.rows.forEach((row, at) => {
      if (!Object.hasOwn(row, name) || row[name] === undefined) {
        throw rowError(feeder, at, `has no ${name}, which ${owner} needs`);
      }
      try {
        escape(row[name]);
      } catch (cause) {
        throw rowError(feeder, at, `has a ${name} that cannot go in ${owner}: ${messageOf(cause)}`);
      }
    });
    return ({ row }) => escape(row![name]);
  }
}
