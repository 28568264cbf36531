import { sha256 } from "@noble/hashes/sha2.js";
import { KeelsonError } from "../../core/mod.ts";
import { decodeText, doubtfulLine, encodeHex, mustBe, splitLines } from "../../internal/mod.ts";
import type { DatabaseDialect } from "../driver.ts";
import { ScriptError, type ScriptStatement, splitStatements } from "../split.ts";

/** The contents of migration files, by file name. Names that do not end in `.sql` are ignored. */
export type MigrationFiles = Readonly<Record<string, string | Uint8Array>>;

/** One direction of a migration. */
export interface Script {
  file: string;
  text: string;
  transactional: boolean;
}

export interface Migration {
  version: number;
  name: string;
  checksum: string;
  up: Script;
  down?: Script;
}

const FILE_NAME = /^(\d{1,15})[_-](.{1,200}?)(?:\.(up|down))?\.sql$/i;
const SECTION = /^\s*--\s*\+goose\s+(up|down)\s*$/i;
const NO_TRANSACTION = /^[ \t]*--[ \t]*(?:\+goose|keelson:?)[ \t]*no[ _-]transaction[ \t]*$/im;
const SUBSTITUTION = /^[ \t]*--[ \t]*\+goose[ \t]+envsub[ \t]+on\b/im;
const OPENS = /^(?:begin(?:\s+(?:work|transaction))?|start\s+transaction)$/i;
const CLOSES = /^(?:commit|end)(?:\s+(?:work|transaction))?$/i;
const CONTROLS =
  /^(?:begin(?!\s+not\b)|start\s+transaction|commit|end|abort|rollback(?!.*\bto\b))\b/is;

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

/** The sections of a goose file, each with the other's lines blanked so that numbers hold. */
function sectionsOf(file: string, text: string): { up?: string; down?: string } {
  const lines = text.split("\n");
  const sections: Record<string, string[]> = {};
  let current: string[] | undefined;
  for (const [index, line] of lines.entries()) {
    const name = SECTION.exec(line)?.[1].toLowerCase();
    if (name && sections[name]) {
      throw invalid(`${file} line ${index + 1}: a second ${name} section`);
    }
    if (name) current = sections[name] = lines.map(() => "");
    else if (current) current[index] = line;
    else if (!/^\s*(--|$)/.test(line)) {
      throw invalid(
        `${file} line ${index + 1}: SQL must follow "-- +goose Up", or the file be named *.up.sql`,
      );
    }
  }
  if (!sections.up) throw invalid(`${file} has no "-- +goose Up" line, and is not named *.up.sql`);
  return { up: sections.up.join("\n"), down: sections.down?.join("\n") };
}

type Draft = Pick<Migration, "version" | "name"> & { up?: Script; down?: Script };

function addFile(drafts: Map<number, Draft>, file: string, text: string): void {
  const [, digits, name, suffix] = FILE_NAME.exec(file) ?? [];
  if (!digits) throw invalid(`${file} must be named like 001_name.up.sql or 001_name.sql`);
  if (suffix && text.split("\n").some((line) => SECTION.test(line))) {
    throw invalid(`${file} has goose sections, so it must be named ${digits}_${name}.sql`);
  }
  const version = Number(digits);
  const draft = drafts.get(version) ?? { version, name };
  const texts = suffix ? { [suffix.toLowerCase()]: text } : sectionsOf(file, text);
  for (const direction of ["up", "down"] as const) {
    if (texts[direction] === undefined) continue;
    if (draft[direction] || draft.name !== name) {
      const other = (draft[direction] ?? draft.up ?? draft.down)!.file;
      throw invalid(`${other} and ${file} have the same number, ${version}`);
    }
    draft[direction] = { file, text: texts[direction], transactional: !NO_TRANSACTION.test(text) };
  }
  drafts.set(version, draft);
}

/** Reads files into migrations, in order. Throws `MIGRATION_INVALID`, naming the file. */
export function parseMigrations(files: MigrationFiles): Migration[] {
  if (typeof files !== "object" || files === null || Symbol.iterator in files || "then" in files) {
    throw new TypeError(mustBe("files", "a plain object of file names and contents", files));
  }
  const drafts = new Map<number, Draft>();
  for (const path of Object.keys(files).sort()) {
    const file = path.split(/[\\/]/).at(-1)!;
    if (isMigrationFile(file)) addFile(drafts, file, textOf(file, files[path]));
  }
  return [...drafts.values()].sort((a, b) => a.version - b.version).map(({ up, ...draft }) => {
    if (!up) throw invalid(`${draft.down!.file} has no .up.sql file`);
    return { ...draft, up, checksum: checksumOf(up.text) };
  });
}

/** The statements to run. A script that wraps itself in `begin` and `commit` is unwrapped. */
export function statementsOf(script: Script, dialect: DatabaseDialect): ScriptStatement[] {
  try {
    const all = splitStatements(script.text, dialect);
    if (!script.transactional) return all;
    const wrapped = all.length > 1 && OPENS.test(all[0].sql) && CLOSES.test(all.at(-1)!.sql);
    const statements = wrapped ? all.slice(1, -1) : all;
    const control = statements.find(({ sql }) => CONTROLS.test(sql));
    if (!control) return statements;
    throw new ScriptError(
      control.line,
      'a migration that manages its own transactions needs the line "-- keelson: no-transaction"',
    );
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    throw invalid(`${script.file} line ${error.line}: ${error.message}`);
  }
}
