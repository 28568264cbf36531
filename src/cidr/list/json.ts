import { splitLines } from "../../internal/mod.ts";
import { type Collector, MAX_ENTRY_LENGTH } from "./collector.ts";
import { isBare, looksLikeAddress, type Role, roleOf } from "./spelling.ts";

// Providers share no schema, so every string is a candidate. The text is read as tokens because
// JSON.parse forgets line numbers, and gives nothing at all for a download that was cut short.
const TOKEN = /"([^"\\\r\n]*(?:\\.[^"\\\r\n]*)*)("?)([ \t]*:)?|[{}[\]]|\r\n?|\n|\d+/g;
/** Keys whose values look like addresses, and are not on the list. */
const UNLISTED_KEY = /version|gateway|router|next_?hop|comment|description/i;

interface Field {
  key: string;
  text: string;
  line: number;
}

/** An open object or array. An array's items go by the key that holds it. */
interface Scope {
  key: string;
  isArray: boolean;
  fields: Field[];
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function unescaped(body: string): string {
  return body.includes("\\") && isJson(`"${body}"`) ? JSON.parse(`"${body}"`) : body;
}

class JsonReader {
  readonly #list: Collector;
  readonly #roles = new Map<string, Role | undefined>();
  readonly #entryKeys = new Set<string>();
  /** Other strings, which are bad entries if their key holds entries elsewhere. */
  readonly #others: Field[] = [];

  constructor(list: Collector) {
    this.#list = list;
  }

  /** Reads the tokens, and returns the number of the last line. */
  read(text: string): number {
    const scopes: Scope[] = [{ key: "", isArray: true, fields: [] }];
    let line = 1;
    for (const [token, body, closed, colon] of text.matchAll(TOKEN)) {
      const scope = scopes[scopes.length - 1];
      if (token[0] === "\n" || token[0] === "\r") line++;
      else if (token === "{" || token === "[") {
        scopes.push({ key: scope.key, isArray: token === "[", fields: [] });
      } else if (token === "}" || token === "]") {
        if (scopes.length > 1) this.#close(scopes.pop()!);
      } else if (colon) {
        scope.key = unescaped(body);
        if (looksLikeAddress(scope.key)) this.#list.add(scope.key, line);
      } else if (closed || (body === undefined && this.#role(scope.key) === "length")) {
        const field = { key: scope.key, text: unescaped(body ?? token).trim(), line };
        if (scope.isArray) this.#take(field);
        else scope.fields.push(field);
      }
    }
    scopes.forEach((scope) => this.#close(scope));
    for (const { key, text, line } of this.#others) {
      if (this.#entryKeys.has(key)) this.#list.add(text, line);
    }
    return line;
  }

  #role(key: string): Role | undefined {
    if (!this.#roles.has(key)) this.#roles.set(key, roleOf(key));
    return this.#roles.get(key);
  }

  /** Takes an object's fields, joining those that are halves of one entry. */
  #close({ fields }: Scope): void {
    const bare = (role: Role): Field | undefined =>
      fields.find(({ key, text }) =>
        this.#role(key) === role && isBare(text) && (role === "length" || looksLikeAddress(text))
      );
    const start = bare("first") ?? bare("address");
    const last = start && bare("last");
    const rest = last ?? bare("length");
    if (start && rest) start.text += `${last ? "-" : "/"}${rest.text}`;
    for (const field of fields) {
      const isLength = this.#role(field.key) === "length" && isBare(field.text);
      if (field !== last && !isLength) this.#take(field);
    }
  }

  #take(field: Field): void {
    const { key, text, line } = field;
    if (text === "" || UNLISTED_KEY.test(key)) return;
    if (looksLikeAddress(text)) {
      this.#entryKeys.add(key);
      const parts = text.includes(",") ? text.split(",").filter(Boolean) : [text];
      for (const part of parts) this.#list.add(part, line);
    } else if (text.length <= MAX_ENTRY_LENGTH) {
      this.#others.push(field);
    }
  }
}

/** Reads any JSON, or one JSON value to a line, for the entries among its strings and keys. */
export function readJson(text: string, list: Collector): void {
  const lastLine = new JsonReader(list).read(text.trimEnd());
  if (isJson(text)) return;
  const lines = splitLines(text);
  const message = "The JSON is cut short or malformed, so entries may be missing";
  if (!isJson(lines.find((line) => line.trim() !== "")!)) return list.report(message, lastLine);
  lines.forEach((line, at) => line.trim() === "" || isJson(line) || list.report(message, at + 1));
}
