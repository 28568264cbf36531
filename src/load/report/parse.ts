import { KeelsonError, messageOf } from "../../core/mod.ts";
import { checkOptions, decodeText } from "../../internal/mod.ts";
import type { LoadReport } from "./report.ts";
import {
  all,
  amount,
  array,
  type Check,
  count,
  each,
  flag,
  object,
  optional,
  shape,
  text,
  time,
} from "./shape.ts";

/** Options for {@linkcode parseReport}. */
export interface ParseReportOptions {
  /** What to call the report in errors. Default: `"The report"`. */
  file?: string;
}

const NAME = /^[a-z\d][\w-]*$/;
export const times: Check = shape(all(amount, "min_ms p50_ms mean_ms p90_ms p95_ms p99_ms max_ms"));
const operation = shape({
  ...all(count, "total failed dropped"),
  ...all(times, "latency timing"),
  histograms: shape(all(text, "latency timing")),
});
const point = shape({
  ...all(count, "scheduled dropped total failed"),
  ...all(amount, "p50_ms p99_ms max_ms"),
  histogram: optional(text),
});
const statuses = each(object, count, /^\d+$/);
const causes = each(array, shape({ message: text, count }));
const network = optional(shape({
  ...all(count, "requests resent connections bytes_sent bytes_received"),
  ...all(times, "connect first_byte"),
  histograms: shape(all(text, "connect first_byte")),
}));
const part = shape({
  ...all(text, "name kind"),
  ...all(count, "total failed dropped"),
  ...all(times, "latency success_latency"),
  status_codes: statuses,
  causes,
  network,
  histograms: shape(all(text, "latency success_latency")),
});
export const request: Check = shape({
  name: optional(text),
  ...all(text, "method url"),
  headers: each(array, text),
  body_bytes: count,
});
const workload = shape({
  ...all(text, "model digest"),
  ...all(optional(text), "arrivals transport"),
  ...all(optional(amount), "connections count duration_ms"),
  phases: optional(each(array, shape({ type: text, ...all(amount, "duration_ms from to") }))),
  requests: each(array, request),
});
const threshold = shape({
  ...all(text, "description metric"),
  pass: flag,
  limit: amount,
  actual: optional(amount),
  for: optional(text),
});
const report = shape({
  summary: shape({
    ...all(count, "total failed duration_ms scheduled dropped queued max_active"),
    ...all(amount, "rps error_rate dropped_rate"),
    sending_ms: optional(count),
  }),
  ...all(times, "latency service_time"),
  status_codes: statuses,
  errors: each(object, count, NAME),
  thresholds: each(array, threshold),
  ...all(flag, "passed interrupted aborted"),
  ...all(text, "id name fingerprint"),
  started_at: time,
  causes,
  success_latency: optional(times),
  percentiles: optional(each(object, amount, /^p(100|\d\d?(\.\d+)?)$/)),
  workload: optional(workload),
  network,
  parts: optional(each(array, part)),
  warnings: each(array, shape(all(text, "code message"))),
  generator: shape(all(amount, "late_ms max_lag_ms cpu_share starved fetch_limit")),
  shard: optional(shape(all(count, "index count"))),
  modules: optional(each(object, each(object, operation, NAME), NAME)),
  timeline: shape({ interval_ms: count, points: each(array, point) }),
  histograms: shape({ ...all(text, "latency service_time"), success_latency: optional(text) }),
});

export function invalidReport(message: string, cause?: unknown): KeelsonError {
  return new KeelsonError("INVALID_REPORT", message, cause === undefined ? undefined : { cause });
}

/** Checks stored JSON, which keeps its version under `versionKey`. */
export function checkStored(
  value: unknown,
  name: string,
  versionKey: string,
  kind: string,
  check: Check,
): void {
  const version = (value as Record<string, unknown> | null)?.[versionKey];
  if (typeof version === "number" && version > 1) {
    throw invalidReport(`${name} has version ${version}, and needs a newer release of Keelson`);
  }
  if (version !== 1) throw invalidReport(`${name} is not the JSON report of a Keelson ${kind}`);
  try {
    check(value, "");
  } catch (cause) {
    throw invalidReport(`${name} is damaged: ${messageOf(cause)}`, cause);
  }
}

export function checkReport(value: unknown, name: string): LoadReport {
  checkStored(value, name, "schema_version", "load test", report);
  return value as LoadReport;
}

export function readJson(input: string | Uint8Array | ArrayBuffer, file: string): unknown {
  try {
    return JSON.parse(decodeText(input));
  } catch (cause) {
    throw invalidReport(`${file} is not JSON, or is cut short: ${messageOf(cause)}`, cause);
  }
}

/** Reads a saved JSON report, as text or as the bytes of the file. */
export function parseReport(
  input: string | Uint8Array | ArrayBuffer,
  options: ParseReportOptions = {},
): LoadReport {
  const { file = "The report" } = checkOptions("parseReport", options, ["file"]);
  return checkReport(readJson(input, file), file);
}
