// What the panel and a table tell each other beside the public interface. It goes by the record and
// by the request, so it still holds when a user's own `get` or `update` wraps the table's.
import type { Context } from "hono";
import type { AdminRecord } from "./resource.ts";

/** A row as its database writes it, which no driver has rounded or shifted. */
export interface ExactRow {
  table: string;
  texts: Readonly<Record<string, string | null>>;
}

/** What an admin is saving. */
export interface Edit {
  /** The record as it is now, unless it is new. */
  record: AdminRecord | undefined;
  /** What the panel passed on. */
  values: AdminRecord;
  changed: readonly string[];
  /** The JSON text to store for a field, which may hold numbers that no JavaScript value can. */
  json: Readonly<Record<string, string>>;
}

export const exactRows: WeakMap<AdminRecord, ExactRow> = new WeakMap();
export const edits: WeakMap<Context, Edit> = new WeakMap();
