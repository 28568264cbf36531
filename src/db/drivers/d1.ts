import {
  hasMethod,
  ignore,
  type Row,
  type SqlDriver,
  type SqlResult,
  type SqlText,
} from "../driver.ts";
import { effectOf, narrowInteger, sqliteStatements } from "./sqlite-statements.ts";

/** A D1 binding, such as `env.DB`, or a session of one. */
export interface D1Binding {
  /** Makes a statement. */
  prepare(sql: string): unknown;
  /** Runs statements as one transaction. */
  batch(statements: never[]): Promise<unknown>;
}

interface Answer {
  results: Row[] | null;
  meta: { changes: number; last_row_id: number };
}

interface Binding {
  prepare(sql: string): { bind(...values: unknown[]): unknown };
  batch(statements: unknown[]): Promise<Answer[]>;
}

const CONTROLS = ["begin", "commit", "end", "rollback", "savepoint", "release"];

/** What every way of opening a transaction on D1 is told. */
export function noTransactions(): TypeError {
  return new TypeError(
    "D1 has no interactive transactions. Use db.batch([...]), which commits all of its " +
      "statements or none",
  );
}

function checkBinding(binding: D1Binding): Binding {
  if (hasMethod(binding, "prepare") && hasMethod(binding, "batch")) return binding as Binding;
  throw new TypeError("d1() takes a D1 binding such as env.DB, or a function that gives one");
}

/** D1 sends a blob as an array of numbers. */
function withBytes(row: Row): Row {
  for (const name in row) if (Array.isArray(row[name])) row[name] = Uint8Array.from(row[name]);
  return row;
}

function asParameter(value: unknown): unknown {
  // D1's parameters travel as JSON, where an infinity would become null.
  if (value === Infinity || value === -Infinity) throw new TypeError(`D1 cannot store ${value}`);
  return typeof value === "bigint" ? narrowInteger(value) : value;
}

async function runBatch(binding: Binding, texts: readonly SqlText[]): Promise<SqlResult[]> {
  const groups = texts.map(({ sql, params = [] }) => sqliteStatements(sql, params));
  const statements = groups.flat();
  if (statements.some(({ verb }) => CONTROLS.includes(verb))) throw noTransactions();
  const answers = statements.length === 0 ? [] : await binding.batch(
    statements.map(({ sql, values }) => binding.prepare(sql).bind(...values.map(asParameter))),
  );
  let last = -1;
  return groups.map((group) => {
    if (group.length === 0) return { rows: [], affectedRows: 0 };
    const { results, meta } = answers[last += group.length];
    const rows = results?.map(withBytes) ?? [];
    return { rows, ...effectOf(statements[last], meta.changes, meta.last_row_id) };
  });
}

/**
 * Cloudflare D1. It has no interactive transactions: `db.batch()` is its atomic write. A function
 * is asked for the binding at each use. Throws a `TypeError` for anything else.
 *
 * @example
 * ```ts ignore
 * import { env } from "cloudflare:workers";
 * import { d1, Database } from "@keelson/kit/db";
 *
 * const db = new Database({ driver: d1(env.DB) });
 * ```
 */
export function d1(source: D1Binding | (() => D1Binding)): SqlDriver<"sqlite"> {
  if (typeof source !== "function") checkBinding(source);
  const batch = async (texts: readonly SqlText[]): Promise<SqlResult[]> =>
    await runBatch(checkBinding(typeof source === "function" ? source() : source), texts);
  const run = async (sql: string, params: readonly unknown[]): Promise<SqlResult> =>
    (await batch([{ sql, params }]))[0];
  return {
    dialect: "sqlite",
    mode: "per-request",
    batch,
    connect: () => Promise.resolve({ run, release: ignore }),
  };
}
