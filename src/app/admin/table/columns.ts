// The types of a table's columns, and for each a text that reads back as the same value.
import { type AnyDatabase, sql } from "../../../db/mod.ts";
import { decodeHex } from "../../../internal/mod.ts";
import { HttpError } from "../../../web/mod.ts";

export type Sql = ReturnType<typeof sql>;

const KINDS = {
  array: /\[\]$/,
  json: /^jsonb?$/,
  boolean: /^(bool|tinyint\(1\))/,
  date: /^date$/,
  instant: /^timestamp with time zone$/,
  timestamp: /^(timestamp|datetime)/,
  number: /^((small|big|tiny|medium)?int(eger)?|numeric|decimal|real|double|float)\b/,
  bytes: /^bytea$|blob|binary/,
  text: /char|text/,
  other: /^/,
};

export interface Column {
  name: string;
  kind: keyof typeof KINDS;
  /** Its SQL type. On PostgreSQL it has no length, to which a cast would cut a text in silence. */
  type: string;
  notNull: boolean;
}

interface Found {
  name: string;
  type: string;
  required: unknown;
}

function catalogQuery({ dialect }: AnyDatabase, table: string) {
  const parts = table.split(".");
  if (dialect === "sqlite") {
    return sql<Found>`select name, type, "notnull" as required from pragma_table_xinfo(${
      parts.at(-1)
    })`;
  }
  if (dialect === "mysql") {
    return sql<Found>`select column_name as name, cast(column_type as char) as type,
        is_nullable = 'NO' as required
      from information_schema.columns where table_name = ${parts.at(-1)}
        and table_schema = coalesce(${parts.at(-2) ?? null}, database())`;
  }
  const quoted = parts.map((part) => `"${part.replaceAll('"', '""')}"`).join(".");
  return sql<Found>`select attname::text as name, attnotnull as required,
      format_type(coalesce(nullif(typbasetype, 0), atttypid), -1) as type
    from pg_attribute join pg_type on pg_type.oid = atttypid
    where attrelid = ${quoted}::text::regclass and attnum > 0`;
}

export async function readColumns(db: AnyDatabase, table: string): Promise<Column[]> {
  return (await db.all(catalogQuery(db, table))).map(({ name, type, required }) => {
    const [kind] = Object.entries(KINDS).find(([, pattern]) => pattern.test(type.toLowerCase()))!;
    return { name, type, kind: kind as Column["kind"], notNull: Number(required) === 1 };
  });
}

/** The column as text: JSON for an array, and ISO 8601 in UTC for a time, whatever the session's zone. */
export function asText({ dialect }: AnyDatabase, { name, kind, type }: Column): Sql {
  const column = sql.id(name);
  if (dialect !== "postgres") {
    if (kind === "bytes") return sql`hex(${column})`;
    return sql`cast(${column} as ${sql.raw(dialect === "mysql" ? "char" : "text")})`;
  }
  if (kind === "instant") return sql`(to_jsonb(${column} at time zone 'UTC') #>> '{}')`;
  if (kind === "date" || kind === "timestamp") return sql`(to_jsonb(${column}) #>> '{}')`;
  if (kind !== "array") return sql`${column}::text`;
  // The drivers give these as text too, since a number cannot hold them.
  const items = /^(bigint|numeric)/.test(type) ? sql`${column}::text[]` : column;
  return sql`to_jsonb(${items})::text`;
}

function arrayLiteral(items: unknown[], ofJson: boolean): string {
  const written = items.map((item) => {
    if (item === null || item === undefined) return "null";
    if (Array.isArray(item) && !ofJson) return arrayLiteral(item, false);
    const isJson = ofJson || (typeof item === "object" && !(item instanceof Date));
    const text = isJson
      ? JSON.stringify(item)
      : item instanceof Date
      ? item.toISOString()
      : `${item}`;
    return `"${text.replace(/["\\]/g, "\\$&")}"`;
  });
  return `{${written.join(",")}}`;
}

function textFor({ dialect }: AnyDatabase, { kind, type }: Column, value: unknown): unknown {
  if (kind === "array" && Array.isArray(value)) return arrayLiteral(value, type.startsWith("json"));
  const text = value instanceof Date ? value.toISOString() : value;
  if (typeof text !== "string") {
    const isJson = kind === "json" || (typeof text === "object" && !(text instanceof Uint8Array));
    return isJson ? JSON.stringify(text) : text;
  }
  if (kind === "bytes" && dialect !== "postgres") {
    if (/^([\da-f]{2})*$/i.test(text)) return decodeHex(text);
    throw new HttpError(409, "Bytes are written as pairs of hexadecimal digits");
  }
  if (kind === "date") return text.replace(/T00:00:00(\.0+)?Z$/, "");
  if (kind !== "timestamp" || dialect === "postgres") return text;
  // SQLite compares times as text, so all must have one length.
  return dialect === "mysql" ? text.replace(/Z$/, "") : text.replace(/(:\d\d:\d\d)Z$/, "$1.000Z");
}

/** A value for the column. PostgreSQL gets it as text, which its two drivers treat alike. */
export function cellOf(db: AnyDatabase, column: Column, value: unknown): unknown {
  if (value === undefined || value === null) {
    return column.notNull && column.kind === "text" ? "" : null;
  }
  const text = textFor(db, column, value);
  if (db.dialect !== "postgres" || typeof text !== "string") return text;
  return sql`${text}::text::${sql.raw(column.type)}`;
}
