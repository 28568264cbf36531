import { describeValue, mustBe } from "../../internal/mod.ts";
import { buildReport } from "./build.ts";
import { TOGETHER_MS } from "../engine/execute.ts";
import { checkReport, invalidReport } from "./parse.ts";
import type { LoadReport, LoadWarning, WorkloadReport } from "./report.ts";
import { MAX_SHARDS } from "../engine/settings.ts";
import { isLimitMetric } from "./thresholds.ts";
import { mergeTotals, startOf } from "./merge-totals.ts";
import { most } from "./totals.ts";
import { showTime } from "./units.ts";
import { CARRIED_WARNINGS } from "./warnings.ts";

type Reports = readonly LoadReport[];

/** A missing or doubled shard would give a verdict on some other load than the one planned. */
function checkShards(reports: Reports): void {
  const [first] = reports;
  const seen = new Set<number>();
  const planned = reports.find(({ workload }) => workload);
  for (const { shard, fingerprint, name, workload } of reports) {
    if (!shard || shard.index < 1 || shard.index > shard.count || shard.count > MAX_SHARDS) {
      throw invalidReport(`The report of ${describeValue(name)} is not from a run with a shard`);
    }
    const label = `Shard ${shard.index}/${shard.count}`;
    if (shard.count !== first.shard!.count || fingerprint !== first.fingerprint) {
      const other = `shard ${first.shard!.index}/${first.shard!.count}`;
      throw invalidReport(`${label} and ${other} are not from the same plan and shard count`);
    }
    if (workload && workload.digest !== planned!.workload!.digest) {
      throw invalidReport(
        `${label} is from another plan: its requests or data are not those of shard ${
          planned!.shard?.index
        }`,
      );
    }
    if (seen.has(shard.index)) throw invalidReport(`${label} is given twice`);
    seen.add(shard.index);
  }
  const { count } = first.shard!;
  const missing = Array.from({ length: count }, (_, at) => at + 1).filter((at) => !seen.has(at));
  if (missing.length === 0) return;
  const more = missing.length > 10 ? ` and ${missing.length - 10} more` : "";
  throw invalidReport(
    `Of ${count} shards, these are missing: ${missing.slice(0, 10).join(", ")}${more}`,
  );
}

/** The first of each kind. */
function distinct<Item>(items: Item[], kindOf: (item: Item) => unknown): Item[] {
  return Array.from(Map.groupBy(items, kindOf).values(), ([first]) => first);
}

/** A script finds its requests as it goes, so each shard may know of others. */
function mergeWorkloads(reports: Reports): WorkloadReport | undefined {
  const workloads = reports.flatMap(({ workload }) => workload ?? []);
  if (workloads.length === 0) return undefined;
  const requests = workloads.flatMap(({ requests }) => requests);
  return {
    ...workloads[0],
    requests: distinct(requests, ({ name, method, url }) => `${name} ${method} ${url}`),
  };
}

/**
 * Combines the reports of all the shards of one run through their histograms, and judges the
 * thresholds on the whole. Rejects with the code `INVALID_REPORT` if a shard is missing, doubled
 * or from another plan.
 */
export async function mergeReports(shards: readonly LoadReport[]): Promise<LoadReport> {
  if (!Array.isArray(shards) || shards.length === 0) {
    throw new TypeError(mustBe("shards", "a list of at least one report", shards));
  }
  const reports = shards.map((report, at) => checkReport(report, `Report ${at + 1}`));
  checkShards(reports);
  reports.sort((a, b) => a.shard!.index - b.shard!.index);

  const startedAtMs = Math.min(...reports.map(startOf));
  const spreadMs = most(reports, startOf) - startedAtMs;
  const apart: LoadWarning = {
    code: "late_start",
    message: `The shards began up to ${showTime(spreadMs)} apart, so the target was not under ` +
      "the whole load for the whole run. Give them a common start time.",
  };
  const { name, seed, fingerprint, thresholds, percentiles = {} } = reports[0];
  const carried = reports.flatMap(({ warnings }) => warnings)
    .filter(({ code }) => CARRIED_WARNINGS.includes(code));
  const untilLast = (ms: (summary: LoadReport["summary"]) => number): number =>
    most(reports, (report) => startOf(report) + ms(report.summary)) - startedAtMs;
  return await buildReport({
    totals: await mergeTotals(reports, startedAtMs),
    startedAtMs,
    durationMs: untilLast((summary) => summary.duration_ms),
    sendingMs: untilLast((summary) => summary.sending_ms ?? summary.duration_ms),
    interrupted: reports.some((report) => report.interrupted),
    aborted: reports.some((report) => report.aborted),
  }, {
    id: `${startedAtMs}-${fingerprint}`,
    name,
    seed,
    fingerprint,
    merged_shards: reports.length,
    limits: thresholds.filter(({ metric }) => isLimitMetric(metric)),
    percentiles: Object.keys(percentiles).map((key) => Number(key.slice(1))),
    workload: mergeWorkloads(reports),
    warnings: [
      ...spreadMs >= TOGETHER_MS ? [apart] : [],
      ...distinct(carried, ({ code, message }) => code === "request_changed" ? message : code),
    ],
  });
}
