import { alignColumns, printable } from "../../internal/mod.ts";
import type { CapacityReport, CapacityStage } from "../analysis/capacity-report.ts";
import type { Comparison, ComparisonRow } from "../analysis/compare.ts";
import { shareOf, showNumber, showShare, showTime } from "../report/units.ts";
import { paragraphs } from "./text.ts";

export const STAGE_COLUMNS = ["Rate", "p50", "p99", "max", "failed", "dropped", "Result"];

const LIMITS: Record<CapacityReport["limited_by"], string> = {
  target: "The target was the limit.",
  generator: "The generator was the limit, not the target, which may take more. " +
    "Use more workers, or an idle machine.",
  concurrency:
    "The generator's maxConcurrency was the limit, not the target, which may take more. Raise it.",
  max: "That is the highest rate that the search may try, so the target may take more.",
  rows: "The unique rows ran out before the search was over, so the target may take more.",
  interrupted: "The search was interrupted, so the target may take more.",
};

export function stageRows({ stages }: CapacityReport): string[][] {
  const result = ({ passed, broken, limited_by }: CapacityStage): string =>
    passed
      ? "pass"
      : `${limited_by === "target" ? "fail" : `fail (${limited_by})`}: ${broken.join(", ")}`;
  return stages.toSorted((a, b) => a.rate - b.rate).map((stage) => [
    `${showNumber(stage.rate)}/s`,
    ...[stage.latency.p50_ms, stage.latency.p99_ms, stage.latency.max_ms].map(showTime),
    showShare(shareOf(stage.failed, stage.total)),
    showNumber(stage.dropped),
    result(stage),
  ]);
}

export function showCapacity(
  { capacity, limited_by }: CapacityReport,
): [figure: string, reason: string] {
  const atLeast = limited_by === "target" ? "" : "at least ";
  return [
    capacity === null
      ? "No rate met the thresholds"
      : `Capacity: ${atLeast}${showNumber(capacity)} a second`,
    LIMITS[limited_by] ?? "",
  ];
}

/** The result of a search as plain text, with latency against rate. */
export function formatCapacity(report: CapacityReport): string {
  return paragraphs([
    printable(report.name),
    report.stages.length > 0 &&
    alignColumns([STAGE_COLUMNS, ...stageRows(report)], [0, 1, 2, 3, 4, 5]),
    showCapacity(report).join(". "),
  ]);
}

function comparisonRow(
  { metric, for: part, before, after, noise, verdict }: ComparisonRow,
): string[] {
  const isShare = metric.endsWith("_rate");
  const show = isShare ? showShare : metric === "rps" ? showNumber : showTime;
  const change = isShare ? after - before : shareOf(after - before, before);
  const percent = (share: number): string => `${(share * 100).toFixed(1)}${isShare ? " pt" : "%"}`;
  return [
    part === undefined ? metric : `${part}: ${metric}`,
    show(before),
    show(after),
    (change < 0 ? "" : "+") + percent(change),
    `±${percent(noise)}`,
    verdict,
  ];
}

/** A comparison as plain text. */
export function formatComparison({ passed, rows, warnings }: Comparison): string {
  const isUnclear = rows.some(({ verdict }) => verdict === "unclear");
  return paragraphs([
    alignColumns([["", "before", "after", "change", "noise", ""], ...rows.map(comparisonRow)], [
      1,
      2,
      3,
      4,
    ]),
    warnings.map((message) => `Warning: ${printable(message)}`).join("\n"),
    passed
      ? `PASSED (no regression${isUnclear ? "; longer runs would settle what is unclear" : ""})`
      : "FAILED (the second run is worse)",
  ]);
}
