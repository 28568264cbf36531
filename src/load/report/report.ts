// The keys are in snake case, and the first six in this order, because the report is also Pulse's.

/** Counts for a whole run. `scheduled` is always `total + dropped`. */
export interface LoadSummary {
  /** Requests that were sent, failed ones included. */
  total: number;
  /** Requests that threw, or gave a status of 400 or more. */
  failed: number;
  /** `total` for each second of `duration_ms`. */
  rps: number;
  /** From the start until the phases were over and the last request had ended. */
  duration_ms: number;
  /** Arrivals that came due. */
  scheduled: number;
  /** Arrivals that could not be sent. */
  dropped: number;
  /** Requests that waited for a slot under `maxConcurrency`. */
  queued: number;
  /** `failed / total`. */
  error_rate: number;
  /** `dropped / scheduled`. */
  dropped_rate: number;
  /** The most requests in flight at once. In a merged report, the sum over the shards. */
  max_active: number;
}

/** A distribution of times. Percentiles hold three digits; the rest are exact to the microsecond. */
export interface LatencySummary {
  /** The shortest. */
  min_ms: number;
  /** The median. */
  p50_ms: number;
  /** The mean. */
  mean_ms: number;
  /** The 90th percentile. */
  p90_ms: number;
  /** The 95th percentile. */
  p95_ms: number;
  /** The 99th percentile. */
  p99_ms: number;
  /** The longest. */
  max_ms: number;
}

/** The verdict on one threshold. */
export interface ThresholdResult {
  /** Such as `p99_latency < 200ms`. */
  description: string;
  /** Whether it held. */
  pass: boolean;
  /** What was measured, such as `p99_latency`. */
  metric: string;
  /** The limit. Latency is in milliseconds. */
  limit: number;
  /** The figure, or `null` if there was nothing to measure. */
  actual: number | null;
}

/** How well the generator itself kept up. A merged report has the worst shard's times and CPU. */
export interface GeneratorHealth {
  /** How long it was behind, adding up the timers that were more than 10 ms late. */
  late_ms: number;
  /** How late the latest timer was. */
  max_lag_ms: number;
  /** CPU seconds that the process used in each second; 0 where that is not known. */
  cpu_share: number;
  /** Arrivals dropped for want of file descriptors or local ports. */
  starved: number;
  /** The size of Bun's `fetch` pool if the run may have overflowed it, and otherwise 0. */
  fetch_limit: number;
}

/** Something that bears on how far the figures can be trusted. */
export interface LoadWarning {
  /** The kind, which is stable. */
  code:
    | "dropped"
    | "concurrency_limit"
    | "late_timers"
    | "generator_cpu"
    | "descriptor_limit"
    | "fetch_queue"
    | "late_start";
  /** What happened, and what to do about it. */
  message: string;
}

/** One stretch of a run. Arrivals count where they were planned, and requests where they ended. */
export interface TimelinePoint {
  /** Arrivals that came due. */
  scheduled: number;
  /** Arrivals that could not be sent. */
  dropped: number;
  /** Requests that ended. */
  total: number;
  /** Those of them that failed. */
  failed: number;
  /** Their median latency. */
  p50_ms: number;
  /** Their 99th percentile. */
  p99_ms: number;
  /** The longest. */
  max_ms: number;
  /** Their encoded histogram. Only a shard's report has it. */
  histogram?: string;
}

/** The figures of one operation of a module. */
export interface OperationReport {
  /** Calls that were made. */
  total: number;
  /** Calls that failed. */
  failed: number;
  /** Calls that came due and could not be made. */
  dropped: number;
  /** Of all calls, from the planned start. */
  latency: LatencySummary;
  /** Of the calls that succeeded, from the real start or as the operation itself reported. */
  timing: LatencySummary;
  /** Both, as encoded histograms of microseconds. */
  histograms: { latency: string; timing: string };
}

/** The result of a run. It is plain JSON, and a stored format. */
export interface LoadReport {
  /** The counts. */
  summary: LoadSummary;
  /** From when each request was planned to be sent until it ended. */
  latency: LatencySummary;
  /** Requests by status. */
  status_codes: Record<string, number>;
  /** Failures by Pulse's categories. */
  errors: Record<string, number>;
  /** A row for each threshold, and a failing one for a run that was empty or cut short. */
  thresholds: ThresholdResult[];
  /** Whether every row passed. */
  passed: boolean;
  /** The version of this format. */
  schema_version: 1;
  /** Tells this run from others. */
  id: string;
  /** What was tested. */
  name: string;
  /** When the first phase began, in ISO 8601. */
  started_at: string;
  /** Whether the run was stopped from outside. */
  interrupted: boolean;
  /** Whether a threshold ended the run early. */
  aborted: boolean;
  /** From when each request was really sent until it ended. */
  service_time: LatencySummary;
  /** Failures by message, commonest first. */
  causes: { message: string; count: number }[];
  /** Reasons to doubt the figures. */
  warnings: LoadWarning[];
  /** How well the generator kept up. */
  generator: GeneratorHealth;
  /** Replays the Poisson arrivals. */
  seed: number;
  /** A digest of the schedule and thresholds, which the shards of one run have in common. */
  fingerprint: string;
  /** Which share of the run this is, if it is one. */
  shard?: { index: number; count: number };
  /** How many shards were merged into this report, if any were. */
  merged_shards?: number;
  /** For a run of modules: each module's enabled operations. */
  modules?: Record<string, Record<string, OperationReport>>;
  /** The run in equal stretches. The last one takes in whatever time is left. */
  timeline: { interval_ms: number; points: TimelinePoint[] };
  /** `latency` and `service_time`, as encoded histograms of microseconds. */
  histograms: { latency: string; service_time: string };
}
