import type { AnyDatabase } from "../../../db/mod.ts";
import { checkBoolean, checkOptions, checkText, describeValue } from "../../../internal/mod.ts";
import { type AdminField, type AdminResource, checkFields } from "../resource.ts";
import { type Column, readColumns } from "./columns.ts";
import { getRow, listRows, type Table } from "./queries.ts";
import { deleteRow, insertRow, updateRow } from "./writes.ts";

/** Options for {@linkcode tableResource}. */
export interface TableResourceOptions
  extends Pick<AdminResource, "label" | "fields" | "schema" | "actions"> {
  /** The database. */
  db: AnyDatabase;
  /** The table. Each field is one of its columns, and no other column is read. */
  table: string;
  /** Its place under `/admin`. Default: the table's name. */
  name?: string;
  /** The column that identifies a row. Default: `"id"`. */
  key?: string;
  /** Whether rows can be added. Default: true if there is a `schema`. */
  create?: boolean;
  /** Whether rows can be deleted. Default: true, even with no `schema`. */
  delete?: boolean;
  /** The column that puts the newest row first. Default: `created_at` if there is one, else the key. */
  newestBy?: string;
}

const OPTIONS = [
  ...["db", "table", "name", "label", "key", "fields", "schema"] as const,
  ...["create", "delete", "newestBy", "actions"] as const,
];

const SHOWN_AS: Partial<Record<Column["kind"], AdminField>> = {
  array: { format: "json" },
  json: { format: "json" },
  boolean: { kind: "checkbox" },
  number: { kind: "number" },
  date: { format: "date" },
  instant: { format: "dateTime" },
  timestamp: { format: "dateTime" },
};

async function readTable(options: TableResourceOptions): Promise<Table> {
  const { db, table: name, key = "id", fields } = options;
  const all = await readColumns(db, name);
  // Kysely's plugin for camel case spells a column in another way than the database does.
  const plain = (text: string): string => text.replaceAll("_", "").toLowerCase();
  const find = (own: string): Column | undefined =>
    all.find((one) => one.name === own) ?? all.find((one) => plain(one.name) === plain(own));
  function column(own: string): Column {
    const found = find(own);
    if (found) return { ...found, name: own };
    throw new TypeError(`The table ${name} has no column ${describeValue(own)}`);
  }
  const newest = options.newestBy ?? find("created_at")?.name ?? key;
  return { db, name, key, column, newest, shown: Object.keys(fields).map(column) };
}

/**
 * A table as a resource of the admin panel. The search finds rows that have each of its words.
 *
 * Throws a `TypeError` for a field that is a password or looks like a secret.
 *
 * @example
 * ```ts
 * import { z } from "zod";
 * import { tableResource } from "@keelson/kit/app";
 * import type { AnyDatabase } from "@keelson/kit/db";
 *
 * const schema = z.object({ title: z.string() });
 * export const notes = (db: AnyDatabase) =>
 *   tableResource({ db, table: "notes", fields: { title: {} }, schema, delete: false });
 * ```
 */
export function tableResource(options: TableResourceOptions): AdminResource {
  const { label, fields, schema, actions } = checkOptions("tableResource", options, OPTIONS);
  const { name = options.table, create = true } = options;
  checkText("table", options.table);
  checkText("key", options.key ?? "id");
  checkFields(name, fields);
  if (Object.values(fields).some(({ kind }) => kind === "password")) {
    throw new TypeError("A table would store a password as it was typed: write your own resource");
  }
  let known: Table | undefined;
  const table = async (): Promise<Table> => known ??= await readTable(options);

  return {
    name,
    label,
    fields,
    schema,
    actions,
    async describe(): Promise<Record<string, AdminField>> {
      const { shown } = await table();
      return Object.fromEntries(shown.map(({ name, kind }) => [name, SHOWN_AS[kind] ?? {}]));
    },
    list: async (query) => await listRows(await table(), query),
    get: async (id) => await getRow(await table(), id),
    create: schema && create
      ? async (values, context) => await insertRow(await table(), values, context)
      : undefined,
    update: schema &&
      (async (id, values, context) => await updateRow(await table(), id, values, context)),
    delete: checkBoolean("delete", options.delete ?? true)
      ? async (id) => await deleteRow(await table(), id)
      : undefined,
  };
}
