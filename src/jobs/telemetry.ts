import {
  type Attributes,
  counter,
  durationHistogram,
  injectTrace,
  traced,
  upDownCounter,
} from "../telemetry/mod.ts";
import type { ClaimedJob, JobSummary, NewJob, Outcome } from "./backend.ts";
import type { Enqueued } from "./records.ts";

/** The id of the span that stands in while no SDK is installed. */
const NO_SPAN = "0".repeat(16);
const bucketsMs = [
  5,
  25,
  100,
  250,
  1000,
  2500,
  10_000,
  30_000,
  60_000,
  300_000,
  900_000,
  3_600_000,
];

const enqueued = counter("keelson.jobs.enqueued", { description: "Jobs that were added" });
const attempts = counter("keelson.jobs.attempts", { description: "Attempts that ended" });
const running = upDownCounter("keelson.jobs.running", { description: "Handlers that are running" });
const waitTime = durationHistogram("keelson.jobs.wait.duration", {
  description: "From when a job was due until a worker took it",
  bucketsMs,
});
const runTime = durationHistogram("keelson.jobs.run.duration", {
  description: "The time that an attempt took",
  bucketsMs,
});

function labelsOf({ name, queue }: { name: string; queue: string }): Attributes {
  return { "job.name": name, "job.queue": queue };
}

/** The headers that continue the active trace, as JSON. Baggage can be personal, and is left out. */
export function activeTrace(): string | undefined {
  const headers = new Headers();
  injectTrace(headers);
  const entries = [...headers].filter(([name]) => name !== "baggage");
  return entries.length > 0 ? JSON.stringify(entries) : undefined;
}

function parentOf(trace: string | null): Headers | undefined {
  try {
    return trace === null ? undefined : new Headers(JSON.parse(trace));
  } catch {
    return undefined;
  }
}

/** Calls `add` in a span, whose trace the jobs carry. They share a name and a queue. */
export function observeEnqueue(
  jobs: NewJob[],
  add: () => Promise<Enqueued[]>,
): Promise<Enqueued[]> {
  const labels = labelsOf(jobs[0]);
  return traced(`enqueue ${jobs[0].name}`, async (span) => {
    const trace = span.spanContext().spanId === NO_SPAN ? undefined : activeTrace();
    if (trace) { for (const job of jobs) job.trace = trace; }
    const added = await add();
    if (added.length === 1) span.setAttribute("job.id", added[0].id);
    if (enqueued.enabled) enqueued.add(added.filter(({ created }) => created).length, labels);
    return added;
  }, { kind: "producer", attributes: { ...labels, "job.count": jobs.length } });
}

/** Runs a handler in a span that continues the trace of its `enqueue`. */
export function traceAttempt<Value>(job: ClaimedJob, run: () => Promise<Value>): Promise<Value> {
  const { name, queue, id, attempts } = job;
  return traced(`run ${name}`, run, {
    kind: "consumer",
    attributes: { "job.name": name, "job.queue": queue, "job.id": id, "job.attempt": attempts },
    parent: parentOf(job.trace),
  });
}

/** Records a handler's start, and returns what records its end, if anything is listening. */
export function meterStart(job: ClaimedJob): ((durationMs: number) => void) | undefined {
  if (!running.enabled) return undefined;
  const labels = labelsOf(job);
  running.add(1, labels);
  waitTime.record(Math.max(job.waitedMs, 0), labels);
  return (durationMs) => {
    running.add(-1, labels);
    runTime.record(durationMs, labels);
  };
}

/** Counts an ending that the store has taken. */
export function meterEnding(job: JobSummary, result: Outcome["result"]): void {
  if (attempts.enabled) attempts.add(1, { ...labelsOf(job), "job.outcome": result });
}
