import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context } from "hono";
import type { Page } from "../../db/mod.ts";
import { checkFunction, checkOneOf, checkOptions, checkSchema } from "../../internal/mod.ts";
import { checkSlug } from "../module.ts";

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
}

/** Which records to list. */
export interface AdminQuery {
  /** Text to look for, or empty. */
  search: string;
  /** One of the listed fields, if the admin chose one. */
  sort: string | undefined;
  /** Whether to sort from the greatest down. */
  descending: boolean;
  /** Counting from 1. */
  page: number;
  /** Records a page. */
  size: number;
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
  /** One page of records. */
  list(query: AdminQuery): Page<AdminRecord> | Promise<Page<AdminRecord>>;
  /** One record, if there is one of this id. The id is any text that an admin typed. */
  get(id: string): AdminRecord | undefined | Promise<AdminRecord | undefined>;
  /** Given the fields that can be edited, with `undefined` for an optional one left empty. */
  create?(values: AdminRecord, context: Context): unknown;
  /** Given the same, for a record that `get` has just found. */
  update?(id: string, values: AdminRecord, context: Context): unknown;
  /** Called after the admin has confirmed. */
  delete?(id: string, context: Context): unknown;
}

const KINDS = ["text", "longText", "number", "checkbox", "password"];
const SECRET_NAME = /passw|pwd|secret/i;

/** `created_at` and `createdAt` are both "Created at". */
export function labelOf(name: string, { label }: { label?: string }): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/[_-]+/g, " ").toLowerCase();
  return label ?? words.replace(/^./, (first) => first.toUpperCase());
}

export function listedFields({ fields }: Pick<AdminResource, "fields">): string[] {
  return Object.keys(fields).filter((name) => !/longText|password/.test(fields[name].kind ?? ""));
}

export function checkFields(owner: string, fields: AdminResource["fields"]): void {
  for (const [name, field] of Object.entries(fields ?? {})) {
    const path = `${owner}.${name}`;
    const { kind = "text" } = checkOptions(path, field, ["label", "hint", "kind", "readOnly"]);
    if (checkOneOf(`${path}.kind`, kind, KINDS) === "password" || !SECRET_NAME.test(name)) continue;
    throw new TypeError(`${path} looks like a secret, which the admin panel never shows`);
  }
  if (listedFields({ fields: fields ?? {} }).length > 0) return;
  throw new TypeError(`${owner} needs a field that can be listed`);
}

export function checkResource(resource: AdminResource): AdminResource {
  const name = checkSlug("An admin resource's name", resource?.name);
  checkFields(name, resource.fields);
  checkFunction(`${name}.list`, resource.list);
  checkFunction(`${name}.get`, resource.get);
  if (resource.create || resource.update) checkSchema(`${name}.schema`, resource.schema!);
  return resource;
}
