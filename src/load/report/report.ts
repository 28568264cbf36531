// The keys are in snake case, and the first six in this order, because the report is also Pulse's.

/** Counts for a whole run. `scheduled` is always `total + dropped`. */
export interface LoadSummary {
  /** Calls that were made, failed ones included. A journey is one call. */
  total: number;
  /** Calls that threw, failed a check, or gave an unexpected status of 400 or more. */
  failed: number;
  /** `total` for each second of `sending_ms`. */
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
  /** `duration_ms` without the wait for the last replies of an open model. */
  sending_ms?: number;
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
  /** The target, step or operation that it is for, unless it is for the whole run. */
  for?: string;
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
    | "late_start"
    | "closed_model"
    | "resent"
    | "implausible_status"
    | "request_changed"
    | "out_of_rows"
    | "still_starting"
    | "uncaught_error";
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

/** One message of failure. */
export interface FailureCause {
  /** The message, without secrets. */
  message: string;
  /** How many failed with it. */
  count: number;
}

/** What went over the wire. Bytes are those of HTTP/1.1 on sockets, and otherwise of bodies alone. */
export interface NetworkReport {
  /** HTTP requests. A journey has one for each step. */
  requests: number;
  /** How often one was sent again, because its connection closed before any of the reply. */
  resent: number;
  /** Connections that were made. `fetch` does not tell. */
  connections: number;
  /** Bytes that were written. */
  bytes_sent: number;
  /** Bytes that were read. */
  bytes_received: number;
  /** The time to make a connection, with DNS and TLS. */
  connect: LatencySummary;
  /** From when a request was sent, with any connecting, until its reply began. */
  first_byte: LatencySummary;
  /** Both, as encoded histograms of microseconds. */
  histograms: { connect: string; first_byte: string };
}

/** The figures of one target, journey, step or operation. */
export interface PartReport {
  /** Its name, which `thresholds.for` takes. */
  name: string;
  /** What it is. */
  kind: "target" | "journey" | "step" | "operation";
  /** Times that it ran. */
  total: number;
  /** Times that it failed. */
  failed: number;
  /** Times that it could not be sent. */
  dropped: number;
  /** Of all of them, without think time. */
  latency: LatencySummary;
  /** Of those that succeeded. */
  success_latency: LatencySummary;
  /** Requests by status. */
  status_codes: Record<string, number>;
  /** Failures by message, commonest first. */
  causes: FailureCause[];
  /** Its own requests, if it made any. */
  network?: NetworkReport;
  /** Both latencies, as encoded histograms of microseconds. */
  histograms: { latency: string; success_latency: string };
}

/** A phase as it was planned. */
export interface PlannedPhase {
  /** `constant`, `ramp`, `step` or `spike`. */
  type: string;
  /** How long it was to last. */
  duration_ms: number;
  /** Arrivals a second at its start. */
  from: number;
  /** Arrivals a second at its end, or in its spike. */
  to: number;
}

/** A kind of request, without anything that could be a secret. */
export interface SentRequest {
  /** Its target or step. */
  name?: string;
  /** The method. */
  method: string;
  /** The URL, with no user, password or query values. */
  url: string;
  /** The names of its headers. */
  headers: string[];
  /** The size of its body, or of the template for that. */
  body_bytes: number;
}

/** What a run was asked to send, and where. */
export interface WorkloadReport {
  /** Whether it kept to rates, or to a number of connections. */
  model: "open" | "closed";
  /** Of an open model. */
  phases?: PlannedPhase[];
  /** Of an open model. */
  arrivals?: "even" | "poisson";
  /** Of a closed model, over all shards. */
  connections?: number;
  /** The number of calls that ends a closed model. */
  count?: number;
  /** The time that ends a closed model. */
  duration_ms?: number;
  /** `socket`, `http2` or `fetch`, where that is known. */
  transport?: string;
  /** The requests that the run knew of. */
  requests: SentRequest[];
  /** A digest of the planned requests, which the shards of one run have in common. */
  digest: string;
}

/**
 * The result of a run. It is plain JSON, and a stored format. Reports from release 0.1.0 lack the
 * members that are optional and say nothing of when they are present.
 */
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
  causes: FailureCause[];
  /** The latency of the calls that succeeded. */
  success_latency?: LatencySummary;
  /** The latency in milliseconds at each of the `percentiles` that were asked for, as `p99.9`. */
  percentiles?: Record<string, number>;
  /** What was sent, and where. */
  workload?: WorkloadReport;
  /** Bytes and connections, if the run sent HTTP requests of its own. */
  network?: NetworkReport;
  /** Each target, journey, step and operation, if there is more than one plain request. */
  parts?: PartReport[];
  /** Reasons to doubt the figures. */
  warnings: LoadWarning[];
  /** How well the generator kept up. */
  generator: GeneratorHealth;
  /** Replays the Poisson arrivals and the random values. */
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
  /** The times of the same names, as encoded histograms of microseconds. */
  histograms: { latency: string; service_time: string; success_latency?: string };
}
