// A Worker's D1 database from the command line. wrangler has the login and knows where it is.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { D1Binding } from "../db/mod.ts";

const WRANGLER = "node_modules/wrangler/bin/wrangler.js";
const TEXT_OR_PARAMETER = /'[^']*'|"[^"]*"|--.*|[?$](\d+)|\?/g;

function literalOf(value: unknown): string {
  if (value === null || typeof value === "number") return `${value}`;
  return `'${String(value).replaceAll("'", "''")}'`;
}

/** wrangler takes no parameters. */
function inlined(sql: string, values: unknown[]): string {
  let next = 0;
  return sql.replace(TEXT_OR_PARAMETER, (found, number) => {
    return /^[?$]/.test(found) ? literalOf(values[number ? number - 1 : next++]) : found;
  });
}

function execute(where: string, statements: string[]): unknown {
  if (!existsSync(WRANGLER)) {
    throw new Error("Run this in the folder of a Worker, after npm install");
  }
  const command = `--command=${statements.join("\n;\n")}`;
  const args = [WRANGLER, "d1", "execute", "DB", `--${where}`, "--json", command];
  const { status, stdout, stderr, error } = spawnSync("node", args, { encoding: "utf8" });
  if (status === 0) return JSON.parse(stdout.slice(stdout.search(/^\[/m)));
  throw error ?? new Error(`wrangler failed: ${`${stdout}${stderr}`.trim()}`);
}

/** The binding `DB` of the Worker in this folder. Its statements say no count of changed rows. */
export function wranglerBinding(where: "local" | "remote"): D1Binding {
  return {
    prepare: (sql) => ({ bind: (...values: unknown[]) => inlined(sql, values) }),
    batch: (statements) => new Promise((resolve) => resolve(execute(where, statements))),
  };
}
