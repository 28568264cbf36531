import { messageOf } from "../../core/mod.ts";
import {
  checkInteger,
  checkOneOf,
  checkOptions,
  checkText,
  decodeText,
  doubtfulLine,
  splitLines,
} from "../../internal/mod.ts";
import { parseJson } from "../http/reply.ts";
import { parseCsv, type Table } from "./csv.ts";
import { PlanError } from "./error.ts";
import { type Feeder, isMap } from "./types.ts";

/** Gives the bytes of a file that a plan names. */
export type ReadFile = (path: string) => Uint8Array;

/** A feeder as a plan has it. */
interface FeederFile extends Pick<Feeder, "mode" | "seed"> {
  path: string;
  format?: "csv" | "jsonl";
}

const MAX_FILE_BYTES = 64 * 2 ** 20;

function parseJsonLines(text: string, file: string): Table {
  const table: Table = { rows: [], lines: [] };
  for (const [at, line] of text.split("\n").entries()) {
    if (line.trim() === "") continue;
    let row: unknown;
    try {
      row = parseJson(line.trim());
    } catch {
      // The parser's own message would quote the line, which may hold a password.
    }
    if (!isMap(row)) throw new PlanError(file, at + 1, "Each line must be one whole JSON object");
    table.rows.push(row);
    table.lines.push(at + 1);
  }
  return table;
}

/** The bytes of the file that the plan names at `key`. */
export function readNamedFile(
  key: string,
  path: string,
  readFile: ReadFile | undefined,
): Uint8Array {
  checkText(key, path);
  if (readFile === undefined) throw new TypeError(`${key} needs the readFile option of parsePlan`);
  let bytes: Uint8Array;
  try {
    bytes = readFile(path);
  } catch (cause) {
    throw new Error(`${key} is no use. ${messageOf(cause)}`, { cause });
  }
  if (bytes.length <= MAX_FILE_BYTES) return bytes;
  throw new RangeError(`${key} names a file of more than ${MAX_FILE_BYTES} bytes`);
}

export function readFeeder(given: FeederFile, readFile: ReadFile | undefined): Feeder {
  const { path: file, format, ...rest } = checkOptions("feeder", given, [
    "path",
    "format",
    "mode",
    "seed",
  ]);
  const bytes = readNamedFile("feeder.path", file, readFile);
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3) {
    throw new PlanError(file, 1, "This is a workbook or an archive; save the sheet as CSV");
  }
  const doubt = doubtfulLine(bytes, "\0");
  if (doubt) throw new PlanError(file, doubt.line, `This line ${doubt.message}`);
  // DOS tools end a file with Ctrl-Z.
  let text = splitLines(decodeText(bytes)).join("\n");
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  const isJson = /\.(jsonl?|ndjson)$/i.test(file) || /^\s*\{\s*"/.test(text);
  const kind = checkOneOf("feeder.format", format ?? (isJson ? "jsonl" : "csv"), ["csv", "jsonl"]);
  const { rows, lines } = kind === "csv" ? parseCsv(text, file) : parseJsonLines(text, file);
  if (rows.length > 0) return { ...rest, rows, source: { file, lines } };
  throw new PlanError(
    file,
    1,
    `It has no rows${kind === "csv" ? " under a line of column names" : ""}`,
  );
}

export function checkFeeder(feeder: Feeder): void {
  const { rows, mode = "round-robin", seed = 0 } = checkOptions("feeder", feeder, [
    "rows",
    "mode",
    "seed",
    "source",
  ]);
  if (!Array.isArray(rows) || rows.length === 0 || !rows.every(isMap)) {
    throw new TypeError("feeder.rows must be a list of at least one object");
  }
  checkOneOf("feeder.mode", mode, ["round-robin", "random", "unique"]);
  checkInteger("feeder.seed", seed);
}

/** An error about one row, with its line if it came from a file. */
export function rowError({ source }: Feeder, at: number, problem: string): Error {
  return source
    ? new PlanError(source.file, source.lines[at], `This row ${problem}`)
    : new RangeError(`feeder.rows[${at}] ${problem}`);
}
