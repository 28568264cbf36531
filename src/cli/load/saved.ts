// The commands that read saved reports.
import process from "node:process";
import { decodeText } from "../../internal/mod.ts";
import {
  type CompareOptions,
  compareReports,
  formatComparison,
  type LoadReport,
  mergeReports,
  parseCapacityReport,
  parseReport,
} from "../../load/mod.ts";
import { readInput } from "../input.ts";
import { print, printJson } from "../terminal.ts";
import { refuse } from "./flags.ts";
import { checkOutputs, colour, deliver, deliverCapacity, type OutputFlags } from "./outputs.ts";

const MAX_REPORT_BYTES = 64 * 2 ** 20;

async function readReports(files: readonly string[]): Promise<LoadReport[]> {
  const reports: LoadReport[] = [];
  for (const file of files) {
    reports.push(parseReport(await readInput(file, MAX_REPORT_BYTES), { file }));
  }
  return reports;
}

async function deliverSaved(report: LoadReport, flags: OutputFlags): Promise<void> {
  if (!report.modules) refuse(flags, ["reportPath"], "is for the reports of scripts, not plans");
  await deliver(report, flags);
}

export async function merge(files: string[], flags: OutputFlags): Promise<void> {
  checkOutputs(flags, files);
  await deliverSaved(await mergeReports(await readReports(files)), flags);
}

export async function redraw(file: string, flags: OutputFlags): Promise<void> {
  checkOutputs(flags, [file]);
  const text = decodeText(await readInput(file, MAX_REPORT_BYTES));
  if (!/"capacity_version"\s*:\s*\d/.test(text)) {
    return deliverSaved(parseReport(text, { file }), flags);
  }
  refuse(flags, ["junit", "reportPath"], "is for the report of a run, not of a search");
  await deliverCapacity(parseCapacityReport(text, { file }), flags);
}

export async function compare(
  before: string,
  after: string,
  { json, ...options }: CompareOptions & { json?: boolean },
): Promise<void> {
  const [first, second] = await readReports([before, after]);
  const comparison = await compareReports(first, second, options);
  await (json ? printJson(comparison) : print(colour(formatComparison(comparison))));
  process.exitCode = comparison.passed ? 0 : 2;
}
