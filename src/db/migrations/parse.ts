import { sha256 } from "@noble/hashes/sha2.js";
import { KeelsonError } from "../../core/mod.ts";
import { decodeText, doubtfulLine, encodeHex, mustBe, splitLines } from "../../internal/mod.ts";

/**
 * The contents of migration files, by name or by path. What does not end in `.sql` is passed over,
 * and listed in the `ignored` of a status.
 */
export type MigrationFiles = Readonly<Record<string, string | Uint8Array>>;

/** Where `readMigrations` notes the entries of a folder that it did not read. */
export const NOT_READ: unique symbol = Symbol.for("keelson.migrationsNotRead");

/** One direction of a migration. */
export interface Script {
  file: string;
  text: string;
  transactional: boolean;
  /** The tool whose form it has, where that changes how it runs. */
  tool?: "goose" | "prisma";
}

export interface Migration {
  version: number;
  name: string;
  checksum: string;
  up: Script;
  down?: Script;
}

const FILE_NAME = /^(\d{1,15})[_-](.{1,200}?)(?:\.(up|down))?\.sql$/i;
/** The files of a migration that is a folder, as Prisma's are. */
export const IN_FOLDER: RegExp = /^(migration|up|down)\.sql$/i;
const SECTION = /^\s*--\s*(?:\+goose\s+(up|down)\s*$|migrate:(up|down)\b(.*))/i;
/** Other tools' marks for the part that undoes. Read as plain SQL, both parts would run. */
const UNKNOWN_SECTION =
  /^\s*--+\s*(?:\+\w+\s+down\b|(?:migrate\s+)?down(?:\s+migration)?\s*:?[\s-]*$|\/\/\s*@undo|create above \/ drop below|!downs)/i;
const NO_TRANSACTION = /^[ \t]*--[ \t]*(?:\+goose|keelson:?)[ \t]*no[ _-]transaction[ \t]*$/im;
const SUBSTITUTION = /^[ \t]*--[ \t]*\+goose[ \t]+envsub[ \t]+on\b/im;
const COMPANIONS = /^(?:\..*|readme(?:\..*)?|migration_lock\.toml|atlas\.sum)$/i;

export function invalid(message: string): KeelsonError {
  return new KeelsonError("MIGRATION_INVALID", message);
}

/** Whether a file is meant as a migration. Editors and macOS leave hidden copies about. */
export function isMigrationFile(name: string): boolean {
  return /^[^.].*\.sql$/i.test(name);
}

/** Blind to how the file was saved: its encoding, line ends, blank lines and trailing spaces. */
function checksumOf(text: string): string {
  const lines = text.split("\n").map((line) => line.trimEnd()).filter((line) => line !== "");
  return `v1:${encodeHex(sha256(new TextEncoder().encode(lines.join("\n").trim())))}`;
}

function textOf(file: string, content: string | Uint8Array): string {
  if (typeof content !== "string" && !(content instanceof Uint8Array)) {
    throw new TypeError(mustBe(`The content of ${file}`, "text or bytes", content));
  }
  const doubt = doubtfulLine(content, "--");
  if (doubt) throw invalid(`${file} line ${doubt.line} ${doubt.message}`);
  // Old DOS tools end a file with Ctrl-Z.
  const text = splitLines(decodeText(content)).join("\n").replace(/\cZ\s*$/, "");
  if (text.includes("\0")) throw invalid(`${file} is not text: it holds a NUL byte`);
  if (SUBSTITUTION.test(text)) throw invalid(`${file} uses goose's ENVSUB, which is not supported`);
  return text;
}

type Sections = { up?: Omit<Script, "file">; down?: Omit<Script, "file"> };

/** The sections of goose or dbmate, each with the other's lines blanked so that numbers hold. */
function sectionsOf(file: string, text: string): Sections {
  const lines = text.split("\n");
  const marks = lines.flatMap((line, index) => {
    const [, goose, dbmate, options = ""] = SECTION.exec(line) ?? [];
    const name = (goose ?? dbmate)?.toLowerCase() as keyof Sections | undefined;
    return name ? [{ index, name, options, tool: goose ? "goose" as const : undefined }] : [];
  });
  const stray = lines.slice(0, marks[0].index).findIndex((line) => !/^\s*(--|$)/.test(line));
  if (stray >= 0) {
    throw invalid(`${file} line ${stray + 1}: SQL must follow "-- +goose Up" or "-- migrate:up"`);
  }
  const sections: Sections = {};
  for (const [at, { index, name, options, tool }] of marks.entries()) {
    if (sections[name]) throw invalid(`${file} line ${index + 1}: a second ${name} section`);
    const own = "\n".repeat(index + 1) + lines.slice(index + 1, marks[at + 1]?.index).join("\n");
    const transactional = !NO_TRANSACTION.test(text) && !/\btransaction:false\b/i.test(options);
    sections[name] = { text: own, transactional, tool };
  }
  if (!sections.up) throw invalid(`${file} has a down section, and no up section`);
  return sections;
}

/** What a file holds. `suffix` is the direction that its name gives, if it gives one. */
function scriptsOf(file: string, text: string, suffix: string | undefined): Sections {
  const lines = text.split("\n");
  if (!suffix && lines.some((line) => SECTION.test(line))) return sectionsOf(file, text);
  // A dbmate mark that only repeats what the name says is a comment.
  const clash = lines.find((line) => SECTION.test(line) && SECTION.exec(line)![2] !== suffix);
  if (clash) {
    const tool = /goose/i.test(clash) ? "goose" : "dbmate";
    throw invalid(`${file} has ${tool} sections, so it must be named like 001_name.sql`);
  }
  const unknown = suffix ? -1 : lines.findIndex((line) => UNKNOWN_SECTION.test(line));
  if (unknown >= 0) {
    throw invalid(
      `${file} line ${unknown + 1} seems to start the part that undoes it. Mark the two parts ` +
        'with "-- migrate:up" and "-- migrate:down", or name the file *.up.sql',
    );
  }
  const script = { text, transactional: !NO_TRANSACTION.test(text) };
  if (suffix === "migration") return { up: { ...script, tool: "prisma" } };
  return { [suffix ?? "up"]: script };
}

type Draft = Pick<Migration, "version" | "name"> & { up?: Script; down?: Script };

function addFile(drafts: Map<number, Draft>, path: string, content: string | Uint8Array): void {
  const [base, folder] = path.split(/[\\/]/).reverse();
  const role = folder ? IN_FOLDER.exec(base)?.[1] : undefined;
  const file = role ? `${folder}/${base}` : base;
  const [, digits, name, suffix = role] = FILE_NAME.exec(role ? `${folder}.sql` : base) ?? [];
  if (!digits) throw invalid(`${file} must be named like 001_name.up.sql or 001_name.sql`);
  const version = Number(digits);
  const draft = drafts.get(version) ?? { version, name };
  const scripts = scriptsOf(file, textOf(file, content), suffix?.toLowerCase());
  for (const direction of ["up", "down"] as const) {
    const script = scripts[direction];
    if (!script) continue;
    if (draft[direction] || draft.name !== name) {
      const other = (draft[direction] ?? draft.up ?? draft.down)!.file;
      throw invalid(`${other} and ${file} have the same number, ${version}`);
    }
    draft[direction] = { file, ...script };
  }
  drafts.set(version, draft);
}

const baseOf = (path: string): string => path.split(/[\\/]/).at(-1)!;

/** Reads files into migrations, in order. Throws `MIGRATION_INVALID`, naming the file. */
export function parseMigrations(files: MigrationFiles): Migration[] {
  if (typeof files !== "object" || files === null || Symbol.iterator in files || "then" in files) {
    throw new TypeError(mustBe("files", "a plain object of file names and contents", files));
  }
  const drafts = new Map<number, Draft>();
  for (const path of Object.keys(files).sort()) {
    if (isMigrationFile(baseOf(path))) addFile(drafts, path, files[path]);
  }
  return [...drafts.values()].sort((a, b) => a.version - b.version).map(({ up, ...draft }) => {
    if (!up) throw invalid(`${draft.down!.file} has no .up.sql file`);
    return { ...draft, up, checksum: checksumOf(up.text) };
  });
}

/** Whether a file is one that is expected beside migrations, and is not worth a word. */
export function isCompanion(path: string): boolean {
  return COMPANIONS.test(baseOf(path));
}

/** The files and folders that are not run. */
export function passedOver(files: MigrationFiles): string[] {
  const others = Object.keys(files).filter((p) => !isMigrationFile(baseOf(p)) && !isCompanion(p));
  return [...others, ...(files as { [NOT_READ]?: string[] })[NOT_READ] ?? []].sort();
}
