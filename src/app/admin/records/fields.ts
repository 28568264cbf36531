// What each field of a resource is, from all that is known of it, and its value as text.
import { jsonSchemaOf } from "../../../internal/mod.ts";
import { exactRows } from "../exact.ts";
import {
  type AdminChoice,
  type AdminField,
  type AdminRecord,
  type AdminResource,
  labelOf,
} from "../resource.ts";

export interface Field extends Omit<AdminField, "choices"> {
  name: string;
  label: string;
  choices?: readonly AdminChoice[];
  /** The JSON types that the schema takes: none if it takes any, and unknown if it cannot say. */
  types?: readonly string[];
}

interface JsonSchema {
  type?: string | string[];
  format?: string;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
}

const INSTANT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(\.\d{1,3})?\d*)?Z?$/;

function branches(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const own = root.$defs?.[schema.$ref?.split("/").at(-1) ?? ""] ?? schema;
  return (own.anyOf ?? own.oneOf)?.flatMap((part) => part.$ref ? part : branches(part, root)) ??
    [own];
}

function fromSchema(parts: JsonSchema[]): Partial<Field> {
  const types = parts.flatMap(({ type, $ref }) => type ?? ($ref ? "object" : []));
  const given = parts.filter(({ type }) => type !== "null");
  const isChoice = given.length > 0 && given.every((part) => part.enum);
  return {
    types,
    ...isChoice && { choices: choicesOf(given.flatMap((part) => part.enum!).map(String)) },
    ...types.some((type) => type === "array" || type === "object") && { format: "json" },
    ...given[0]?.format === "date" && { format: "date" },
    ...given.length === 1 && given[0].type === "boolean" && { kind: "checkbox" },
  };
}

function fromValue(value: unknown): AdminField {
  if (value instanceof Date) return { format: "dateTime" };
  if (typeof value === "boolean") return { kind: "checkbox" };
  return typeof value === "object" && value !== null ? { format: "json" } : {};
}

function choicesOf(choices: AdminField["choices"]): AdminChoice[] | undefined {
  return choices?.map((one) => typeof one === "string" ? { value: one, label: one } : one);
}

/** What a field says of itself wins over its column, that over its schema, and that over `samples`. */
export async function fieldsOf(
  resource: AdminResource,
  samples: readonly AdminRecord[] = [],
): Promise<Field[]> {
  const described = await resource.describe?.() ?? {};
  const root: JsonSchema = resource.schema && jsonSchemaOf(resource.schema, "input") || {};
  const objects = branches(root, root).filter(({ properties }) => properties);
  return Object.entries(resource.fields).map(([name, own]) => {
    const parts = objects.flatMap(({ properties }) => properties![name] ?? []);
    const sample = samples.find((record) => !exactRows.has(record) && record[name] !== null);
    const field = {
      ...fromValue(sample?.[name]),
      ...parts.length > 0 && fromSchema(parts.flatMap((part) => branches(part, root))),
      ...described[name],
      ...own,
    };
    // The schema would drop what was typed there.
    const readOnly = field.readOnly || (objects.length > 0 && parts.length === 0);
    return {
      ...field,
      name,
      readOnly,
      label: labelOf(name, own),
      choices: choicesOf(field.choices),
    };
  });
}

/** As a browser would send it back: it changes line ends, and drops the zeros of a time. */
export function normalText({ kind, format }: Field, text: string): string {
  if (kind === "checkbox" && text !== "") return `${!/^(0|false|off|no)$/i.test(text)}`;
  const [, day, time, seconds = "00", fraction = ""] =
    format === "dateTime" && INSTANT.exec(text) || [];
  if (day) {
    return `${day}T${time}${`:${seconds}${fraction.replace(/\.?0*$/, "")}`.replace(/^:00$/, "")}`;
  }
  return text.replace(/\r\n?/g, "\n").replaceAll("\0", "\uFFFD").toWellFormed();
}

function plainText({ format }: Field, value: unknown): string {
  if (value instanceof Date) return value.toJSON()?.slice(0, format === "date" ? 10 : 24) ?? "";
  if (typeof value !== "object" || value === null) return `${value ?? ""}`;
  return JSON.stringify(value, (_, inner) => typeof inner === "bigint" ? `${inner}` : inner);
}

/** The text of a record's field, as its control holds it. */
export function textOf(field: Field, record: AdminRecord | undefined): string {
  if (!record || field.kind === "password") return "";
  const exact = exactRows.get(record)?.texts[field.name];
  return normalText(
    field,
    exact === undefined ? plainText(field, record[field.name]) : exact ?? "",
  );
}

/** The same, for reading. */
export function shownText(field: Field, record: AdminRecord): string {
  const [text, value] = [textOf(field, record), record[field.name]];
  if (field.kind === "checkbox") return text && (text === "true" ? "Yes" : "No");
  if (field.format === "dateTime" && INSTANT.test(text)) return text.replace(INSTANT, "$1 $2 UTC");
  const isWords = Array.isArray(value) && value.every((item) => typeof item === "string");
  return field.choices?.find(({ value }) => value === text)?.label ??
    (isWords ? value.join(", ") : text);
}
