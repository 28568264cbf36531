// Changing a table's rows.
import type { Context } from "hono";
import { sql, violatedConstraint } from "../../../db/mod.ts";
import { HttpError } from "../../../web/mod.ts";
import { type Edit, edits, exactRows } from "../exact.ts";
import type { AdminRecord } from "../resource.ts";
import { asText, cellOf } from "./columns.ts";
import { isMisfit, type Table } from "./queries.ts";

// The database's own message can quote other rows.
const REASONS = {
  "unique": "Another record already has one of these values",
  "not null": "A field that was left empty needs a value",
  "check": "That would break a rule of the database",
  "foreign key": "That would break a link from another record, or to one",
};

function explain(cause: unknown): never {
  const broken = violatedConstraint(cause);
  if (!broken && !isMisfit(cause)) throw cause;
  throw new HttpError(409, broken ? REASONS[broken] : "A value does not fit its column", { cause });
}

function cellFor(table: Table, name: string, value: unknown, edit: Edit | undefined): unknown {
  const column = table.column(name);
  const json = Object.is(value, edit?.values[name]) ? edit?.json[name] : undefined;
  if (json === undefined) return cellOf(table.db, column, value);
  const asArray = typeof value === "string" && value.startsWith("[") ? JSON.parse(json) : value;
  return cellOf(table.db, column, column.kind === "array" ? asArray : json);
}

export async function insertRow(
  table: Table,
  values: AdminRecord,
  context: Context,
): Promise<unknown> {
  // A column that is left out gets its default.
  const names = Object.keys(values).filter((name) => values[name] !== undefined);
  const cells = names.map((name) => cellFor(table, name, values[name], edits.get(context)));
  const content = names.length === 0 && table.db.dialect !== "mysql"
    ? sql`default values`
    : sql`(${sql.join(names.map((name) => sql.id(name)))}) values (${sql.join(cells)})`;
  return await table.db.exec(sql`insert into ${sql.table(table.name)} ${content}`).catch(explain);
}

/** For the panel it writes only what changed, and only if that is still as the panel just read it. */
export async function updateRow(
  table: Table,
  id: string,
  values: AdminRecord,
  context: Context,
): Promise<unknown> {
  const { db } = table;
  const edit = `${edits.get(context)?.record?.id}` === id ? edits.get(context) : undefined;
  const names = Object.keys(values).filter((name) =>
    !edit || !(name in edit.values) || edit.changed.includes(name) ||
    !Object.is(values[name], edit.values[name])
  );
  if (names.length === 0) return { affectedRows: 0 };
  const changes = names.map((name) =>
    sql`${sql.id(name)} = ${cellFor(table, name, values[name], edit)}`
  );
  const read = edit && exactRows.get(edit.record!);
  const guards = names.filter((name) => read?.table === table.name && name in read.texts).map(
    (name) => {
      const [now, was] = [asText(db, table.column(name)), read!.texts[name]];
      return was === null ? sql`${now} is null` : sql`${now} = ${was}`;
    },
  );
  const where = sql.join([sql`${sql.id(table.key)} = ${id}`, ...guards], sql` and `);
  const result = await db.exec(
    sql`update ${sql.table(table.name)} set ${sql.join(changes)} where ${where}`,
  )
    .catch(explain);
  if (result.affectedRows > 0 || guards.length === 0) return result;
  throw new HttpError(409, "Someone else changed this record just now. Nothing was saved.");
}

export function deleteRow({ db, name, key }: Table, id: string): Promise<unknown> {
  return db.exec(sql`delete from ${sql.table(name)} where ${sql.id(key)} = ${id}`).catch(explain);
}
