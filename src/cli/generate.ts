import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { type Command, Option } from "commander";
import { messageOf } from "../core/mod.ts";
import { moduleFiles, namesOf, registration } from "./scaffold/module.ts";
import { writeNew } from "./scaffold/write.ts";
import { extensionOption } from "./database.ts";
import { print, printWarning } from "./terminal.ts";
import { TYPES, writeTypes } from "./types.ts";

const MODULE_LIST = "src/modules/mod.ts";
const MIGRATIONS = "migrations";

function nextMigration(): string {
  const numbers = readdirSync(MIGRATIONS).flatMap((name) => /^\d+/.exec(name) ?? []);
  const latest = numbers.sort((a, b) => Number(a) - Number(b)).at(-1) ?? "000";
  return `${Number(latest) + 1}`.padStart(latest.length, "0");
}

async function addModule(name: string): Promise<void> {
  const names = namesOf(name);
  if (!existsSync(MODULE_LIST) || !existsSync(MIGRATIONS)) {
    throw new Error(`Run this in the folder of an application, which has ${MODULE_LIST}`);
  }
  const files = moduleFiles(names, nextMigration());
  writeNew(".", files);
  const endsLine = /(^|\n)$/.test(readFileSync(MODULE_LIST, "utf8"));
  appendFileSync(MODULE_LIST, (endsLine ? "" : "\n") + registration(names));
  await print(
    [...Object.keys(files).map((path) => `Wrote ${path}`), `Added it to ${MODULE_LIST}`].join("\n"),
  );
  await writeTypes({}).catch((error) => {
    printWarning(`${TYPES} is out of date: ${messageOf(error)}\nThen run: keelson generate types`);
  });
}

/** Adds `keelson generate module` and `keelson generate types`. */
export function define(command: Command): void {
  command.command("module <name>")
    .description("add a handler, service, model and repository, with a migration and a test")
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
