import { mustBe } from "../../internal/mod.ts";
import { splitStatements } from "../split.ts";

/** What SQLite can store. */
export type SqliteValue = null | number | bigint | string | Uint8Array;

/** One statement, as both `node:sqlite` and D1 take it. */
export interface SqliteStatement {
  sql: string;
  values: SqliteValue[];
  /** Its first keyword in lower case, or the verb that follows a `with`. */
  verb: string;
}

const QUOTED = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\//.source;
const PLACEHOLDERS = new RegExp(`${QUOTED}|\\?\\d*|(?<![\\w$])\\$\\d+`, "g");
const WRITING_VERBS = new RegExp(`${QUOTED}|\\b(insert|update|delete|replace(?!\\s*\\())\\b`, "gi");

function asValue(value: unknown, index: number): SqliteValue {
  if (value === undefined || value === null) return null;
  if (typeof value === "boolean") return Number(value);
  if (typeof value === "bigint" || value instanceof Uint8Array) return value;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (typeof value === "object") return JSON.stringify(value);
  // SQLite would store NaN as null, and cut text short at a NUL.
  if (typeof value === "number" && !Number.isNaN(value)) return value;
  if (typeof value === "string" && !value.includes("\0")) return value;
  const rule = "a value that SQLite can store, which NaN and text with a NUL are not";
  throw new TypeError(mustBe(`Parameter ${index + 1}`, rule, value));
}

function verbOf(sql: string): string {
  const first = /\w*/.exec(sql)![0].toLowerCase();
  if (first !== "with") return first;
  return sql.matchAll(WRITING_VERBS).find((match) => match[1])?.[1].toLowerCase() ?? "select";
}

/** To SQLite `$1` is a name, numbered by where it first appears, so it becomes `?1`. */
function bind(text: string, params: readonly unknown[]): SqliteStatement {
  let count = 0;
  const sql = text.replace(PLACEHOLDERS, (token) => {
    if (token[0] !== "?" && token[0] !== "$") return token;
    count = token === "?" ? count + 1 : Math.max(count, Number(token.slice(1)));
    return `?${token.slice(1)}`;
  });
  // SQLite would take a missing parameter for null.
  if (count !== params.length) {
    throw new TypeError(`The statement takes ${count} parameters, and was given ${params.length}`);
  }
  return { sql, values: params.map(asValue), verb: verbOf(sql) };
}

/** The statements of `text`. `node:sqlite` would run the first, and drop the rest in silence. */
export function sqliteStatements(text: string, params: readonly unknown[]): SqliteStatement[] {
  if (/^\s*\w[^;]*$/.test(text)) return [bind(text.trimStart(), params)];
  const parts = splitStatements(text, "sqlite");
  if (parts.length > 1 && params.length > 0) {
    throw new TypeError("Text with parameters must be one statement; for several, use batch()");
  }
  return parts.map(({ sql }) => bind(sql, params));
}

/** Whether a statement changes rows. After any other, SQLite's count is an earlier statement's. */
export function changesRows({ verb }: SqliteStatement): boolean {
  return verb === "insert" || verb === "update" || verb === "delete" || verb === "replace";
}

/** What a statement changed, from SQLite's two counters. */
export function effectOf(
  statement: SqliteStatement,
  changes: number | bigint,
  lastRowId: number | bigint,
): { affectedRows: number; insertId?: string } {
  const affectedRows = changesRows(statement) ? Number(changes) : 0;
  const adds = statement.verb === "insert" || statement.verb === "replace";
  // An upsert that updates leaves the id of some earlier insert in place.
  const known = adds && affectedRows > 0 && !/\bdo\s+update\b/i.test(statement.sql);
  return known ? { affectedRows, insertId: String(lastRowId) } : { affectedRows };
}

/** A number where that is exact, and otherwise text. */
export function narrowInteger(value: bigint): number | string {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : String(value);
}
