import { type AnyDatabase, isUniqueViolation, sql } from "../../db/mod.ts";
import { checkOptions, checkText } from "../../internal/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { type AdminQuery, type AdminRecord, type AdminResource, checkFields } from "./resource.ts";

/** Options for {@linkcode tableResource}. */
export interface TableResourceOptions extends Pick<AdminResource, "label" | "fields" | "schema"> {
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
}

/** SQL's classes for a value that does not fit its type, and for a broken constraint. */
function faultClass(error: unknown): string | undefined {
  const { sqlState, code } = error as { sqlState?: string; code?: string };
  return /^2[23]/.exec(sqlState ?? code ?? "")?.[0];
}

function explain(cause: unknown): never {
  if (!faultClass(cause)) throw cause;
  // The database's own message can quote other rows.
  const message = isUniqueViolation(cause)
    ? "Another record already has one of these values"
    : faultClass(cause) === "22"
    ? "A value does not fit its column"
    : "That would break a rule of the database, such as a link from another record";
  throw new HttpError(409, message, { cause });
}

/** A table as a resource of the admin panel. The search looks in every field, in any letter case. */
export function tableResource(options: TableResourceOptions): AdminResource {
  const known = ["db", "table", "name", "label", "key", "fields", "schema", "create"] as const;
  const { db, label, fields, schema, key = "id" } = checkOptions("tableResource", options, known);
  const { name = options.table, create = true } = options;
  checkFields(name, fields);
  if (Object.values(fields).some(({ kind }) => kind === "password")) {
    throw new TypeError("A table would store a password as it was typed: write your own resource");
  }
  const table = sql.table(checkText("table", options.table));
  const id = sql.id(checkText("key", key));
  const columns = Object.keys(fields).map((column) => sql.id(column));
  const others = Object.keys(fields).filter((column) => column !== "id").map((one) => sql.id(one));
  const select = sql`select ${sql.join([sql`${id} as id`, ...others])} from ${table}`;
  const textType = sql.raw(db.driver.dialect === "mysql" ? "char" : "text");

  function list({ search, sort = key, descending, page, size }: AdminQuery) {
    const pattern = `%${search.replace(/[!%_]/g, "!$&")}%`;
    const tests = columns.map((column) =>
      sql`lower(cast(${column} as ${textType})) like lower(${pattern}) escape '!'`
    );
    const where = search ? sql`where ${sql.join(tests, sql` or `)}` : sql``;
    const order = sql`${sql.id(sort)} ${sql.raw(descending ? "desc" : "asc")}, ${id}`;
    return db.page(sql<AdminRecord>`${select} ${where} order by ${order}`, { page, size });
  }

  async function get(value: string): Promise<AdminRecord | undefined> {
    const rows = await db.all(sql<AdminRecord>`${select} where ${id} = ${value}`)
      .catch((error) => faultClass(error) === "22" ? [] : Promise.reject(error));
    // MySQL would take "7x" for 7.
    return rows.find((row) => String(row.id) === value);
  }

  function insert(values: AdminRecord): Promise<unknown> {
    const names = Object.keys(values);
    const cells = names.map((column) =>
      values[column] === undefined ? sql`default` : values[column]
    );
    return db.exec(sql`insert into ${table} (${sql.join(names.map((one) => sql.id(one)))})
      values (${sql.join(cells)})`).catch(explain);
  }

  function update(value: string, values: AdminRecord): Promise<unknown> {
    const changes = Object.entries(values)
      .map(([column, cell]) => sql`${sql.id(column)} = ${cell ?? null}`);
    return db.exec(sql`update ${table} set ${sql.join(changes)} where ${id} = ${value}`)
      .catch(explain);
  }

  return {
    name,
    label,
    fields,
    schema,
    list,
    get,
    create: schema && create ? insert : undefined,
    update: schema && update,
    delete: (value) => db.exec(sql`delete from ${table} where ${id} = ${value}`).catch(explain),
  };
}
