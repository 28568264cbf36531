import { splitLines } from "../../internal/mod.ts";
import { type Collector, MAX_ENTRY_LENGTH } from "./collector.ts";
import { MAY_BE_LENGTH, MAY_BE_RANGE, UNKNOWN_ACTION } from "./finding.ts";
import { type Field, type Heading, headingOf, readRecord } from "./record.ts";
import { boundBlocks, mayBeLength } from "./shapes.ts";
import { isBare, isNetmask, looksLikeAddress } from "./spelling.ts";
import { type Verdict, verdictOf } from "./verbs.ts";

// Providers share no schema, so every string is a candidate. The text is read as tokens because
// JSON.parse forgets line numbers, and gives nothing at all for a download that was cut short.
const TOKEN =
  /"([^"\\\r\n]*(?:\\.[^"\\\r\n]*)*)("?)([ \t]*:)?|[{}[\]]|\r\n?|\n|-?\d[\d.e+-]*|true|false/g;
/** How far out a verb is looked for, so that deep nesting costs no more. */
const MAX_LEVELS = 64;
const ADDRESS_KEY: Heading = { name: "", role: "address", verdict: undefined };

/** An object or an array. An array's items go by the key that holds it. */
interface Scope {
  parent: Scope | undefined;
  /** The key that holds it, and the latest of its own. */
  held: Heading;
  key: Heading;
  isArray: boolean;
  fields: (Field & { isText: boolean })[];
  verdict?: Verdict;
  unknownAction?: string;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function unescaped(body: string): string {
  return body.includes("\\") ? parseJson(`"${body}"`) as string ?? body : body;
}

class JsonReader {
  readonly #list: Collector;
  readonly #headings = new Map<string, Heading>();
  /** They wait for the end, since an action may follow the addresses that it is about. */
  readonly #found: { field: Field; scope: Scope }[] = [];
  /** Other strings, which are bad entries if their key holds entries elsewhere. */
  readonly #others: Field[] = [];

  constructor(list: Collector) {
    this.#list = list;
  }

  /** Reads the tokens, and returns the number of the last line. */
  read(text: string): number {
    const none = headingOf("");
    let scope: Scope = { parent: undefined, held: none, key: none, isArray: true, fields: [] };
    let line = 1;
    /** An address that is a key, whose value may say more of it. */
    let keyed: { field: Field; scope: Scope } | undefined;
    for (const [token, body, closed, colon] of text.matchAll(TOKEN)) {
      if (token[0] === "\n" || token[0] === "\r") {
        line++;
        continue;
      }
      const owner = keyed;
      keyed = undefined;
      if (token === "{" || token === "[") {
        scope = {
          parent: scope,
          held: scope.key,
          key: scope.key,
          isArray: token === "[",
          fields: [],
        };
        if (owner) owner.scope = scope;
      } else if (token === "}" || token === "]") {
        if (scope.parent) scope = this.#close(scope)!;
      } else if (colon) {
        const name = unescaped(body);
        scope.key = looksLikeAddress(name) ? none : this.#heading(name);
        if (scope.key === none) {
          this.#found.push(keyed = { field: { heading: ADDRESS_KEY, text: name, line }, scope });
        }
      } else if (closed || body === undefined) {
        const value = unescaped(body ?? token).trim();
        if (owner && this.#describe(owner.field, value)) continue;
        scope.fields.push({ heading: scope.key, text: value, line, isText: body !== undefined });
      }
    }
    for (let open: Scope | undefined = scope; open;) open = this.#close(open);
    this.#finish();
    return line;
  }

  #heading(name: string): Heading {
    if (!this.#headings.has(name)) this.#headings.set(name, headingOf(name));
    return this.#headings.get(name)!;
  }

  /** Takes the value of a key that is an address, if it is a verb or may be a length. */
  #describe(field: Field, value: string): boolean {
    field.heading = { ...ADDRESS_KEY, verdict: verdictOf(value) };
    if (isBare(field.text) && mayBeLength(field.text, value)) {
      this.#list.reject(value, MAY_BE_LENGTH, field.line);
    }
    return field.heading.verdict !== undefined;
  }

  #close(scope: Scope): Scope | undefined {
    const { fields, parent } = scope;
    const entries = scope.isArray ? this.#items(scope) : this.#record(scope);
    for (const field of entries) this.#found.push({ field, scope });
    for (const field of fields) {
      const { text, isText, heading } = field;
      const isHalf = !scope.isArray && entries.length > 0 && /^\/?\d+$/.test(text);
      const mayBeEntry = isText && text !== "" && text.length <= MAX_ENTRY_LENGTH && !isHalf;
      if (mayBeEntry && heading.role !== "note" && !looksLikeAddress(text) && !verdictOf(text)) {
        this.#others.push(field);
      }
    }
    scope.fields = [];
    return parent;
  }

  #record(scope: Scope): Field[] {
    const { entries, doubts, verdict, unknownAction } = readRecord(scope.fields);
    for (const [text, fault] of doubts) this.#list.reject(text, fault, scope.fields[0].line);
    Object.assign(scope, { verdict, unknownAction });
    return entries;
  }

  /** The entries of an array. One inside another is a row, and may be the parts of one entry. */
  #items(scope: Scope): Field[] {
    const { fields, parent, held } = scope;
    const items = fields.filter(({ heading, text }) =>
      heading.role !== "note" && looksLikeAddress(text)
    );
    const isRow = (parent?.isArray && parent.parent !== undefined) || /\brange$/.test(held.name);
    if (!isRow || items.length === 0) return items;
    scope.verdict = fields.map(({ text }) => verdictOf(text)).find(Boolean);
    const [first, second] = items;
    if (items.length > 2 || !items.every(({ text }) => isBare(text))) return items;
    const next = fields[fields.indexOf(first) + 1]?.text ?? "";
    if (!second && mayBeLength(first.text, next)) {
      this.#list.reject(next, MAY_BE_LENGTH, first.line);
    }
    if (!second) return items;
    if (isNetmask(first.text, second.text)) {
      return [{ ...first, text: `${first.text}/${second.text}` }];
    }
    if (boundBlocks(first.text, second.text)) {
      return [{ ...first, text: `${first.text}-${second.text}` }];
    }
    this.#list.reject(`${first.text} ${second.text}`, MAY_BE_RANGE, first.line);
    return [];
  }

  #finish(): void {
    const entryKeys = new Set<Heading>();
    for (const { field: { heading, text, line }, scope } of this.#found) {
      entryKeys.add(heading);
      // The nearest word decides.
      let [verdict, action] = [scope.verdict ?? heading.verdict, scope.unknownAction];
      let outer: Scope | undefined = scope;
      for (let level = 0; outer && !verdict && !action && level < MAX_LEVELS; level++) {
        [verdict, action] = [outer.verdict ?? outer.held.verdict, outer.unknownAction];
        outer = outer.parent;
      }
      if (action) this.#list.reject(action, UNKNOWN_ACTION, line);
      else for (const part of text.split(",").filter(Boolean)) this.#list.add(part, line, verdict);
    }
    for (const { heading, text, line } of this.#others) {
      if (entryKeys.has(heading)) this.#list.add(text, line);
    }
  }
}

/** Reads any JSON, or one JSON value to a line, for the entries among its strings and keys. */
export function readJson(text: string, isWhole: boolean, list: Collector): void {
  const lastLine = new JsonReader(list).read(text.trimEnd());
  if (isWhole) return;
  const lines = splitLines(text);
  const isJson = (line: string): boolean => parseJson(line) !== undefined;
  const message = "The JSON is cut short or malformed, so entries may be missing";
  if (!isJson(lines.find((line) => line.trim() !== "")!)) return list.reportCut(message, lastLine);
  lines.forEach((line, at) =>
    line.trim() === "" || isJson(line) || list.reportCut(message, at + 1)
  );
}
