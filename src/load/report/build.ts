import type {
  LoadReport,
  LoadWarning,
  NetworkReport,
  OperationReport,
  PartReport,
  ThresholdResult,
} from "./report.ts";
import { judge, type Limit } from "./thresholds.ts";
import {
  type Measurement,
  type NetworkTotals,
  type OperationTotals,
  type PartTotals,
  percentileMs,
  summarize,
  type Totals,
} from "./totals.ts";
import { shareOf } from "./units.ts";
import { warningsFor } from "./warnings.ts";

/** What a report says that was not measured. */
export interface Identity extends
  Pick<
    LoadReport,
    "id" | "name" | "seed" | "fingerprint" | "shard" | "merged_shards" | "workload"
  > {
  limits: readonly Limit[];
  percentiles: readonly number[];
  warnings: LoadWarning[];
}

function verdicts({ totals, interrupted, aborted }: Measurement, limits: readonly Limit[]) {
  const rows: ThresholdResult[] = judge(limits, totals);
  const fail = (description: string, metric: string): void =>
    void rows.push({ description, pass: false, metric, limit: 1, actual: 0 });
  const { modules } = totals;
  // Modules without operations make their own traffic, which is not counted here.
  const expectsRequests = !modules || [...modules.values()].some(({ size }) => size > 0);
  if (totals.counts.total === 0 && expectsRequests) fail("requests > 0", "requests");
  // Modules run until they are stopped, so there only a verdict needs the whole run.
  if (aborted || (interrupted && (!modules || limits.length > 0))) {
    fail("run completed", "completed");
  }
  return rows;
}

async function reportOperation(totals: OperationTotals): Promise<OperationReport> {
  const { latency, timing, ...counts } = totals;
  return {
    ...counts,
    latency: summarize(latency),
    timing: summarize(timing),
    histograms: {
      latency: await latency.histogram.encode(),
      timing: await timing.histogram.encode(),
    },
  };
}

async function reportModules(
  modules: NonNullable<Totals["modules"]>,
): Promise<LoadReport["modules"]> {
  const reports: LoadReport["modules"] = {};
  for (const [module, operations] of modules) {
    reports[module] = {};
    for (const [name, totals] of operations) reports[module][name] = await reportOperation(totals);
  }
  return reports;
}

async function reportNetwork(totals: NetworkTotals): Promise<NetworkReport> {
  const { requests, resent, connect, firstByte } = totals;
  return {
    requests,
    resent,
    connections: connect.histogram.count,
    bytes_sent: totals.bytesSent,
    bytes_received: totals.bytesReceived,
    connect: summarize(connect),
    first_byte: summarize(firstByte),
    histograms: {
      connect: await connect.histogram.encode(),
      first_byte: await firstByte.histogram.encode(),
    },
  };
}

async function reportPart(totals: PartTotals): Promise<PartReport> {
  const { name, kind, counts, latency, successLatency, network } = totals;
  return {
    name,
    kind,
    ...counts,
    latency: summarize(latency),
    success_latency: summarize(successLatency),
    status_codes: Object.fromEntries(totals.statuses),
    causes: totals.causes.list(),
    ...network && { network: await reportNetwork(network) },
    histograms: {
      latency: await latency.histogram.encode(),
      success_latency: await successLatency.histogram.encode(),
    },
  };
}

export async function buildReport(run: Measurement, identity: Identity): Promise<LoadReport> {
  const { totals, durationMs, sendingMs } = run;
  const { successLatency, generator, parts = [] } = totals;
  const { id, name, seed, fingerprint, shard, merged_shards, workload } = identity;
  const { total, failed, scheduled, dropped, queued, maxActive } = totals.counts;
  const summary = {
    total,
    failed,
    rps: shareOf(total * 1000, sendingMs),
    duration_ms: Math.floor(durationMs),
    scheduled,
    dropped,
    queued,
    error_rate: shareOf(failed, total),
    dropped_rate: shareOf(dropped, scheduled),
    max_active: maxActive,
    sending_ms: Math.floor(sendingMs),
  };
  const network = totals.network && await reportNetwork(totals.network);
  const percentiles = identity.percentiles
    .map((percent) => [`p${percent}`, percentileMs(totals.latency, percent)]);
  const thresholds = verdicts(run, identity.limits);
  return {
    summary,
    latency: summarize(totals.latency),
    status_codes: Object.fromEntries(totals.statuses),
    errors: Object.fromEntries(totals.errors),
    thresholds,
    passed: thresholds.every(({ pass }) => pass),
    schema_version: 1,
    id,
    name,
    started_at: new Date(run.startedAtMs).toISOString(),
    interrupted: run.interrupted,
    aborted: run.aborted,
    service_time: summarize(totals.serviceTime),
    causes: totals.causes.list(),
    ...successLatency && { success_latency: summarize(successLatency) },
    ...percentiles.length > 0 && { percentiles: Object.fromEntries(percentiles) },
    ...workload && { workload },
    ...network && { network },
    ...parts.length > 0 && { parts: await Promise.all(parts.map(reportPart)) },
    warnings: [...warningsFor({ summary, generator, network, workload }), ...identity.warnings],
    generator,
    seed,
    fingerprint,
    ...shard && { shard },
    ...merged_shards && { merged_shards },
    ...totals.modules && { modules: await reportModules(totals.modules) },
    timeline: await totals.timeline.close(durationMs, shard !== undefined),
    histograms: {
      latency: await totals.latency.histogram.encode(),
      service_time: await totals.serviceTime.histogram.encode(),
      ...successLatency && { success_latency: await successLatency.histogram.encode() },
    },
  };
}
