import type { Duration } from "../core/mod.ts";

/** Where a job is in its life. A `delayed` one is not due yet; a `dead` one will not be retried. */
export type JobState = "waiting" | "delayed" | "running" | "completed" | "dead";

export const JOB_STATES = ["waiting", "delayed", "running", "completed", "dead"] as const;

/** A job as its store holds it. */
export interface Job {
  /** Its number in the store, as text. */
  id: string;
  /** The handler that runs it. */
  name: string;
  /** The queue that it is in. */
  queue: string;
  /** What it was enqueued with. */
  payload: unknown;
  /** Where it is in its life. */
  state: JobState;
  /** Higher runs first. */
  priority: number;
  /** The attempts that have begun. */
  attempts: number;
  /** The attempts that it gets. */
  maxAttempts: number;
  /** Its unique key, if it has one. */
  uniqueKey: string | undefined;
  /** Why its latest failed attempt failed. */
  error: string | undefined;
  /** When it was enqueued. */
  createdAtMs: number;
  /** When its latest or next attempt is due. */
  runAtMs: number;
  /** When it completed or died. */
  finishedAtMs: number | undefined;
  /** What its handler returned, with `keepResult`. */
  result?: unknown;
  /** Its last 20 failed attempts, oldest first, if there were any. */
  errors?: AttemptError[];
  /** What `concurrencyPerKey` counts it under, if it has a key. */
  concurrencyKey?: string;
  /** Set if it is dead because it was cancelled, or is running and has been told to stop. */
  cancelled?: true;
}

/** An error as a store keeps it. */
export interface StoredError {
  /** Its class, such as `TypeError`. */
  name: string;
  /** Its message. */
  message: string;
  /** Its code, if it had one. */
  code?: string;
  /** Where it was thrown. */
  stack?: string;
  /** What led to it. */
  cause?: StoredError;
  /** The members of an `AggregateError`. */
  errors?: StoredError[];
}

/** Why one attempt failed. */
export interface AttemptError extends StoredError {
  /** Which attempt it was, counting from 1. */
  attempt: number;
  /** When it failed. */
  atMs: number;
}

/** What {@linkcode JobQueue.statement} gives, for `db.batch()`. */
export interface JobStatement {
  /** Its text. */
  sql: string;
  /** Its parameters. */
  params: unknown[];
}

/** What {@linkcode JobQueue.enqueue} did. */
export interface Enqueued {
  /** The new job, or the unfinished one that holds the same unique or debounce key. */
  id: string;
  /** False if such a job was there already. */
  created: boolean;
}

/** How many jobs are in each state. */
export interface JobCounts extends Record<JobState, number> {
  /** How long the oldest waiting job has been due, or 0. */
  longestWaitMs: number;
  /** How many of the dead were cancelled, if any were. */
  cancelled?: number;
}

/** The counts of one queue. */
export interface QueueStats extends JobCounts {
  /** Its name. */
  queue: string;
  /** Set while it is paused. */
  paused?: true;
}

/** The counts of a whole store. */
export interface JobStats extends JobCounts {
  /** Each queue that has jobs or is paused, by name. */
  queues: QueueStats[];
}

/** Narrows an operation to some jobs. */
export interface JobFilter {
  /** Only jobs of this name. */
  name?: string;
  /** Only jobs in this queue. */
  queue?: string;
}

/** Options for {@linkcode JobQueue.list}. */
export interface ListJobsOptions extends JobFilter {
  /** Only jobs in this state. */
  state?: JobState;
  /** Which page, counting from 1. Default: 1. */
  page?: number;
  /** Jobs a page, at most 10,000. Default: 50. */
  size?: number;
}

/** Options for {@linkcode JobQueue.cleanup}. */
export interface CleanupOptions extends JobFilter {
  /** Which finished jobs to delete. Default: `"completed"`. */
  state?: "completed" | "dead";
  /** Spares those that finished more recently. Default: 0. */
  olderThan?: Duration;
}

export function noCounts(): JobCounts {
  return { waiting: 0, delayed: 0, running: 0, completed: 0, dead: 0, longestWaitMs: 0 };
}

/** So many jobs of one queue in one state, the oldest of which fell due `ageMs` ago. */
export interface Tally {
  queue: string;
  state: JobState;
  cancelled: boolean;
  count: number;
  ageMs: number;
}

export function statsOf(tallies: Iterable<Tally>, paused: string[]): JobStats {
  const total = noCounts();
  const queues = new Map<string, QueueStats>(
    paused.map((queue) => [queue, { queue, ...noCounts(), paused: true }]),
  );
  for (const { queue, state, cancelled, count, ageMs } of tallies) {
    if (!queues.has(queue)) queues.set(queue, { queue, ...noCounts() });
    for (const counts of [total, queues.get(queue)!]) {
      counts[state] += count;
      if (state === "waiting") counts.longestWaitMs = Math.max(counts.longestWaitMs, ageMs);
      if (state === "dead" && cancelled) counts.cancelled = (counts.cancelled ?? 0) + count;
    }
  }
  return { ...total, queues: [...queues.keys()].sort().map((name) => queues.get(name)!) };
}

/** A job as a store reads it out, with its JSON still as text. */
export interface JobRecord {
  id: string;
  name: string;
  queue: string;
  payload: string | null;
  state: JobState;
  priority: number;
  attempts: number;
  maxAttempts: number;
  uniqueKey: string | null;
  concurrencyKey: string;
  cancelled: boolean | number;
  error: string | null;
  /** A list of `[attempt, atMs, error]`. */
  errors: string | null;
  result: string | null;
  createdAtMs: number;
  runAtMs: number;
  finishedAtMs: number | null;
}

/** Text that was spoilt by hand is shown as it is, so that it cannot hide the rest of a list. */
function readable(text: string | null): unknown {
  try {
    return text === null ? undefined : JSON.parse(text);
  } catch {
    return text;
  }
}

export function jobOf(record: JobRecord): Job {
  const { state, concurrencyKey, result } = record;
  const errors = readable(record.errors);
  return {
    id: record.id,
    name: record.name,
    queue: record.queue,
    payload: readable(record.payload),
    state,
    priority: record.priority,
    attempts: record.attempts,
    maxAttempts: record.maxAttempts,
    uniqueKey: record.uniqueKey ?? undefined,
    error: record.error ?? undefined,
    createdAtMs: record.createdAtMs,
    runAtMs: record.runAtMs,
    finishedAtMs: record.finishedAtMs ?? undefined,
    ...result !== null && { result: readable(result) },
    ...Array.isArray(errors) && {
      errors: errors.filter(Array.isArray)
        .map(([attempt, atMs, error]) => ({ attempt, atMs, ...error })),
    },
    ...concurrencyKey !== "" && { concurrencyKey },
    ...Boolean(record.cancelled) && (state === "dead" || state === "running") &&
      { cancelled: true },
  };
}
