import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { messageOf } from "../core/mod.ts";
import { readMigrations } from "../db/files/mod.ts";
import { decodeText } from "../internal/mod.ts";
import { DEFAULT_FIELDS, moduleSpec, TYPE_NAMES } from "./scaffold/module/fields.ts";
import { moduleFiles } from "./scaffold/module/files.ts";
import { namesOf, registration } from "./scaffold/module/names.ts";
import { SHARED_FILES } from "./scaffold/module/shared.ts";
import { knownTables } from "./scaffold/module/tables.ts";
import { writeNew } from "./scaffold/write.ts";
import { extensionOption } from "./database.ts";
import { print, printWarning } from "./terminal.ts";
import { dialectOfProject, TYPES, writeTypes } from "./types.ts";

const MODULE_LIST = "src/modules/mod.ts";
const MIGRATIONS = "migrations";

function nextMigration(): string {
  const numbers = readdirSync(MIGRATIONS).flatMap((name) => /^\d+/.exec(name) ?? []);
  const latest = numbers.sort((a, b) => Number(a) - Number(b)).at(-1) ?? "000";
  return `${Number(latest) + 1}`.padStart(latest.length, "0");
}

async function addModule(name: string, fields: string[]): Promise<void> {
  const names = namesOf(name);
  if (!existsSync(MODULE_LIST) || !existsSync(MIGRATIONS)) {
    throw new Error(`Run this in the folder of an application, which has ${MODULE_LIST}`);
  }
  const dialect = dialectOfProject() === "sqlite" ? "sqlite" : "postgres";
  const tables = knownTables(await readMigrations(MIGRATIONS));
  const spec = moduleSpec(names, fields.length > 0 ? fields : DEFAULT_FIELDS, dialect, tables);
  const list = decodeText(readFileSync(MODULE_LIST));
  const others = Array.from(list.matchAll(/^export .*"\.\/([\w-]+)\/module/gm), ([, slug]) => slug);
  const files = {
    ...Object.fromEntries(Object.entries(SHARED_FILES).filter(([path]) => !existsSync(path))),
    ...moduleFiles(spec, nextMigration(), others),
  };
  writeNew(".", files);
  writeFileSync(MODULE_LIST, list.replace(/(?<=.)$/, "\n") + registration(names));
  await print(
    [...Object.keys(files).map((path) => `Wrote ${path}`), `Added it to ${MODULE_LIST}`].join("\n"),
  );
  if (!spec.owner) {
    await print("It has no owner:references, so every user who is logged in has every record.");
  }
  await writeTypes({}).catch((error) => {
    printWarning(`${TYPES} is out of date: ${messageOf(error)}\nThen run: keelson generate types`);
  });
}

/** Adds `keelson generate module` and `keelson generate types`. */
export function define(command: Command): void {
  command.command("module <name> [fields...]")
    .description("add pages, an API, a migration, an admin resource and tests for some fields")
    .addHelpText(
      "after",
      `\nA field is NAME:TYPE, with ? after it if it is optional. The types are\n${TYPE_NAMES}.`,
    )
    .action(addModule);
  command.command("types")
    .description("write the types of the tables that the migrations make")
    .option("--url <url>", "read the tables of this database instead")
    .option("--out <file>", `where to write them (default: ${TYPES})`)
    .addOption(
      new Option(
        "--dialect <name>",
        "the SQL of the migrations (default: the project's, or postgres)",
      ).choices(["postgres", "sqlite"]),
    )
    .addOption(extensionOption())
    .action(writeTypes);
}
