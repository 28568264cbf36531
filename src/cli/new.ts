import { basename, resolve } from "node:path";
import { type Command, Option } from "commander";
import { DEFAULT_FIELDS, moduleSpec } from "./scaffold/module/fields.ts";
import { moduleFiles } from "./scaffold/module/files.ts";
import { namesOf, registration } from "./scaffold/module/names.ts";
import { SHARED_FILES } from "./scaffold/module/shared.ts";
import { knownTables } from "./scaffold/module/tables.ts";
import type { Dialect } from "./scaffold/module/types.ts";
import { entries } from "./scaffold/project/entries.ts";
import { manifests } from "./scaffold/project/manifests.ts";
import { manual } from "./scaffold/project/manual.ts";
import { commandsOf, type Target } from "./scaffold/project/plan.ts";
import { sources } from "./scaffold/project/sources.ts";
import { templates } from "./scaffold/project/templates.ts";
import { writeNew } from "./scaffold/write.ts";
import { ownSource, sourceOf } from "./source.ts";
import { print } from "./terminal.ts";

interface Flags {
  from?: string;
  target: Target;
  database?: Dialect;
}

async function create(folder: string, { from, target, database }: Flags): Promise<void> {
  if (target === "workers" && database === "postgres") {
    throw new Error("A Worker is written for D1, whose SQL is SQLite's: leave --database out");
  }
  const dialect = database ?? (target === "workers" ? "sqlite" : "postgres");
  const source = from === undefined ? ownSource() : sourceOf(from);
  const plan = { name: basename(resolve(folder)), target, dialect, source };
  const sample = moduleSpec(namesOf("notes"), DEFAULT_FIELDS, dialect, knownTables({}));
  writeNew(folder, {
    ...manifests(plan),
    ...manual(plan),
    ...sources(plan),
    ...entries(plan),
    ...templates(plan),
    ...SHARED_FILES,
    ...moduleFiles(sample, "001", []),
    "src/modules/mod.ts": `// Every export is a module of the application.\n${
      registration(sample)
    }`,
  });
  const { install, run } = commandsOf(plan);
  await print(`Created ${folder}. In that folder, run:

  ${install}
  ${run("start")}

For an admin, first run: ${run("create-admin", "you@example.com")}`);
}

/** Adds `keelson new`. */
export function define(command: Command): void {
  const target = new Option("--target <runtime>", "where it runs");
  const database = new Option(
    "--database <kind>",
    "on Bun or Deno: PGlite and PostgreSQL (the default), or SQLite",
  );
  command
    .argument("<name>", "the folder to write the application in")
    .addOption(target.choices(["bun", "deno", "workers"]).default("bun"))
    .addOption(database.choices(["postgres", "sqlite"]))
    .option(
      "--from <source>",
      "where to get Keelson: jsr:, npm:, a path or a git URL (default: where this copy is from)",
    )
    .action(create);
}
