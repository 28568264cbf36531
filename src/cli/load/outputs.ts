import { accessSync, constants, statSync } from "node:fs";
import { appendFile, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import process from "node:process";
import { messageOf } from "../../core/mod.ts";
import { type HistogramInterval, writeLog } from "../../histogram/mod.ts";
import {
  type CapacityReport,
  formatCapacity,
  formatHtmlCapacity,
  formatHtmlReport,
  formatJunitReport,
  formatModuleReport,
  formatReport,
  type LoadReport,
} from "../../load/mod.ts";
import { paint, print, printError, printJson } from "../terminal.ts";

/** The flags that say where a report goes. */
export interface OutputFlags {
  json?: boolean;
  out?: string;
  html?: string;
  junit?: string;
  hlog?: string;
  reportPath?: string;
}

function cannotWrite(path: string, cause: unknown): Error {
  return new Error(`Cannot write ${path}: ${messageOf(cause)}`, { cause });
}

function checkWritable(path: string): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith("/")) throw new Error("it is a folder");
  if (!statSync(dirname(path), { throwIfNoEntry: false })) {
    throw new Error("its folder does not exist");
  }
  accessSync(existing ? path : dirname(path), constants.W_OK);
}

/** Finds a bad path before the run and not after it, and touches nothing. */
export function checkOutputs(flags: OutputFlags, inputs: readonly string[]): void {
  const taken = new Set(inputs.map((path) => resolve(path)));
  for (const path of [flags.out, flags.html, flags.junit, flags.hlog, flags.reportPath]) {
    if (path === undefined) continue;
    if (path === "") throw new Error("The path of a report cannot be empty");
    if (taken.has(resolve(path))) throw cannotWrite(path, "this command already uses that file");
    taken.add(resolve(path));
    try {
      checkWritable(path);
    } catch (cause) {
      throw cannotWrite(path, cause);
    }
  }
}

/** Writes an HdrHistogram log as the run goes, so that a long run holds none of it in memory. */
export class IntervalLog {
  readonly #path: string;
  #startMs: number | undefined;
  #written: Promise<void> = Promise.resolve();
  #failure: Error | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  add(interval: HistogramInterval): void {
    this.#written = this.#written
      .then(() => this.#write([interval], interval.startMs))
      .catch((cause) => void (this.#failure ??= cannotWrite(this.#path, cause)));
  }

  async close(report: LoadReport): Promise<void> {
    await this.#written;
    if (this.#failure) throw this.#failure;
    if (this.#startMs === undefined) await this.#write([], Date.parse(report.started_at));
  }

  async #write(intervals: HistogramInterval[], startMs: number): Promise<void> {
    const isFirst = this.#startMs === undefined;
    const text = await writeLog(intervals, { startMs: this.#startMs ??= startMs, scale: 1000 });
    if (isFirst) await writeFile(this.#path, `#[Latency in microseconds]\n${text}`);
    else await appendFile(this.#path, `${text.trimEnd().split("\n").at(-1)}\n`);
  }
}

export function colour(text: string): string {
  return text
    .replace(/^PASS(ED)?\b/gm, (word) => paint("green", word))
    .replace(/^FAIL(ED)?\b/gm, (word) => paint("red", word))
    .replace(/^Warning:/gm, (word) => paint("yellow", word));
}

type Output = readonly [path: string | undefined, format: () => string | Promise<string>];

/** Writes each file that was asked for, even if some fail, and gives the failures. */
async function writeAll(outputs: readonly Output[]): Promise<string[]> {
  const problems: string[] = [];
  for (const [path, format] of outputs) {
    try {
      if (path !== undefined) await writeFile(path, await format());
    } catch (cause) {
      problems.push(cannotWrite(path!, cause).message);
    }
  }
  return problems;
}

function jsonOf(report: object): string {
  return `${JSON.stringify(report, null, 2)}\n`;
}

function conclude(passed: boolean, problems: readonly string[]): void {
  for (const problem of problems) printError(problem);
  process.exitCode = problems.length > 0 ? 1 : passed ? 0 : 2;
}

/** Writes the report everywhere that was asked for, and sets the exit code. */
export async function deliver(
  report: LoadReport,
  flags: OutputFlags,
  log?: IntervalLog,
): Promise<void> {
  const problems = await writeAll([
    [flags.out, () => jsonOf(report)],
    [flags.reportPath, () => formatModuleReport(report)],
    [flags.html, () => formatHtmlReport(report)],
    [flags.junit, () => formatJunitReport(report)],
  ]);
  await log?.close(report).catch((error) => problems.push(messageOf(error)));
  await (flags.json ? printJson(report) : print(colour(formatReport(report))));

  if (report.interrupted && !report.passed) problems.push("The run was interrupted");
  if (report.warnings.some(({ code }) => code === "uncaught_error")) {
    problems.push("The script left an error uncaught");
  }
  conclude(report.passed, problems);
}

/** The same for a search, which passes if any rate did. */
export async function deliverCapacity(report: CapacityReport, flags: OutputFlags): Promise<void> {
  const problems = await writeAll([
    [flags.out, () => jsonOf(report)],
    [flags.html, () => formatHtmlCapacity(report)],
  ]);
  await (flags.json ? printJson(report) : print(formatCapacity(report)));
  if (report.limited_by === "interrupted") problems.push("The search was interrupted");
  conclude(report.capacity !== null, problems);
}
