import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { withEnvFiles } from "../config/files/mod.ts";
import { loadConfig, setting } from "../config/mod.ts";
import { openDatabase, sqlitePath } from "../db/files/mod.ts";
import type { Database } from "../db/mod.ts";

/** The flags that say which database a command works on, and how it reports. */
export interface DatabaseFlags {
  url?: string;
  data?: string;
  extension?: string[];
  json?: boolean;
}

const DEFAULT_FOLDER = ".data/pglite";

/** `--extension`, which may be repeated or hold a list. */
export function extensionOption(): Option {
  return new Option(
    "--extension <name>",
    "a PGlite extension to load, such as pgcrypto; repeatable",
  )
    .argParser((text, names: string[] = []) => [...names, ...text.split(/\s*,\s*/)]);
}

/** Adds a subcommand that takes {@linkcode DatabaseFlags}. */
export function databaseCommand(parent: Command, usage: string, summary: string): Command {
  return parent.command(usage).description(summary)
    .option(
      "--url <url>",
      "a postgres://, mysql:// or sqlite: URL (default: DATABASE_URL, also from .env)",
    )
    .option("--data <folder>", `the embedded database, without a URL (default: ${DEFAULT_FOLDER})`)
    .addOption(extensionOption())
    .option("--json", "print JSON");
}

/** Bun reads `.env` by itself and Deno does not; both must reach the same database. */
function urlFromEnvironment(): string | undefined {
  const spec = { databaseUrl: setting.text({ optional: true }) };
  return loadConfig(spec, { env: withEnvFiles() }).databaseUrl;
}

/** Runs `work` on the database that the flags name. `ifAbsent` concerns the embedded one. */
export async function withDatabase<Value>(
  flags: DatabaseFlags,
  ifAbsent: "create" | "imagine" | "refuse",
  work: (db: Database) => Promise<Value>,
): Promise<Value> {
  if (flags.url !== undefined && flags.data !== undefined) {
    throw new Error("Give --url or --data, not both");
  }
  // An unset shell variable must not send a command to another database.
  if (flags.url === "") throw new Error("--url is empty");
  let url = flags.data === undefined ? flags.url ?? urlFromEnvironment() : undefined;
  let folder = flags.data ?? DEFAULT_FOLDER;
  const path = url ? sqlitePath(url) : folder;
  if (path !== undefined && path !== ":memory:" && !existsSync(path)) {
    if (ifAbsent === "imagine") [url, folder] = [url && "sqlite::memory:", ":memory:"];
    if (ifAbsent === "refuse") {
      throw new Error(
        `There is no database at ${path}. Give --url or --data, or set DATABASE_URL`,
      );
    }
  }
  const db = await openDatabase({ url, folder, extensions: flags.extension, queryTimeout: "10m" });
  try {
    return await work(db);
  } finally {
    await db.stop();
  }
}

/** Parses a flag or an argument for commander. */
export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

/** A time for a table, in UTC and to the second. */
export function formatTime(ms: number | undefined): string {
  return ms === undefined ? "" : `${new Date(ms).toISOString().slice(0, 19)}Z`;
}
