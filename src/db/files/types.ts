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
  const mysql = db.driver.dialect === "mysql";
  return await codegen.generate({
    db: db.query.withoutPlugins(),
    // The types must say what the drivers return: text for 64-bit integers and for dates.
    dialect: mysql
      ? new codegen.MysqlDialect()
      : new codegen.PostgresDialect({ dateParser: "string" }),
    typeMapping: mysql ? { bigint: "string", date: "string" } : undefined,
    excludePattern: "keelson_*",
    camelCase,
    outFile: null,
  });
}
