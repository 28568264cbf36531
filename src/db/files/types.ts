import { checkOptions } from "../../internal/mod.ts";
import type { Database } from "../mod.ts";
import { loadPackage } from "./packages.ts";

/** Options for {@linkcode generateTypes}. */
export interface GenerateTypesOptions {
  /** The folder whose `kysely-codegen` is used. Default: `"."`. */
  project?: string;
  /** Names tables and columns as Kysely's `CamelCasePlugin` does. Default: false. */
  camelCase?: boolean;
}

interface Codegen {
  generate(options: object): Promise<string>;
  PostgresDialect: new (options: object) => object;
  MysqlDialect: new () => object;
  SqliteDialect: new () => { adapter: { scalars: Record<string, unknown> } };
}

/** The types must say what the drivers return: text for 64-bit integers and for dates. */
async function dialectOptions(codegen: Codegen, db: Database<unknown>): Promise<object> {
  if (db.dialect === "postgres") {
    return { dialect: new codegen.PostgresDialect({ dateParser: "string" }) };
  }
  if (db.dialect === "mysql") {
    const typeMapping = { bigint: "string", date: "string" };
    return { dialect: new codegen.MysqlDialect(), typeMapping };
  }
  const tables = await db.query.withoutPlugins().introspection.getTables();
  const declared = tables.flatMap(({ columns }) => columns.map((c) => c.dataType.toLowerCase()));
  const typeMapping = Object.fromEntries(declared.map((name) => [name, sqliteType(name)]));
  const dialect = new codegen.SqliteDialect();
  // Only the types that the dialect knows are mapped.
  for (const name of declared) dialect.adapter.scalars[name] ??= dialect.adapter.scalars.any;
  return { dialect, typeMapping };
}

/** A SQLite column may be declared as anything, and its name decides what it holds. */
function sqliteType(declared: string): string {
  if (declared.includes("int")) return "number";
  if (/char|clob|text|date|time|json|uuid/.test(declared)) return "string";
  if (declared.includes("blob")) return "Uint8Array";
  return /real|floa|doub|num|dec|bool/.test(declared) ? "number" : "unknown";
}

/**
 * TypeScript for the tables that `db` has now, less Keelson's own. It exports the interface `DB`,
 * for `new Database<DB>()`. The project must have `kysely-codegen` and `typescript` installed.
 */
export async function generateTypes<Schema>(
  db: Database<Schema>,
  options: GenerateTypesOptions = {},
): Promise<string> {
  const { project = ".", camelCase } = checkOptions("generateTypes", options, [
    "project",
    "camelCase",
  ]);
  const install = "--save-dev kysely-codegen typescript";
  const codegen = loadPackage("kysely-codegen", project, install) as Codegen;
  return await codegen.generate({
    db: db.query.withoutPlugins(),
    ...await dialectOptions(codegen, db as Database<unknown>),
    excludePattern: "keelson_*",
    camelCase,
    outFile: null,
  });
}
