import { formatDuration } from "../../core/mod.ts";
import { alignColumns, printable } from "../../internal/mod.ts";
import type {
  LatencySummary,
  LoadReport,
  OperationReport,
  ThresholdResult,
} from "../report/report.ts";
import type { LoadProgress } from "../engine/settings.ts";
import { shareOf, showNumber, showShare, showTime } from "../report/units.ts";

export const TIME_COLUMNS = ["min", "p50", "mean", "p90", "p95", "p99", "max"] as const;

export function timeCells(times: LatencySummary): string[] {
  return TIME_COLUMNS.map((column) => showTime(times[`${column}_ms`]));
}

/** What a threshold's metric came to. */
export function showActual({ metric, actual }: ThresholdResult): string {
  if (metric === "completed") return "stopped early";
  if (actual === null || metric === "requests") return "no requests";
  return metric.endsWith("_rate") ? showShare(actual) : showTime(actual);
}

/** How the run ended and what part of a larger one it is, where there is something to say. */
export function remarksOn(report: LoadReport): string[] {
  const { interrupted, aborted, shard, merged_shards } = report;
  return [
    interrupted && "interrupted",
    aborted && "aborted by a threshold",
    shard && `shard ${shard.index} of ${shard.count}`,
    merged_shards && `merged from ${merged_shards} shard${merged_shards === 1 ? "" : "s"}`,
  ].filter((remark) => typeof remark === "string");
}

export const OPERATION_COLUMNS = ["Operation", "calls", "failed", "dropped", "p50", "p99", "max"];

function operationRow(name: string, figures: Omit<OperationReport, "timing" | "histograms">) {
  const { total, failed, dropped, latency } = figures;
  return [
    name,
    ...[total, failed, dropped].map(showNumber),
    ...[latency.p50_ms, latency.p99_ms, latency.max_ms].map(showTime),
  ];
}

export function operationRows({ modules = {} }: LoadReport): string[][] {
  return Object.entries(modules).flatMap(([module, operations]) =>
    Object.entries(operations).map(([name, report]) => operationRow(`${module}.${name}`, report))
  );
}

function figures(heading: readonly string[], rows: string[][]): string | false {
  const numeric = heading.map((_, at) => at).slice(1);
  return rows.length > 0 && alignColumns([heading, ...rows], numeric);
}

/** The report as plain text, for a terminal or a log. */
export function formatReport(report: LoadReport): string {
  const { summary, thresholds } = report;
  const statuses = Object.entries(report.status_codes)
    .map(([status, count]) => `${status}: ${showNumber(count)}`);
  const counts = [
    [
      "Requests",
      `${showNumber(summary.total)} in ${showTime(summary.duration_ms)}, ` +
      `${showNumber(summary.rps)} a second`,
    ],
    ["Failed", `${showNumber(summary.failed)} (${showShare(summary.error_rate)})`],
    ["Dropped", `${showNumber(summary.dropped)} (${showShare(summary.dropped_rate)})`],
    ...statuses.length > 0 ? [["Statuses", statuses.join(", ")]] : [],
  ];
  const times = [
    ["Latency", ...timeCells(report.latency)],
    ["Service time", ...timeCells(report.service_time)],
  ];
  const causes = report.causes.map(({ message, count }) => [showNumber(count), message]);
  const verdicts = thresholds
    .map((row) => [row.pass ? "PASS" : "FAIL", row.description, showActual(row)]);
  const remarks = remarksOn(report);
  if (thresholds.length === 0) remarks.push("no thresholds");

  return [
    printable(report.name),
    alignColumns(counts),
    summary.total > 0 && figures(["", ...TIME_COLUMNS], times),
    figures(OPERATION_COLUMNS, operationRows(report)),
    causes.length > 0 && `Errors\n${alignColumns(causes, [0])}`,
    report.warnings.map(({ message }) => `Warning: ${printable(message)}`).join("\n"),
    alignColumns(verdicts),
    (report.passed ? "PASSED" : "FAILED") + (remarks.length > 0 ? ` (${remarks.join(", ")})` : ""),
  ].filter(Boolean).join("\n\n");
}

/** One line on how a run is going and then, for a run of modules, a table of its operations. */
export function formatProgress(progress: LoadProgress): string {
  const { elapsedMs, plannedMs, startMs, endMs, histogram, total, failed, dropped } = progress;
  const line = [
    `${formatDuration(Math.round(elapsedMs / 1000) * 1000)}/${formatDuration(plannedMs)}`,
    `${showNumber(shareOf(histogram.count * 1000, endMs - startMs))}/s`,
    `p99 ${histogram.count > 0 ? showTime(histogram.percentile(99) / 1000) : "-"}`,
    `${showNumber(total)} done`,
    `${showNumber(failed)} failed`,
    `${showNumber(dropped)} dropped`,
    `${showNumber(progress.active)} active`,
  ].join("  ");
  const rows = progress.operations.map((operation) => operationRow(operation.name, operation));
  return [line, figures(OPERATION_COLUMNS, rows)].filter(Boolean).join("\n\n");
}
