import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { Accounts } from "../app/mod.ts";
import { messageOf } from "../core/mod.ts";
import { generateTypes, openDatabase, readMigrations } from "../db/files/mod.ts";
import { Migrator } from "../db/mod.ts";
import { decodeText } from "../internal/mod.ts";
import { moduleFiles, namesOf, registration } from "./scaffold/module.ts";
import { GENERATED_MARK } from "./scaffold/sources.ts";
import { writeNew } from "./scaffold/write.ts";
import { print, printWarning } from "./terminal.ts";

const MODULE_LIST = "src/modules/mod.ts";
const TYPES = "src/db-types.ts";
const MIGRATIONS = "migrations";

function nextMigration(): string {
  const numbers = readdirSync(MIGRATIONS).flatMap((name) => /^\d+/.exec(name) ?? []);
  const latest = numbers.sort((a, b) => Number(a) - Number(b)).at(-1) ?? "000";
  return `${Number(latest) + 1}`.padStart(latest.length, "0");
}

/** Without a URL the schema comes from the migrations alone, so no real database is touched. */
async function writeTypes({ url, out = TYPES }: { url?: string; out?: string }): Promise<void> {
  const old = existsSync(out) ? decodeText(readFileSync(out)).replaceAll("\r", "") : GENERATED_MARK;
  if (!old.startsWith(GENERATED_MARK)) {
    throw new Error(`${out} was not generated, so it is left alone`);
  }
  if (url === "") throw new Error("--url is empty");
  await using db = await openDatabase({ url, folder: ":memory:" });
  if (!url) {
    const { name: sequence, migrations } = new Accounts({ db });
    if (existsSync(MODULE_LIST)) await new Migrator({ db, files: migrations, sequence }).up();
    await new Migrator({ db, files: await readMigrations(MIGRATIONS), allowGaps: true }).up();
  }
  writeFileSync(out, await generateTypes(db));
  await print(`Wrote ${out}`);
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
    .action(writeTypes);
}
