import { mkdir, readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Clock, hasCode, NotFoundError, systemClock } from "../../core/mod.ts";
import { checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import { invalid, isMigrationFile, type MigrationFiles } from "../migrations/parse.ts";

/** Options for {@linkcode createMigration}. */
export interface CreateMigrationOptions {
  /** Writes one file with goose's annotations. Default: as the folder's latest migration is. */
  goose?: boolean;
  /** Gives the number, in a folder whose migrations are numbered by time. */
  clock?: Clock;
}

const MAX_FILE_BYTES = 64 * 1024 * 1024;
const TIMESTAMP_DIGITS = 14;

function pathOf(folder: string | URL): string {
  return folder instanceof URL ? fileURLToPath(folder) : checkText("folder", folder);
}

async function namesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).filter(isMigrationFile);
  } catch (cause) {
    if (!hasCode(cause, "ENOENT") && !hasCode(cause, "ENOTDIR")) throw cause;
    throw new NotFoundError(`There is no folder of migrations at ${folder}`, { cause });
  }
}

/** Reads the `.sql` files of a folder, for the `files` option of a `Migrator`. */
export async function readMigrations(folder: string | URL): Promise<MigrationFiles> {
  const path = pathOf(folder);
  const files: Record<string, Uint8Array> = {};
  for (const name of await namesIn(path)) {
    const info = await stat(join(path, name));
    if (!info.isFile()) throw invalid(`${name} is not a file`);
    if (info.size > MAX_FILE_BYTES) throw invalid(`${name} is larger than ${MAX_FILE_BYTES} bytes`);
    files[name] = await readFile(join(path, name));
  }
  return files;
}

function nextNumber(latest: string, clock: Clock): string {
  const next = Number(latest) + 1;
  if (latest.length !== TIMESTAMP_DIGITS) return String(next).padStart(latest.length, "0");
  const now = new Date(clock.now()).toISOString().replace(/\D/g, "").slice(0, TIMESTAMP_DIGITS);
  return String(Math.max(Number(now), next)).padStart(TIMESTAMP_DIGITS, "0");
}

/** Writes an empty migration, numbered in the folder's own style, and returns the new paths. */
export async function createMigration(
  folder: string | URL,
  name: string,
  options: CreateMigrationOptions = {},
): Promise<string[]> {
  const { goose, clock = systemClock } = checkOptions("createMigration", options, [
    "goose",
    "clock",
  ]);
  const slug = checkText("name", name).toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu)?.join("_");
  if (!slug || slug.length > 100) {
    throw new RangeError(mustBe("name", "1 to 100 letters and digits", name));
  }
  const path = pathOf(folder);
  await mkdir(path, { recursive: true });
  const latest = (await namesIn(path)).filter((file) => /^\d/.test(file))
    .sort((a, b) => parseInt(a) - parseInt(b)).at(-1) ?? "000_.up.sql";
  const stem = join(path, `${nextNumber(/^\d+/.exec(latest)![0], clock)}_${slug}`);
  const files = goose ?? !/\.(up|down)\.sql$/i.test(latest)
    ? { [`${stem}.sql`]: "-- +goose Up\n\n-- +goose Down\n" }
    : {
      [`${stem}.up.sql`]: "-- Make the change.\n",
      [`${stem}.down.sql`]: "-- Undo the change.\n",
    };
  for (const [file, text] of Object.entries(files)) await writeFile(file, text, { flag: "wx" });
  return Object.keys(files);
}
