/**
 * Background jobs that run at least once, in memory or on PostgreSQL, SQLite or D1, and cron
 * schedules that enqueue each tick once across instances.
 *
 * @example
 * ```ts
 * import { JobQueue, memoryJobs } from "@keelson/kit/jobs";
 *
 * const handlers = { greet: (name: string) => console.log(`Hello, ${name}`) };
 * const queue = new JobQueue({ store: memoryJobs(), handlers });
 * await queue.enqueue("greet", "Ana");
 * await queue.drain();
 * ```
 *
 * @module
 */
export type { JobStore } from "./backend.ts";
export {
  defineJob,
  type EnqueueArguments,
  type EnqueueOptions,
  type JobContext,
  type JobDebounce,
  type JobDefinition,
  type JobHandler,
  type JobHandlers,
  type JobRetryOptions,
  type PayloadOf,
} from "./definitions.ts";
export type { JobLimits, StoredLimits } from "./limits.ts";
export { memoryJobs, type MemoryJobsOptions } from "./memory/store.ts";
export type { DrainOptions, DrainResult, JobFailure, JobQueueOptions } from "./options.ts";
export { JobQueue } from "./queue.ts";
export type {
  AttemptError,
  CleanupOptions,
  Enqueued,
  Job,
  JobCounts,
  JobFilter,
  JobState,
  JobStatement,
  JobStats,
  ListJobsOptions,
  QueueStats,
  StoredError,
} from "./records.ts";
export type { Schedule, ScheduleOf, Tick } from "./schedules/schedule.ts";
export { type ScheduleFailure, Scheduler, type SchedulerOptions } from "./schedules/scheduler.ts";
export { snooze } from "./snooze.ts";
export { sqlJobs } from "./sql/store.ts";
