import { checkOptions } from "../../internal/mod.ts";
import { checkStored, type ParseReportOptions, readJson, request, times } from "../report/parse.ts";
import type { LatencySummary, SentRequest } from "../report/report.ts";
import {
  all,
  amount,
  array,
  count,
  each,
  flag,
  optional,
  shape,
  text,
  time,
} from "../report/shape.ts";

/** One rate that a search tried. */
export interface CapacityStage {
  /** The planned arrivals a second. */
  rate: number;
  /** The calls that were made each second. */
  rps: number;
  /** Calls that were made. */
  total: number;
  /** Those of them that failed. */
  failed: number;
  /** Arrivals that could not be sent. */
  dropped: number;
  /** From the planned send. */
  latency: LatencySummary;
  /** Whether it met every threshold. */
  passed: boolean;
  /** The thresholds that it did not meet. */
  broken: string[];
  /** If it failed: the target, the generator itself, or the generator's `maxConcurrency`. */
  limited_by?: "target" | "generator" | "concurrency";
}

/** The result of a search. It is plain JSON, and a stored format. */
export interface CapacityReport {
  /** The version of this format. */
  capacity_version: 1;
  /** What was tested. */
  name: string;
  /** When the search began, in ISO 8601. */
  started_at: string;
  /** The highest rate that passed, or `null` if none did. */
  capacity: number | null;
  /** What kept it from being higher. With anything but `"target"`, the target may take more. */
  limited_by: "target" | "generator" | "concurrency" | "max" | "rows" | "interrupted";
  /** How long each rate was held. */
  stage_ms: number;
  /** What was sent, and where. */
  requests: SentRequest[];
  /** The stages, in the order in which they ran. */
  stages: CapacityStage[];
}

const stage = shape({
  ...all(amount, "rate rps"),
  ...all(count, "total failed dropped"),
  latency: times,
  passed: flag,
  broken: each(array, text),
  limited_by: optional(text),
});
const report = shape({
  ...all(text, "name limited_by"),
  started_at: time,
  capacity: optional(amount),
  stage_ms: amount,
  requests: each(array, request),
  stages: each(array, stage),
});

/** Reads the saved JSON report of a search, as text or as the bytes of the file. */
export function parseCapacityReport(
  input: string | Uint8Array | ArrayBuffer,
  options: ParseReportOptions = {},
): CapacityReport {
  const { file = "The report" } = checkOptions("parseCapacityReport", options, ["file"]);
  const value = readJson(input, file);
  checkStored(value, file, "capacity_version", "capacity search", report);
  return value as CapacityReport;
}
