import { describeValue } from "../../internal/mod.ts";
import { PlanError } from "./error.ts";

/** The rows of a data file, and the line on which each starts. */
export interface Table {
  rows: Record<string, unknown>[];
  lines: number[];
}

interface Line {
  line: number;
  cells: string[];
}

const DELIMITERS = [",", ";", "\t", "|"];

/** The commonest delimiter outside quotes in the first line that has anything but delimiters. */
function delimiterOf(text: string): string | undefined {
  const first = /^.*[^\s,;|].*$/m.exec(text.slice(0, 65_536).replace(/"[^"]*"/g, "x"))?.[0] ?? "";
  const count = (delimiter: string): number => first.split(delimiter).length - 1;
  return DELIMITERS.filter(count).sort((a, b) => count(b) - count(a))[0];
}

/** Splits text whose lines end in LF, as RFC 4180 says. Lines with nothing in them are left out. */
function* linesOf(text: string, delimiter: string, file: string, line: number): Generator<Line> {
  // A list that was typed by hand has spaces after its commas, and then so has its header.
  let trims: boolean | undefined;
  for (let at = 0; at < text.length; line++) {
    const [start, cells] = [line, [] as string[]];
    let isPadded = false;
    do {
      let end = at;
      while (text[end] === " ") end++;
      if (text[end] === '"') {
        const open = end;
        do end = text.indexOf('"', end + 1); while (end >= 0 && text[end + 1] === '"' && end++);
        if (end < 0) throw new PlanError(file, line, "A quote opens here and never closes");
        const cell = text.slice(open + 1, end++);
        cells.push(cell.replaceAll('""', '"'));
        line += cell.split("\n").length - 1;
        while (text[end] === " ") end++;
        if (end < text.length && text[end] !== delimiter && text[end] !== "\n") {
          throw new PlanError(
            file,
            line,
            'Text follows a closing quote; within quotes, write " as ""',
          );
        }
      } else {
        while (end < text.length && text[end] !== delimiter && text[end] !== "\n") end++;
        const cell = text.slice(at, end);
        isPadded ||= cell !== cell.trim();
        cells.push(trims ? cell.trim() : cell);
      }
      at = end + 1;
    } while (text[at - 1] === delimiter && at <= text.length);
    if (cells.every((cell) => cell.trim() === "")) continue;
    trims ??= isPadded;
    yield { line: start, cells };
  }
}

/** Reads CSV with a header, split by commas, semicolons, tabs or bars. Lines must end in LF. */
export function parseCsv(text: string, file: string): Table {
  // Excel reads, and some exports write, a first line that names the delimiter.
  const [hint = "", named] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  const body = text.slice(hint.length);
  const lines = linesOf(body, named ?? delimiterOf(body) ?? ",", file, hint ? 2 : 1);
  const table: Table = { rows: [], lines: [] };
  const header = lines.next().value as Line | undefined;
  if (header === undefined) return table;
  const names = header.cells.map((name) => name.trim().normalize());
  const twice = names.find((name, at) => name !== "" && names.indexOf(name) < at);
  if (twice) {
    throw new PlanError(file, header.line, `Two columns are named ${describeValue(twice)}`);
  }
  const needed = names.findLastIndex(Boolean) + 1;
  for (const { line, cells } of lines) {
    const stray = cells.findIndex((cell, at) => !names[at] && cell.trim() !== "");
    if (stray >= 0) {
      const problem = `Column ${stray + 1} has a value, but no name in line ${header.line}. ` +
        "The first line must name the columns, and a value with a delimiter in it needs quotes";
      throw new PlanError(file, line, problem);
    }
    if (cells.length < needed) {
      throw new PlanError(file, line, `This row has ${cells.length} of the ${needed} columns`);
    }
    table.rows.push(
      Object.fromEntries(names.flatMap((name, at) => name ? [[name, cells[at]]] : [])),
    );
    table.lines.push(line);
  }
  return table;
}
