import { formatDuration } from "../../core/mod.ts";
import { alignColumns, printable } from "../../internal/mod.ts";
import type { LoadProgress } from "../engine/settings.ts";
import type { FailureCause, LoadReport } from "../report/report.ts";
import { shareOf, showNumber, showShare, showTime } from "../report/units.ts";
import {
  callsOf,
  PART_COLUMNS,
  partRow,
  partRows,
  remarksOn,
  showActual,
  showLoad,
  showNetwork,
  showPercentiles,
  showRequest,
  showStatuses,
  TIME_COLUMNS,
  timeRows,
} from "./tables.ts";

const MAX_LIVE_CAUSES = 3;
const MAX_PART_CAUSES = 5;
const MAX_REQUESTS = 10;

/** A table whose columns, but for the first, are numbers. */
export function figures(heading: readonly string[], rows: string[][]): string | false {
  const numeric = heading.map((_, at) => at).slice(1);
  return rows.length > 0 && alignColumns([heading, ...rows], numeric);
}

export function paragraphs(texts: readonly (string | false)[]): string {
  return texts.filter(Boolean).join("\n\n");
}

function causeList(title: string, causes: readonly FailureCause[]): string | false {
  const rows = causes.map(({ message, count }) => [showNumber(count), message]);
  return rows.length > 0 && `${printable(title)}\n${alignColumns(rows, [0])}`;
}

function overview(report: LoadReport): string {
  const { summary, workload } = report;
  const sent = [...new Set(workload?.requests.map(showRequest))].filter((text) =>
    text !== report.name
  );
  if (sent.length > MAX_REQUESTS + 1) sent.push(`and ${sent.splice(MAX_REQUESTS).length} more`);
  const sendingMs = summary.sending_ms ?? summary.duration_ms;
  return alignColumns([
    ...sent.map((text, at) => [at === 0 ? "Sent" : "", text]),
    ["Load", showLoad(report)],
    [
      callsOf(report),
      `${showNumber(summary.total)} in ${showTime(sendingMs)}, ${showNumber(summary.rps)} a second`,
    ],
    ["Failed", `${showNumber(summary.failed)} (${showShare(summary.error_rate)})`],
    ["Dropped", `${showNumber(summary.dropped)} (${showShare(summary.dropped_rate)})`],
    ["Statuses", showStatuses(report.status_codes)],
    ["Network", showNetwork(report)],
    ["Percentiles", summary.total > 0 ? showPercentiles(report) : ""],
  ].filter(([, text]) => text));
}

/** The report as plain text, for a terminal or a log. */
export function formatReport(report: LoadReport): string {
  const { summary, thresholds, parts = [] } = report;
  const verdicts = thresholds
    .map((row) => [row.pass ? "PASS" : "FAIL", row.description, showActual(row)]);
  const remarks = remarksOn(report);
  if (thresholds.length === 0) remarks.push("no thresholds");
  // The run's own list names the step of each cause already.
  const blamed = parts.length > 1
    ? parts.filter(({ kind }) => kind === "target" || kind === "operation")
    : [];

  return paragraphs([
    printable(report.name),
    overview(report),
    summary.total > 0 && figures(["", ...TIME_COLUMNS], timeRows(report).map((row) => row.flat())),
    figures(PART_COLUMNS, partRows(report)),
    causeList("Errors", report.causes),
    ...blamed.map(({ name, causes }) =>
      causeList(`Errors of ${name}`, causes.slice(0, MAX_PART_CAUSES))
    ),
    report.warnings.map(({ message }) => `Warning: ${printable(message)}`).join("\n"),
    alignColumns(verdicts),
    (report.passed ? "PASSED" : "FAILED") + (remarks.length > 0 ? ` (${remarks.join(", ")})` : ""),
  ]);
}

/** One line on how a run is going, and then its statuses, its parts and its commonest errors. */
export function formatProgress(progress: LoadProgress): string {
  const { elapsedMs, plannedMs, startMs, endMs, histogram, total, failed, dropped } = progress;
  const elapsed = formatDuration(Math.round(elapsedMs / 1000) * 1000);
  const line = [
    plannedMs > 0 ? `${elapsed}/${formatDuration(plannedMs)}` : elapsed,
    `${showNumber(shareOf(histogram.count * 1000, endMs - startMs))}/s`,
    `p99 ${histogram.count > 0 ? showTime(histogram.percentile(99) / 1000) : "-"}`,
    `${showNumber(total)} done`,
    `${showNumber(failed)} failed`,
    `${showNumber(dropped)} dropped`,
    `${showNumber(progress.active)} active`,
  ].join("  ");
  const statuses = showStatuses(progress.statuses ?? {});
  return paragraphs([
    line,
    statuses && `Statuses  ${statuses}`,
    figures(PART_COLUMNS, progress.operations.map(partRow)),
    causeList("Errors", progress.causes?.slice(0, MAX_LIVE_CAUSES) ?? []),
  ]);
}
