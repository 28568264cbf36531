import { KeelsonError, messageOf } from "../../core/mod.ts";
import { checkOptions, decodeText, mustBe } from "../../internal/mod.ts";
import type { LoadReport } from "./report.ts";

/** Options for {@linkcode parseReport}. */
export interface ParseReportOptions {
  /** What to call the report in errors. Default: `"The report"`. */
  file?: string;
}

/** Throws unless the value at `path` has the expected form. */
type Check = (value: unknown, path: string) => void;

function rule(description: string, holds: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!holds(value)) throw new TypeError(mustBe(path, description, value));
  };
}

const text = rule("text", (value) => typeof value === "string");
const flag = rule("true or false", (value) => typeof value === "boolean");
const count = rule("a count", (value) => Number.isSafeInteger(value) && Number(value) >= 0);
const amount = rule("a number from 0", (value) => Number.isFinite(value) && Number(value) >= 0);
const time = rule("a time", (value) => typeof value === "string" && Date.parse(value) >= 0);
const object = rule("an object", (value) => Object(value) === value && !Array.isArray(value));
const array = rule("a list", Array.isArray);

function optional(check: Check): Check {
  return (value, path) => value === undefined || value === null || check(value, path);
}

function shape(fields: Record<string, Check>): Check {
  return (value, path) => {
    object(value, path);
    for (const [key, check] of Object.entries(fields)) {
      check((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key);
    }
  };
}

function each(container: Check, check: Check, key = /^/): Check {
  return (value, path) => {
    container(value, path);
    for (const [name, item] of Object.entries(value as object)) {
      if (!key.test(name)) throw new TypeError(mustBe(`A key of ${path}`, `like ${key}`, name));
      check(item, `${path}.${name}`);
    }
  };
}

function all(check: Check, keys: string): Record<string, Check> {
  return Object.fromEntries(keys.split(" ").map((key) => [key, check]));
}

const NAME = /^[a-z\d][\w-]*$/;
const times = shape(all(amount, "min_ms p50_ms mean_ms p90_ms p95_ms p99_ms max_ms"));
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
const threshold = shape({
  ...all(text, "description metric"),
  pass: flag,
  limit: amount,
  actual: optional(amount),
});
const report = shape({
  summary: shape({
    ...all(count, "total failed duration_ms scheduled dropped queued max_active"),
    ...all(amount, "rps error_rate dropped_rate"),
  }),
  ...all(times, "latency service_time"),
  status_codes: each(object, count, /^\d+$/),
  errors: each(object, count, NAME),
  thresholds: each(array, threshold),
  ...all(flag, "passed interrupted aborted"),
  ...all(text, "id name fingerprint"),
  started_at: time,
  causes: each(array, shape({ message: text, count })),
  warnings: each(array, shape(all(text, "code message"))),
  generator: shape(all(amount, "late_ms max_lag_ms cpu_share starved fetch_limit")),
  shard: optional(shape(all(count, "index count"))),
  modules: optional(each(object, each(object, operation, NAME), NAME)),
  timeline: shape({ interval_ms: count, points: each(array, point) }),
  histograms: shape(all(text, "latency service_time")),
});

export function invalidReport(message: string, cause?: unknown): KeelsonError {
  return new KeelsonError("INVALID_REPORT", message, cause === undefined ? undefined : { cause });
}

export function checkReport(value: unknown, name: string): LoadReport {
  const version = (value as LoadReport | null)?.schema_version as unknown;
  if (typeof version === "number" && version > 1) {
    throw invalidReport(`${name} has version ${version}, and needs a newer release of Keelson`);
  }
  if (version !== 1) throw invalidReport(`${name} is not the JSON report of a Keelson load test`);
  try {
    report(value, "");
  } catch (cause) {
    throw invalidReport(`${name} is damaged: ${messageOf(cause)}`, cause);
  }
  return value as LoadReport;
}

/** Reads a saved JSON report, as text or as the bytes of the file. */
export function parseReport(
  input: string | Uint8Array | ArrayBuffer,
  options: ParseReportOptions = {},
): LoadReport {
  const { file = "The report" } = checkOptions("parseReport", options, ["file"]);
  let value: unknown;
  try {
    value = JSON.parse(decodeText(input));
  } catch (cause) {
    throw invalidReport(`${file} is not JSON, or is cut short: ${messageOf(cause)}`, cause);
  }
  return checkReport(value, file);
}
