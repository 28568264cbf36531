// Reading a table's rows.
import { type AnyDatabase, type Page, sql } from "../../../db/mod.ts";
import { exactRows } from "../exact.ts";
import type { AdminFilter, AdminQuery, AdminRecord } from "../resource.ts";
import { asText, type Column, type Sql } from "./columns.ts";

/** A table whose columns are known. */
export interface Table {
  db: AnyDatabase;
  name: string;
  key: string;
  /** Those that are fields, in order. */
  shown: readonly Column[];
  /** Any column, by its name. */
  column(name: string): Column;
  /** The column whose greatest value is the newest row's. */
  newest: string;
}

const MAX_WORDS = 5;

/** SQL's class for a value that does not fit its type. */
export function isMisfit(error: unknown): boolean {
  const { sqlState, code } = error as { sqlState?: string; code?: string };
  return /^22/.test(sqlState ?? code ?? "");
}

function selectFrom({ db, name, key, shown }: Table): Sql {
  const values = shown.filter((one) => one.name !== "id").map((one) => sql.id(one.name));
  const texts = shown.map((one, at) => sql`${asText(db, one)} as ${sql.id(`keelsontext${at}`)}`);
  return sql`select ${sql.join([sql`${sql.id(key)} as id`, ...values, ...texts])} from ${
    sql.table(name)
  }`;
}

function recordOf(table: Table, row: unknown): AdminRecord {
  const record = { ...row as Record<string, unknown> };
  const texts = table.shown.map(({ name }, at) => {
    const text = record[`keelsontext${at}`];
    delete record[`keelsontext${at}`];
    return [name, text];
  });
  exactRows.set(record, { table: table.name, texts: Object.fromEntries(texts) });
  return record;
}

function wordTest({ db, shown }: Table, word: string): Sql {
  // Not `like`, whose pattern D1 limits to 50 bytes.
  const find = sql.raw(db.dialect === "postgres" ? "strpos" : "instr");
  const texts = shown.map((column) => sql`coalesce(${asText(db, column)}, '')`);
  const all = db.dialect === "mysql"
    ? sql`concat_ws(' ', ${sql.join(texts)})`
    : sql.join(texts, sql` || ' ' || `);
  // SQLite changes the case of ASCII letters alone.
  const spellings = new Set([word, word.toLowerCase(), word.toUpperCase()]);
  const tests = [...spellings].map((one) => sql`${find}(lower(${all}), lower(${one})) > 0`);
  return sql`(${sql.join(tests, sql` or `)})`;
}

function filterTests({ db }: Table, column: Column, { equals, from, to }: AdminFilter): Sql[] {
  const text = asText(db, column);
  return [
    typeof equals === "boolean" && sql`${sql.id(column.name)} = ${equals}`,
    typeof equals === "string" && sql`${text} = ${equals}`,
    from && sql`substr(${text}, 1, 10) >= ${from}`,
    to && sql`substr(${text}, 1, 10) <= ${to}`,
  ].filter((test) => typeof test === "object");
}

export async function listRows(table: Table, query: AdminQuery): Promise<Page<AdminRecord>> {
  const { search, sort, descending, page, size, filters = {} } = query;
  const words = search.split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  const tests = [
    ...words.map((word) => wordTest(table, word)),
    ...Object.entries(filters).flatMap(([name, one]) =>
      filterTests(table, table.column(name), one)
    ),
  ];
  const where = tests.length > 0 ? sql`where ${sql.join(tests, sql` and `)}` : sql``;
  const column = table.column(sort ?? table.newest);
  const by = column.kind === "json" ? asText(table.db, column) : sql.id(column.name);
  const way = sql.raw(sort === undefined || descending ? "desc" : "asc");
  const order = sql`order by ${by} ${way}, ${sql.id(table.key)} ${way}`;
  const found = await table.db.page(sql`${selectFrom(table)} ${where} ${order}`, { page, size });
  return { ...found, items: found.items.map((row) => recordOf(table, row)) };
}

export async function getRow(table: Table, id: string): Promise<AdminRecord | undefined> {
  if (id.includes("\0")) return undefined;
  const rows = await table.db.all(sql`${selectFrom(table)} where ${sql.id(table.key)} = ${id}`)
    .catch((error) => isMisfit(error) ? [] : Promise.reject(error));
  // MySQL would take "7x" for 7.
  return rows.map((row) => recordOf(table, row)).find((record) => String(record.id) === id);
}
