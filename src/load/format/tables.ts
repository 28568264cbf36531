// What the text and the page both say of a run.
import type { OperationProgress } from "../engine/settings.ts";
import type { LatencySummary, LoadReport, SentRequest, ThresholdResult } from "../report/report.ts";
import { showBytes, showNumber, showShare, showTime } from "../report/units.ts";

export const TIME_COLUMNS = ["min", "p50", "mean", "p90", "p95", "p99", "max"] as const;
export const PART_COLUMNS = ["Name", "calls", "failed", "dropped", "p50", "p99", "max"];

/** What one call of the run is. */
export function callsOf({ parts = [] }: LoadReport): string {
  if (!parts.some(({ kind }) => kind === "step")) return "Requests";
  return parts.some(({ kind }) => kind === "target" || kind === "operation") ? "Calls" : "Journeys";
}

/** Each distribution of times that the run has, by name. */
export function timeRows(report: LoadReport): [name: string, cells: string[]][] {
  const { summary: { total, failed }, network } = report;
  const rows: [string, LatencySummary | false | undefined][] = [
    ["Latency", report.latency],
    ["Successes", failed > 0 && failed < total && report.success_latency],
    ["Service time", report.service_time],
    ["First byte", Boolean(network?.first_byte.max_ms) && network?.first_byte],
    ["Connect", Boolean(network?.connections) && network?.connect],
  ];
  return rows.flatMap(([name, times]) =>
    times ? [[name, TIME_COLUMNS.map((column) => showTime(times[`${column}_ms`]))]] : []
  );
}

/** What a threshold's metric came to. */
export function showActual({ metric, actual }: ThresholdResult): string {
  if (metric === "completed") return "stopped early";
  if (actual === null && metric.endsWith("_latency")) return "nothing succeeded";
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

export function partRow({ name, total, failed, dropped, latency }: OperationProgress): string[] {
  return [
    name,
    ...[total, failed, dropped].map(showNumber),
    ...[latency.p50_ms, latency.p99_ms, latency.max_ms].map((ms) => total > 0 ? showTime(ms) : "-"),
  ];
}

/** Reports from before there were parts have only the operations of modules. */
export function partRows({ parts, modules = {} }: LoadReport): string[][] {
  return parts?.map(partRow) ??
    Object.entries(modules).flatMap(([module, operations]) =>
      Object.entries(operations).map(([name, report]) =>
        partRow({ ...report, name: `${module}.${name}` })
      )
    );
}

export function showStatuses(statuses: Record<string, number>): string {
  return Object.entries(statuses).map(([status, count]) => `${status}: ${showNumber(count)}`).join(
    ", ",
  );
}

export function showPercentiles({ percentiles = {} }: LoadReport): string {
  return Object.entries(percentiles).map(([name, ms]) => `${name} ${showTime(ms)}`).join(", ");
}

function plural(count: number, noun: string): string {
  return `${showNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** The load that was asked for. */
export function showLoad({ workload }: LoadReport): string {
  if (workload === undefined) return "";
  const { connections, count, duration_ms, phases = [], arrivals, transport } = workload;
  const ends = [count && plural(count, "call"), duration_ms && showTime(duration_ms)];
  const rates = phases.map(({ type, from, to, duration_ms }) =>
    `${type === "constant" ? "" : `${type} ${showNumber(from)} to `}${showNumber(to)}/s for ${
      showTime(duration_ms)
    }`
  );
  return [
    connections === undefined
      ? rates.join(", then ")
      : `closed model, ${plural(connections, "connection")} for ${
        ends.filter(Boolean).join(" or ")
      }`,
    arrivals === "poisson" && "Poisson arrivals",
    transport &&
    `over ${transport === "socket" ? "HTTP/1.1" : transport === "http2" ? "HTTP/2" : transport}`,
  ].filter(Boolean).join(", ");
}

export function showNetwork({ network }: LoadReport): string {
  if (network === undefined) return "";
  return [
    plural(network.requests, "request"),
    network.resent > 0 && `${showNumber(network.resent)} sent again`,
    network.connections > 0 && plural(network.connections, "connection"),
    `${showBytes(network.bytes_sent)} sent`,
    `${showBytes(network.bytes_received)} received`,
  ].filter(Boolean).join(", ");
}

export function showRequest({ method, url }: SentRequest): string {
  return `${method} ${url}`;
}
