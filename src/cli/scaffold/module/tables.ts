// The project's tables, as far as their `create table` tells. No database is needed, so a module
// can be generated before anything is installed.
import type { MigrationFiles } from "../../../db/mod.ts";
import { decodeText } from "../../../internal/mod.ts";

export interface KnownColumn {
  name: string;
  /** The rest of its definition. */
  definition: string;
  /** Whether an insert must give it. */
  required: boolean;
  references: string | undefined;
}

export interface KnownTable {
  name: string;
  columns: KnownColumn[];
}

export const ACCOUNTS: KnownTable = { name: "accounts", columns: [] };
export const OWNER_NAMES: readonly string[] = ["owner", "user", "author", "account"];

const CREATE = /create table (?:if not exists )?"?(\w+)"?\s*\(([^]*?)\)\s*(?:strict\s*)?(?:;|$)/gi;
const CONSTRAINT = /^(constraint|primary|unique|foreign|check)\b/i;

function columnOf(text: string): KnownColumn[] {
  const [, name, rest] = /^"?(\w+)"?\s+([^]*)$/.exec(text) ?? [];
  if (!name || CONSTRAINT.test(text)) return [];
  const definition = rest.toLowerCase();
  const required = /not null/.test(definition) &&
    !/\b(default|generated|serial)\b(?!')/.test(definition);
  // The first release gave `owner_id` no foreign key.
  const references = /references "?(\w+)/.exec(definition)?.[1] ??
    (name === "owner_id" ? "accounts" : undefined);
  return [{ name, definition: rest, required, references }];
}

export function knownTables(migrations: MigrationFiles): Map<string, KnownTable> {
  const tables = new Map([[ACCOUNTS.name, ACCOUNTS]]);
  for (const file of Object.keys(migrations).filter((name) => !/down\.sql$/.test(name)).sort()) {
    const text = decodeText(migrations[file]).replace(/--.*/g, "");
    for (const [, name, body] of text.matchAll(CREATE)) {
      const parts = body.split(/,(?![^(]*\))/).map((part) => part.trim());
      tables.set(name, { name, columns: parts.flatMap(columnOf) });
    }
  }
  return tables;
}

/** The column that makes each row one account's own, if there is one. */
export function ownerColumn({ columns }: KnownTable): string | undefined {
  return columns.find(({ name, references, required }) =>
    required && references === "accounts" && OWNER_NAMES.includes(name.replace(/_id$/, ""))
  )?.name;
}

/** The column by which a row is chosen. */
export function labelColumn(table: KnownTable): string {
  if (table === ACCOUNTS) return "name";
  const isText = ({ definition, references }: KnownColumn): boolean =>
    /^(text|varchar)/i.test(definition) && !references;
  const texts = table.columns.filter(isText);
  return (texts.find(({ name }) => name === "name" || name === "title") ?? texts[0])?.name ?? "id";
}
