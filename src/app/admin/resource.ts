import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context } from "hono";
import type { Page } from "../../db/mod.ts";
import {
  checkFunction,
  checkOneOf,
  checkOptions,
  checkSchema,
  inWords,
} from "../../internal/mod.ts";
import { checkSlug } from "../names.ts";

/** A record's values by field. One that is listed also has an `id`. */
export type AdminRecord = Readonly<Record<string, unknown>>;

/** A field that the panel shows. It shows no other. */
export interface AdminField {
  /** Default: the field's name, in words. */
  label?: string;
  /** A line of help in the form. */
  hint?: string;
  /** Its control. `longText` is left out of lists, and a `password` is only ever written. */
  kind?: "text" | "longText" | "number" | "checkbox" | "password";
  /** Shown, and never edited. */
  readOnly?: boolean;
  /** What its text stands for. A time is in UTC. Default: what its column or its schema says. */
  format?: "date" | "dateTime" | "json";
  /** What can be chosen. Default: the values of its schema, if that is an enum. */
  choices?: readonly (string | AdminChoice)[];
  /** The resource whose id it holds. Such a record is shown and chosen by its first field. */
  references?: string;
  /** Whether the list can be filtered by it. */
  filter?: boolean;
}

/** One value that a field can have. */
export interface AdminChoice {
  /** What is stored. */
  readonly value: string;
  /** What is shown. */
  readonly label: string;
}

/** What a field must hold for its record to be listed. */
export interface AdminFilter {
  /** This value: a boolean for a checkbox, and otherwise text. */
  equals?: string | boolean;
  /** For a date, this day or a later one, as `2030-12-31`. */
  from?: string;
  /** This day or an earlier one. */
  to?: string;
}

/** Something to do to the records that are ticked in the list. */
export interface AdminAction {
  /** Default: its name, in words. */
  readonly label?: string;
  /** Given the ids of records that `get` has just found. */
  run(ids: readonly string[], context: Context): unknown;
}

/** Which records to list. */
export interface AdminQuery {
  /** Text to look for, or empty. */
  search: string;
  /** One of the listed fields, if the admin chose one. Otherwise the newest should come first. */
  sort: string | undefined;
  /** Whether to sort from the greatest down. */
  descending: boolean;
  /** Counting from 1. */
  page: number;
  /** Records a page. */
  size: number;
  /** By field, those of the filters that the admin has set. */
  filters?: Readonly<Record<string, AdminFilter>>;
}

/** Records that the admin panel manages. To refuse a change, throw an `HttpError` of 4xx. */
export interface AdminResource {
  /** Its place under `/admin`. */
  readonly name: string;
  /** Default: its name, in words. */
  readonly label?: string;
  /** What is shown, in order. */
  readonly fields: Readonly<Record<string, AdminField>>;
  /** Checks the form. Without it, nothing can be created or edited. */
  readonly schema?: StandardSchemaV1<unknown, object>;
  /** Bulk actions, by name. With `delete`, deleting is one too. */
  readonly actions?: Readonly<Record<string, AdminAction>>;
  /** What is known of the fields only at run time, such as their columns' types. `fields` wins. */
  describe?(): Promise<Readonly<Record<string, AdminField>>>;
  /** One page of records. */
  list(query: AdminQuery): Page<AdminRecord> | Promise<Page<AdminRecord>>;
  /** One record, if there is one of this id. The id is any text that an admin typed. */
  get(id: string): AdminRecord | undefined | Promise<AdminRecord | undefined>;
  /** Given the fields that can be edited, with `undefined` for an optional one left empty. */
  create?(values: AdminRecord, context: Context): unknown;
  /** Given the same, for a record that `get` has just found, and the fields that the admin changed. */
  update?(id: string, values: AdminRecord, context: Context, changed?: readonly string[]): unknown;
  /** Called after the admin has confirmed. Without it, nothing can be deleted. */
  delete?(id: string, context: Context): unknown;
}

const KINDS = ["text", "longText", "number", "checkbox", "password"];
const FIELD_OPTIONS = [
  ...["label", "hint", "kind", "readOnly"] as const,
  ...["format", "choices", "references", "filter"] as const,
];
const SECRET_NAME = /passw|pwd|secret/i;

export function labelOf(name: string, { label }: { label?: string }): string {
  return label ?? inWords(name);
}

export function listedFields({ fields }: Pick<AdminResource, "fields">): string[] {
  return Object.keys(fields).filter((name) => !/longText|password/.test(fields[name].kind ?? ""));
}

export function checkFields(owner: string, fields: AdminResource["fields"]): void {
  for (const [name, field] of Object.entries(fields ?? {})) {
    const path = `${owner}.${name}`;
    const { kind = "text", format = "json" } = checkOptions(path, field, FIELD_OPTIONS);
    checkOneOf(`${path}.format`, format, ["date", "dateTime", "json"]);
    if (checkOneOf(`${path}.kind`, kind, KINDS) === "password" || !SECRET_NAME.test(name)) continue;
    throw new TypeError(`${path} looks like a secret, which the admin panel never shows`);
  }
  if (listedFields({ fields: fields ?? {} }).length > 0) return;
  throw new TypeError(`${owner} needs a field that can be listed`);
}

export function checkResource(
  resource: AdminResource,
  all: readonly AdminResource[],
): AdminResource {
  const name = checkSlug("An admin resource's name", resource?.name);
  checkFields(name, resource.fields);
  checkFunction(`${name}.list`, resource.list);
  checkFunction(`${name}.get`, resource.get);
  if (resource.create || resource.update) checkSchema(`${name}.schema`, resource.schema!);
  for (const [action, { run }] of Object.entries(resource.actions ?? {})) {
    checkFunction(`${name}.actions.${action}.run`, run);
  }
  for (const [field, { references }] of Object.entries(resource.fields)) {
    if (references === undefined) continue;
    checkOneOf(`${name}.${field}.references`, references, all.map((other) => other.name));
  }
  return resource;
}
