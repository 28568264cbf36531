import type { Clock, Duration, Logger, Random } from "../core/mod.ts";
import type { JobStore } from "./backend.ts";
import type { JobHandlers, JobRetryOptions } from "./definitions.ts";

/** Options for {@linkcode JobQueue}. */
export interface JobQueueOptions<Handlers extends JobHandlers = JobHandlers> {
  /** `memoryJobs()` or `sqlJobs(db)`. */
  store: JobStore;
  /** Handlers by job name. Without any, it can enqueue every name and runs nothing. */
  handlers?: Handlers;
  /** The queues that this instance works on. Default: all. */
  queues?: readonly string[];
  /** Jobs that this instance runs at once. Default: 10. */
  maxConcurrency?: number;
  /** More jobs to hold ready, which saves round trips when handlers are very short. Default: 0. */
  prefetch?: number;
  /** How long a job stays with a worker that has gone silent. Default: `"30s"`. */
  lease?: Duration;
  /** How failed jobs are tried again. */
  retry?: JobRetryOptions;
  /** The longest that one attempt may take. Default: `"1h"`. */
  timeout?: Duration;
  /** How long `stop()` lets running jobs finish before it releases them. Default: `"20s"`. */
  shutdownTimeout?: Duration;
  /** How often an idle worker looks for jobs that it was not told of. Default: `"1s"`. */
  pollInterval?: Duration;
  /** A started queue deletes completed jobs older than this. Default: `"7d"`. */
  keepCompleted?: Duration;
  /** Stores what handlers return, as each job's `result`. Default: false. */
  keepResult?: boolean;
  /** The largest payload, as JSON. Default: 1 MiB. */
  maxPayloadBytes?: number;
  /** Told of each failed attempt. */
  onError?: (failure: JobFailure) => unknown;
  /** Told of failed attempts and of trouble with the store. Default: one console warning. */
  logger?: Logger;
  /** Times the worker, and the jobs in PGlite or SQLite. Give a memory store the same one. */
  clock?: Clock;
  /** The source of jitter. */
  random?: Random;
}

export const QUEUE_OPTIONS = [
  "store",
  "handlers",
  "queues",
  "maxConcurrency",
  "prefetch",
  "lease",
  "retry",
  "timeout",
  "shutdownTimeout",
  "pollInterval",
  "keepCompleted",
  "keepResult",
  "maxPayloadBytes",
  "onError",
  "logger",
  "clock",
  "random",
] as const;

/** An attempt that failed. */
export interface JobFailure {
  /** The job's id. */
  id: string;
  /** The job's name. */
  name: string;
  /** Its queue. */
  queue: string;
  /** Which attempt it was, counting from 1. */
  attempt: number;
  /** What the handler threw, or why it was given up on. */
  error: unknown;
  /** Whether the job is now a dead letter. */
  dead: boolean;
}

/** Options for {@linkcode JobQueue.drain}. Either one ends it as `stop()` would. */
export interface DrainOptions {
  /** Takes no more jobs after this long. */
  timeout?: Duration;
  /** Takes no more jobs once this aborts. */
  signal?: AbortSignal;
}

/** How the attempts of one {@linkcode JobQueue.drain} ended. */
export interface DrainResult {
  /** Jobs that completed. */
  completed: number;
  /** Attempts that failed and will be made again. */
  retried: number;
  /** Jobs that became dead letters. */
  dead: number;
  /** Jobs that were handed back unfinished. */
  released: number;
  /** Jobs that snoozed, if any did. */
  snoozed?: number;
  /** Jobs that were cancelled while they ran, if any were. */
  cancelled?: number;
}
