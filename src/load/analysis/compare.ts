import { type Duration, KeelsonError, parseDuration } from "../../core/mod.ts";
import { checkNumber, checkOptions } from "../../internal/mod.ts";
import { checkReport } from "../report/parse.ts";
import type { LoadReport, PartReport, TimelinePoint } from "../report/report.ts";
import { percentileMs, readDistribution } from "../report/totals.ts";
import { shareOf } from "../report/units.ts";
import { estimate, marginOf, Z_99 } from "./statistics.ts";

/** Options for {@linkcode compareReports}. */
export interface CompareOptions {
  /** The share by which a figure may get worse, however sure that is. Default: 0.1. */
  tolerance?: number;
  /** A smaller change in latency never counts. Default: `"0.5ms"`. */
  minChange?: Duration;
}

/** One figure in two runs. */
export interface ComparisonRow {
  /** What was measured. `rps` is compared only between closed models. */
  metric: "p50_latency" | "p99_latency" | "rps" | "error_rate" | "dropped_rate";
  /** The target, step or operation that it is for, unless it is for the whole run. */
  for?: string;
  /** In the first run. Latency is in milliseconds. */
  before: number;
  /** In the second run. */
  after: number;
  /** The change that chance could explain: a share of `before`, or for errors and drops a difference. */
  noise: number;
  /** `unclear` is a change past the tolerance that chance could explain. */
  verdict: "same" | "better" | "worse" | "unclear";
}

/** How a second run stands against a first. */
export interface Comparison {
  /** Whether no row is `worse`. */
  passed: boolean;
  /** The figures. */
  rows: ComparisonRow[];
  /** Reasons to doubt the comparison. */
  warnings: string[];
}

type Figure = Pick<ComparisonRow, "metric" | "for" | "before" | "after">;
type Pair<Item> = readonly [before: Item, after: Item];

const MIN_SECONDS = 3;
const MIN_PART_CALLS = 20;
/** One bad second does not move a median, so it is not allowed to hide a move of it either. */
const TRIM = 0.2;
const LABELS = ["The first run", "The second run"];
const FLOOR_MS = 0.001;

function both<From, To>(
  [before, after]: Pair<From>,
  map: (item: From, at: number) => To,
): Pair<To> {
  return [map(before, 0), map(after, 1)];
}

function checkComparable(reports: Pair<LoadReport>): void {
  const refuse = (message: string): never => {
    throw new KeelsonError("INCOMPARABLE", message);
  };
  both(reports, ({ timeline }, at) => {
    if (timeline.points.filter(({ total }) => total > 0).length >= MIN_SECONDS) return;
    refuse(
      `${LABELS[at]} needs replies in at least ${MIN_SECONDS} seconds, to tell a change from noise`,
    );
  });
  const [before, after] = both(reports, ({ workload }) => workload?.model ?? "open");
  if (before !== after) {
    refuse(`The first run is of the ${before} model, and the second of the ${after}`);
  }
  if (reports[0].summary.failed === reports[0].summary.total) {
    refuse("Nothing succeeded in the first run");
  }
}

function doubtsAbout(reports: Pair<LoadReport>): string[] {
  const differ = (pick: (report: LoadReport) => unknown): boolean => {
    const [before, after] = both(reports, (report) => JSON.stringify(pick(report)));
    return before !== undefined && after !== undefined && before !== after;
  };
  return [
    differ(({ workload }) =>
      workload?.connections ?? workload?.phases?.map(({ from, to }) => [from, to])
    ) &&
    "The runs put different loads on the target.",
    differ(({ workload }) =>
      workload?.requests.map(({ method, url }) => method + url.replace(/^\w+:\/\/[^/]*/, "")).sort()
    ) &&
    "The runs sent different requests.",
    differ(({ parts = [] }) => parts.map(({ name }) => name).sort()) &&
    "Targets, steps and operations that are in only one run are not compared.",
    ...reports.flatMap(({ interrupted, aborted, warnings }, at) => [
      (interrupted || aborted) && `${LABELS[at]} was cut short.`,
      warnings.some(({ code }) => code === "late_timers" || code === "generator_cpu") &&
      `${LABELS[at]} was held up by its own generator.`,
    ]),
  ].filter((doubt) => doubt !== false);
}

/** The shift in the logarithm of a figure between the seconds of two runs, and its margin of noise. */
function shiftOf(
  reports: Pair<LoadReport>,
  pick: (point: TimelinePoint, report: LoadReport) => number,
  trim: number,
): [shift: number, margin: number] {
  const [before, after] = both(reports, (report) => {
    const points = report.timeline.points.filter(({ total }) => total > 0);
    return estimate(points.map((point) => Math.log(Math.max(pick(point, report), FLOOR_MS))), trim);
  });
  return [after.mean - before.mean, marginOf(before, after)];
}

/** The standard error of the logarithm of a median, from the spread of ranks around it. */
async function medianError({ latency, histograms, total }: PartReport): Promise<number> {
  const times = await readDistribution(latency, histograms.latency);
  const [low, high] = [-100, 100].map((side) =>
    Math.max(percentileMs(times, 50 + side / Math.sqrt(total)), FLOOR_MS)
  );
  return Math.log(high / low) / 4;
}

function compareShares(
  figure: Pick<Figure, "metric" | "for">,
  counts: Pair<[part: number, whole: number]>,
  tolerance: number,
): ComparisonRow {
  const [before, after] = both(counts, ([part, whole]) => shareOf(part, whole));
  const [[partA, wholeA], [partB, wholeB]] = counts;
  const pooled = shareOf(partA + partB, wholeA + wholeB);
  const noise = Z_99 * Math.sqrt(pooled * (1 - pooled) * (shareOf(1, wholeA) + shareOf(1, wholeB)));
  const matters = Math.max(before, after) > Math.min(before, after) * (1 + tolerance);
  const sure = Math.abs(after - before) > noise;
  return { ...figure, before, after, noise, verdict: verdictOf(matters, sure, after > before) };
}

function verdictOf(matters: boolean, sure: boolean, worse: boolean): ComparisonRow["verdict"] {
  return !matters ? "same" : !sure ? "unclear" : worse ? "worse" : "better";
}

/**
 * Says whether a second run is slower, or fails more, than a first. The histograms give the size of
 * a change. It counts if it is past the tolerance, and also past what the variation between the
 * seconds of both runs could explain, at 99%. Rejects with the code `INCOMPARABLE` if the runs
 * cannot show either.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { SimulatedClock } from "@keelson/kit/core";
 * import { compareReports, runLoad } from "@keelson/kit/load";
 *
 * const clock = new SimulatedClock();
 * const phases = [{ type: "constant", duration: "5s", arrivalRate: 20 }] as const;
 * const taking = (ms: number) =>
 *   clock.run(runLoad({ phases, clock, scenario: () => clock.sleep(ms) }));
 * assert.equal((await compareReports(await taking(20), await taking(24))).passed, false);
 * ```
 */
export async function compareReports(
  before: LoadReport,
  after: LoadReport,
  options: CompareOptions = {},
): Promise<Comparison> {
  checkOptions("compareReports", options, ["tolerance", "minChange"]);
  const tolerance = checkNumber("tolerance", options.tolerance ?? 0.1, { min: 0 });
  const minChangeMs = parseDuration(options.minChange ?? "0.5ms", "minChange");
  const reports = both([before, after], (report, at) => checkReport(report, `Report ${at + 1}`));
  checkComparable(reports);

  function row(figure: Figure, [shift, margin]: [number, number]): ComparisonRow {
    const [isRate, change] = [figure.metric === "rps", figure.after - figure.before];
    const matters =
      Math.abs(change) > Math.max(figure.before * tolerance, isRate ? 0 : minChangeMs);
    const verdict = verdictOf(matters, shift * Math.sign(change) > margin, change > 0 !== isRate);
    return { ...figure, noise: Math.expm1(margin), verdict };
  }
  const median = shiftOf(reports, (point) => point.p50_ms, TRIM);
  const rows = [
    row(
      { metric: "p50_latency", before: before.latency.p50_ms, after: after.latency.p50_ms },
      median,
    ),
    row(
      { metric: "p99_latency", before: before.latency.p99_ms, after: after.latency.p99_ms },
      shiftOf(reports, (point) => point.p99_ms, 0),
    ),
  ];
  if (before.workload?.model === "closed") {
    const shift = shiftOf(reports, ({ total }, { timeline }) => total / timeline.interval_ms, TRIM);
    rows.push(row({ metric: "rps", before: before.summary.rps, after: after.summary.rps }, shift));
  }
  rows.push(
    compareShares(
      { metric: "error_rate" },
      both(reports, ({ summary }) => [summary.failed, summary.total]),
      tolerance,
    ),
    compareShares(
      { metric: "dropped_rate" },
      both(reports, ({ summary }) => [summary.dropped, summary.scheduled]),
      tolerance,
    ),
  );
  for (const first of before.parts ?? []) {
    const second = after.parts?.find(({ name }) => name === first.name);
    if (second === undefined) continue;
    const [a, b] = both([first, second], ({ latency }) => Math.max(latency.p50_ms, FLOOR_MS));
    // A part has no seconds of its own, so it takes the whole run's noise on top of its sampling error.
    const margin = Math.min(first.total, second.total) < MIN_PART_CALLS
      ? Math.abs(Math.log(b / a))
      : Math.hypot(
        median[1],
        Z_99 * Math.hypot(await medianError(first), await medianError(second)),
      );
    rows.push(
      row({ metric: "p50_latency", for: first.name, before: a, after: b }, [
        Math.log(b / a),
        margin,
      ]),
      compareShares(
        { metric: "error_rate", for: first.name },
        both([first, second], ({ failed, total }) => [failed, total]),
        tolerance,
      ),
    );
  }
  return {
    passed: rows.every(({ verdict }) => verdict !== "worse"),
    rows,
    warnings: doubtsAbout(reports),
  };
}
