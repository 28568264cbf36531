import type { DatabaseDialect } from "./driver.ts";
import { COPY_FROM_STDIN, insertsOf } from "./copy.ts";

/** One statement of a script. */
export interface ScriptStatement {
  sql: string;
  /** The line that it starts on, counting from 1. */
  line: number;
}

/** A script that cannot be split, and the line where the trouble starts. */
export class ScriptError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

const WORD = /[\p{L}_][\p{L}\p{N}_$]*/uy;
const DOLLAR_TAG = /\$(?:[\p{L}_][\p{L}\p{N}_]*)?\$/uy;
const DELIMITER = /delimiter[ \t]+(\S+)[^\n]*/iy;
const BLOCK_BEGIN = /--[ \t]*\+goose[ \t]+StatementBegin\b/iy;
const BLOCK_END = /^[ \t]*--[ \t]*\+goose[ \t]+StatementEnd\b.*/gim;
/** pg_dump writes these for psql, and they mean nothing to a server. */
const PSQL_GUARD = /\\(?:un)?restrict\b[^\n]*/y;
const COPY_END = /\n\\\.[ \t]*(?=\n|$)/g;
const MYSQL_COMMENT = /#|--(?=\s|$)/y;
/** An `end` that closes something whose opening word is not counted. */
const END_OF_UNCOUNTED = /\s+(?:if|loop|while|repeat|for)\b/iy;
const ROUTINES = new Set(["function", "procedure", "trigger", "event"]);
const NOT_ROUTINES = new Set(["table", "view", "index", "type", "as"]);

class Splitter {
  readonly #text: string;
  readonly #mysql: boolean;
  readonly #sqlite: boolean;
  readonly #postgres: boolean;
  readonly #statements: ScriptStatement[] = [];
  #at = 0;
  #delimiter = ";";
  #counted = { at: 0, line: 1 };
  /** Where the statement's first token is, or -1 before it. */
  #start = -1;
  #kind: "new" | "create" | "routine" | "plain" = "new";
  #previous = "";
  #parentheses = 0;
  #blocks = 0;

  constructor(text: string, dialect: DatabaseDialect) {
    this.#text = text;
    this.#mysql = dialect === "mysql";
    this.#sqlite = dialect === "sqlite";
    this.#postgres = dialect === "postgres";
  }

  split(): ScriptStatement[] {
    while (this.#at < this.#text.length) {
      if (this.#directive() || this.#blank() || this.#terminator()) continue;
      if (this.#start < 0) this.#start = this.#at;
      this.#token();
    }
    this.#finish();
    return this.#statements;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#text);
  }

  #sees(text: string): boolean {
    return this.#text.startsWith(text, this.#at);
  }

  #lineOf(position: number): number {
    const counted = this.#counted;
    for (; counted.at < position; counted.at++) if (this.#text[counted.at] === "\n") counted.line++;
    return counted.line;
  }

  #unclosed(what: string, position: number): never {
    throw new ScriptError(this.#lineOf(position), `${what} is never closed`);
  }

  #finish(): void {
    if (this.#start >= 0) {
      const sql = this.#text.slice(this.#start, this.#at).trimEnd();
      this.#statements.push({ sql, line: this.#lineOf(this.#start) });
    }
    this.#start = -1;
    this.#kind = "new";
    this.#previous = "";
    this.#parentheses = this.#blocks = 0;
  }

  /** Lines between statements that speak to the tool rather than to the server. */
  #directive(): boolean {
    if (this.#start >= 0) return false;
    if (this.#match(BLOCK_BEGIN)) return this.#gooseBlock();
    const found = this.#match(this.#mysql ? DELIMITER : PSQL_GUARD);
    if (!found) return false;
    this.#delimiter = found[1] ?? ";";
    this.#at += found[0].length;
    return true;
  }

  /** goose sends whatever is between its two marks as one statement. */
  #gooseBlock(): true {
    const end = this.#match(BLOCK_END) ?? this.#unclosed("StatementBegin", this.#at);
    while (this.#at < end.index && this.#blank());
    if (this.#at < end.index) {
      [this.#start, this.#at] = [this.#at, end.index];
      this.#finish();
    }
    this.#at = end.index + end[0].length;
    return true;
  }

  /** Skips one space or comment. */
  #blank(): boolean {
    if (/\s/.test(this.#text[this.#at])) this.#at++;
    else if (this.#mysql ? this.#match(MYSQL_COMMENT) : this.#sees("--")) {
      const end = this.#text.indexOf("\n", this.#at);
      this.#at = end < 0 ? this.#text.length : end;
    } else if (this.#sees("/*")) {
      // MySQL runs what is inside /*! */.
      const runs = this.#mysql && (this.#sees("/*!") || this.#sees("/*M!"));
      if (runs && this.#start < 0) this.#start = this.#at;
      this.#blockComment();
    } else return false;
    return true;
  }

  #blockComment(): void {
    const start = this.#at;
    this.#at += 2;
    for (let depth = 1; depth > 0;) {
      if (this.#at >= this.#text.length) this.#unclosed("A comment", start);
      const change = this.#sees("*/") ? -1 : this.#postgres && this.#sees("/*") ? 1 : 0;
      depth += change;
      this.#at += change === 0 ? 1 : 2;
    }
  }

  #terminator(): boolean {
    const nested = this.#delimiter === ";" && (this.#parentheses > 0 || this.#blocks > 0);
    if (nested || !this.#sees(this.#delimiter)) return false;
    const copy = this.#postgres && this.#start >= 0 &&
      COPY_FROM_STDIN.exec(this.#text.slice(this.#start, this.#at));
    this.#finish();
    this.#at += this.#delimiter.length;
    if (copy) this.#copyData(copy[1], copy[2]);
    return true;
  }

  /** No driver here can stream a COPY's rows, so they take its place as inserts. */
  #copyData(target: string, options: string): void {
    const { line } = this.#statements.pop()!;
    if (options !== "") throw new ScriptError(line, "COPY is read only in its default text format");
    const end = this.#match(COPY_END) ?? this.#unclosed("The data of a COPY", this.#at);
    const first = this.#lineOf(this.#at) + 1;
    const rows = this.#text.slice(this.#at, end.index).split("\n").slice(1);
    for (const { sql, offset } of insertsOf(target, rows)) {
      this.#statements.push({ sql, line: first + offset });
    }
    this.#at = end.index + end[0].length;
  }

  #token(): void {
    const char = this.#text[this.#at];
    if (char === "'" || char === '"') return this.#quoted(this.#mysql);
    if (char === "`" && !this.#postgres) return this.#quoted(false);
    if (char === "[" && this.#sqlite) return this.#enclosed("[", "]");
    const tag = this.#postgres && this.#match(DOLLAR_TAG)?.[0];
    if (tag) return this.#enclosed(tag, tag);
    const word = this.#match(WORD)?.[0];
    // A delimiter such as $$ can follow a word with no space between.
    if (word) return this.#word(word.split(this.#delimiter)[0]);
    if (char === ";") this.#previous = char;
    if (char === "(") this.#parentheses++;
    if (char === ")") this.#parentheses--;
    this.#at++;
  }

  #quoted(backslashEscapes: boolean): void {
    const start = this.#at;
    const quote = this.#text[this.#at++];
    while (this.#at < this.#text.length) {
      const char = this.#text[this.#at++];
      if (char === quote && !this.#sees(quote)) return;
      if (char === quote || (char === "\\" && backslashEscapes)) this.#at++;
    }
    this.#unclosed(`A quote (${quote})`, start);
  }

  #enclosed(open: string, close: string): void {
    const end = this.#text.indexOf(close, this.#at + open.length);
    if (end < 0) this.#unclosed(`A quote (${open})`, this.#at);
    this.#at = end + close.length;
  }

  #word(text: string): void {
    const isName = /[.@]/.test(this.#text[this.#at - 1] ?? "");
    const word = text.toLowerCase();
    this.#at += text.length;
    if (word === "e" && this.#postgres && this.#sees("'")) return this.#quoted(true);
    if (!isName && this.#parentheses === 0) this.#keyword(word);
    this.#previous = word;
  }

  /** Follows `begin` and `end` in the body of a routine, where a semicolon ends nothing. */
  #keyword(word: string): void {
    if (this.#kind === "new") this.#kind = word === "create" ? "create" : "plain";
    else if (this.#kind === "create") {
      this.#kind = ROUTINES.has(word) ? "routine" : NOT_ROUTINES.has(word) ? "plain" : "create";
    } else if (this.#sqlite) {
      if (this.#kind === "routine") this.#triggerKeyword(word);
    } else if (word === "atomic" && this.#previous === (this.#mysql ? "not" : "begin")) {
      if (!this.#mysql || this.#kind === "plain") this.#blocks++;
      this.#kind = "routine";
    } else if (this.#kind === "routine") {
      if (word === "begin" && this.#mysql) this.#blocks++;
      else if (word === "case") this.#blocks++;
      else if (word === "end") this.#end();
    }
  }

  /** SQLite lets a column be called `end`. The one that closes a trigger follows a semicolon. */
  #triggerKeyword(word: string): void {
    if (word === "begin") this.#blocks = 1;
    else if (word === "end" && this.#previous === ";") this.#blocks = 0;
  }

  #end(): void {
    if (this.#mysql && this.#match(END_OF_UNCOUNTED)) return;
    this.#blocks = Math.max(this.#blocks - 1, 0);
    this.#at += this.#match(/\s+case\b/iy)?.[0].length ?? 0;
  }
}

/** Splits a script, whose lines end in LF, at the semicolons that end its statements. */
export function splitStatements(text: string, dialect: DatabaseDialect): ScriptStatement[] {
  return new Splitter(text, dialect).split();
}
