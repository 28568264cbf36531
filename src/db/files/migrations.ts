import { mkdir, readdir, readFile, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Clock, hasCode, NotFoundError, systemClock } from "../../core/mod.ts";
import { checkOptions, checkText, decodeText, mustBe } from "../../internal/mod.ts";
import {
  IN_FOLDER,
  invalid,
  isCompanion,
  isMigrationFile,
  type MigrationFiles,
  NOT_READ,
} from "../migrations/parse.ts";

/** Options for {@linkcode createMigration}. */
export interface CreateMigrationOptions {
  /** Writes one file with goose's annotations. Default: as the folder's latest migration is. */
  goose?: boolean;
  /** Gives the number, in a folder whose migrations are numbered by time. */
  clock?: Clock;
}

const MAX_FILE_BYTES = 64 * 1024 * 1024;
const MAKE = "-- Make the change.\n";
const TIMESTAMP_DIGITS = 14;

function pathOf(folder: string | URL): string {
  return folder instanceof URL ? fileURLToPath(folder) : checkText("folder", folder);
}

async function namesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).filter((name) => !isCompanion(name));
  } catch (cause) {
    if (!hasCode(cause, "ENOENT") && !hasCode(cause, "ENOTDIR")) throw cause;
    throw new NotFoundError(`There is no folder of migrations at ${folder}`, { cause });
  }
}

/** The folder's entries, with what is inside each numbered folder in its place. */
async function pathsIn(folder: string): Promise<string[]> {
  const paths = [];
  for (const name of await namesIn(folder)) {
    const mayHoldOne = /^\d/.test(name) && !isMigrationFile(name);
    const inside = mayHoldOne ? await namesIn(join(folder, name)).catch(() => []) : [];
    const isMigration = inside.some((file) => IN_FOLDER.test(file));
    paths.push(...isMigration ? inside.map((file) => `${name}/${file}`) : [name]);
  }
  return paths;
}

function isScript(path: string): boolean {
  const [name, inside] = path.split("/");
  return inside === undefined ? isMigrationFile(name) : IN_FOLDER.test(inside);
}

/**
 * Reads the `.sql` files of a folder, and the folders that Prisma makes in it, for the `files` option
 * of a `Migrator`, which reports whatever else is there.
 */
export async function readMigrations(folder: string | URL): Promise<MigrationFiles> {
  const path = pathOf(folder);
  const names = await pathsIn(path);
  const files: Record<string, Uint8Array> = {};
  for (const name of names.filter(isScript)) {
    const info = await stat(join(path, name));
    if (!info.isFile()) throw invalid(`${name} is not a file`);
    if (info.size > MAX_FILE_BYTES) throw invalid(`${name} is larger than ${MAX_FILE_BYTES} bytes`);
    files[name] = await readFile(join(path, name));
  }
  const others = names.filter((name) => !isScript(name));
  return others.length === 0 ? files : { ...files, [NOT_READ]: others };
}

/** The files of an empty migration, in the form of the folder's latest. */
async function emptyLike(
  folder: string,
  latest: string,
  goose?: boolean,
): Promise<Record<string, string>> {
  const single = !goose && !latest.includes("/") && !/\.(up|down)\.sql$/i.test(latest);
  const text = single ? decodeText(await readFile(join(folder, latest))) : "";
  const isGoose = /--\s*\+goose/i.test(text) || text.trim() === "";
  if (goose ?? (single && isGoose)) return { ".sql": "-- +goose Up\n\n-- +goose Down\n" };
  if (latest.includes("/")) return { "/migration.sql": MAKE };
  if (!single || isGoose) return { ".up.sql": MAKE, ".down.sql": "-- Undo the change.\n" };
  return { ".sql": /--\s*migrate:up/i.test(text) ? "-- migrate:up\n\n-- migrate:down\n" : MAKE };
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
  const latest = (await pathsIn(path)).filter((file) => /^\d/.test(file) && isScript(file))
    .sort((a, b) => parseInt(a) - parseInt(b)).at(-1) ?? "000_.up.sql";
  const stem = join(path, `${nextNumber(/^\d+/.exec(latest)![0], clock)}_${slug}`);
  const written = [];
  for (const [ending, text] of Object.entries(await emptyLike(path, latest, goose))) {
    const file = join(stem + ending);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text, { flag: "wx" });
    written.push(file);
  }
  return written;
}
