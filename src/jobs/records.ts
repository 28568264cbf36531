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
}

/** What {@linkcode JobQueue.enqueue} did. */
export interface Enqueued {
  /** The new job, or the unfinished one that holds the same unique key. */
  id: string;
  /** False if such a job was there already. */
  created: boolean;
}

/** How many jobs are in each state. */
export interface JobCounts extends Record<JobState, number> {
  /** How long the oldest waiting job has been due, or 0. */
  longestWaitMs: number;
}

/** The counts of one queue. */
export interface QueueStats extends JobCounts {
  /** Its name. */
  queue: string;
}

/** The counts of a whole store. */
export interface JobStats extends JobCounts {
  /** Each queue that has jobs, by name. */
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
  count: number;
  ageMs: number;
}

export function statsOf(tallies: Iterable<Tally>): JobStats {
  const total = noCounts();
  const queues = new Map<string, QueueStats>();
  for (const { queue, state, count, ageMs } of tallies) {
    if (!queues.has(queue)) queues.set(queue, { queue, ...noCounts() });
    for (const counts of [total, queues.get(queue)!]) {
      counts[state] += count;
      if (state === "waiting") counts.longestWaitMs = Math.max(counts.longestWaitMs, ageMs);
    }
  }
  return { ...total, queues: [...queues.keys()].sort().map((name) => queues.get(name)!) };
}

export function parsePayload(text: string | null): unknown {
  return text === null ? undefined : JSON.parse(text);
}
