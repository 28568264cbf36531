/**
 * Background jobs that run at least once, in memory or on PostgreSQL, and cron schedules that
 * enqueue each tick once across instances.
 *
 * @module
 */
export type { JobStore } from "./backend.ts";
export {
  defineJob,
  type EnqueueArguments,
  type EnqueueOptions,
  type JobContext,
  type JobDefinition,
  type JobHandler,
  type JobHandlers,
  type JobRetryOptions,
  type PayloadOf,
} from "./definitions.ts";
export { memoryJobs, type MemoryJobsOptions } from "./memory/store.ts";
export type { DrainOptions, DrainResult, JobFailure, JobQueueOptions } from "./options.ts";
export { JobQueue } from "./queue.ts";
export type {
  CleanupOptions,
  Enqueued,
  Job,
  JobCounts,
  JobFilter,
  JobState,
  JobStats,
  ListJobsOptions,
  QueueStats,
} from "./records.ts";
export type { Schedule, ScheduleOf, Tick } from "./schedule.ts";
export { type ScheduleFailure, Scheduler, type SchedulerOptions } from "./scheduler.ts";
export { sqlJobs } from "./sql/store.ts";
