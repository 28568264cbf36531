// What each type of field is in each layer. The texts are source code.

export type Dialect = "postgres" | "sqlite";

export interface FieldType {
  sql: Record<Dialect, string>;
  schema: string;
  /** A value for tests. */
  sample: string;
  /** The `type` of its input, or else its component. */
  control: string;
  /** What the admin panel cannot tell from the column. */
  admin?: string;
  /** From a row's value to the model's, and back, with `$` for the value. */
  read?: Partial<Record<Dialect, string>>;
  write?: Partial<Record<Dialect, string>>;
}

const TEXT = { postgres: "text", sqlite: "text" };
const both = (code: string): Record<Dialect, string> => ({ postgres: code, sqlite: code });

export const FIELD_TYPES: Record<string, FieldType> = {
  string: { sql: TEXT, schema: "Line", sample: '"<b>Tea</b>"', control: "text" },
  text: {
    sql: TEXT,
    schema: "Paragraphs",
    sample: '"Two\\nlines"',
    control: "TextArea",
    admin: 'kind: "longText"',
  },
  email: { sql: TEXT, schema: "z.email().max(254)", sample: '"eva@example.com"', control: "email" },
  url: { sql: TEXT, schema: "WebAddress", sample: '"https://example.com/"', control: "url" },
  integer: { sql: both("integer"), schema: "z.int32()", sample: "7", control: "number" },
  float: {
    sql: { postgres: "double precision", sqlite: "real" },
    schema: "z.number()",
    sample: "1.5",
    control: "number",
  },
  decimal: {
    sql: { postgres: "numeric", sqlite: "text" },
    schema: "Decimal",
    sample: '"19.90"',
    control: "number",
  },
  boolean: {
    sql: both("boolean"),
    schema: "z.boolean()",
    sample: "true",
    control: "Checkbox",
    admin: "filter: true",
    read: { sqlite: "Boolean($)" },
    write: { sqlite: "Number($)" },
  },
  date: {
    sql: both("date"),
    schema: "Day",
    sample: '"2030-12-31"',
    control: "date",
    admin: "filter: true",
  },
  datetime: {
    sql: { postgres: "timestamptz", sqlite: "datetime" },
    schema: "Instant",
    sample: '"2030-12-31T09:30:00.000Z"',
    control: "datetime-local",
    read: both("new Date($).toISOString()"),
    write: both("new Date($).toISOString()"),
  },
  json: {
    sql: { postgres: "jsonb", sqlite: "text" },
    schema: "Json",
    sample: '{ tags: ["a"] }',
    control: "TextArea",
    admin: 'kind: "longText"',
    read: { postgres: "$ as Json", sqlite: "JSON.parse($) as Json" },
    write: both("JSON.stringify($)"),
  },
};

export const ALIASES: Record<string, string> = {
  int: "integer",
  number: "float",
  bool: "boolean",
  timestamp: "datetime",
  belongs_to: "references",
};
