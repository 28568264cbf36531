import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { Accounts } from "../app/mod.ts";
import { generateTypes, openDatabase, readMigrations } from "../db/files/mod.ts";
import { Migrator } from "../db/mod.ts";
import { decodeText } from "../internal/mod.ts";
import { GENERATED_MARK } from "./scaffold/project/sources.ts";
import { print } from "./terminal.ts";

/** The flags of `keelson generate types`. */
export interface TypesFlags {
  url?: string;
  out?: string;
  extension?: string[];
  dialect?: "postgres" | "sqlite";
}

/** Where the types go by default. */
export const TYPES = "src/db-types.ts";
const MODULE_LIST = "src/modules/mod.ts";

export function dialectOfProject(): string | undefined {
  if (!existsSync("package.json")) return undefined;
  return JSON.parse(decodeText(readFileSync("package.json"))).keelson?.database;
}

/** Without a URL the schema comes from the migrations alone, so no real database is touched. */
export async function writeTypes(
  { url, out = TYPES, dialect, extension }: TypesFlags,
): Promise<void> {
  const old = existsSync(out) ? decodeText(readFileSync(out)).replaceAll("\r", "") : GENERATED_MARK;
  if (!old.startsWith(GENERATED_MARK)) {
    throw new Error(`${out} was not generated, so it is left alone`);
  }
  if (url === "") throw new Error("--url is empty");
  const scratch = (dialect ?? dialectOfProject()) === "sqlite" ? "sqlite::memory:" : undefined;
  await using db = await openDatabase({
    url: url ?? scratch,
    folder: ":memory:",
    extensions: extension,
  });
  if (!url) {
    if (existsSync(MODULE_LIST)) {
      const { name: sequence, migrations } = new Accounts({ db });
      await new Migrator({ db, files: migrations, sequence }).up();
    }
    await new Migrator({ db, files: await readMigrations("migrations"), allowGaps: true }).up();
  }
  writeFileSync(out, await generateTypes(db));
  await print(`Wrote ${out}`);
}
