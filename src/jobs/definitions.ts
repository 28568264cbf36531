import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Duration } from "../core/mod.ts";
import type { JobLimits } from "./limits.ts";

/** What a handler is told, beside its payload. */
export interface JobContext {
  /** The same on every attempt, so it can serve as an idempotency key. */
  readonly id: string;
  /** The name that it was enqueued under. */
  readonly name: string;
  /** The queue that it came from. */
  readonly queue: string;
  /** Which attempt this is, counting from 1. */
  readonly attempt: number;
  /** The attempts that it gets. */
  readonly maxAttempts: number;
  /** Aborts at the timeout, on `cancel()`, at a lost lease, and when a shutdown can wait no more. */
  readonly signal: AbortSignal;
}

/** Runs a job. It completes by returning and fails by throwing; a `FatalError` is not retried. */
// Taken from a method, so that a handler of any payload fits where the payload is `unknown`.
export type JobHandler<Payload = unknown> = {
  run(payload: Payload, context: JobContext): unknown;
}["run"];

/** How a failed job is tried again. */
export interface JobRetryOptions {
  /** Attempts in all, the first included. Default: 5. */
  attempts?: number;
  /** The wait after the first failure. Default: `"1s"`. */
  delay?: Duration;
  /** What each wait is multiplied by. Default: 4. */
  factor?: number;
  /** Spreads each wait by up to this fraction either way. Default: 0.2. */
  jitter?: number;
  /** The longest wait. Default: an hour, or `delay` if that is longer. */
  maxDelay?: Duration;
}

/** A handler with settings of its own. {@linkcode defineJob} infers the types. */
export interface JobDefinition<Input = unknown, Payload = Input> {
  /** Checks the payload when it is enqueued, and again before it runs. */
  schema?: StandardSchemaV1<Input, Payload>;
  /** The handler. Leave it out for a job that is enqueued here and run elsewhere. */
  run?: JobHandler<Payload>;
  /** Default: `"default"`. */
  queue?: string;
  /** Higher runs first. Default: 0. */
  priority?: number;
  /** Laid over the queue's `retry`. */
  retry?: JobRetryOptions;
  /** Replaces the queue's `timeout`. */
  timeout?: Duration;
  /** Limits on jobs of this name, across all instances. */
  limits?: JobLimits;
  /** Gives the key that `limits.concurrencyPerKey` counts a job under, such as its customer. */
  concurrencyKey?(payload: Payload): string | number;
  /** Replaces the queue's `keepResult`. */
  keepResult?: boolean;
}

/** Handlers by job name. */
export type JobHandlers = Record<string, JobHandler | JobDefinition>;

/** The payload that a handler or a definition is enqueued with. */
export type PayloadOf<Handler> = Handler extends (payload: infer Payload, context: never) => unknown
  ? Payload
  : Handler extends { schema?: StandardSchemaV1<infer Input, unknown> }
    ? "schema" extends keyof Handler ? Input : PayloadOf<Handler["run" & keyof Handler]>
  : Handler extends { run: infer Run } ? PayloadOf<Run>
  : unknown;

/** Options for {@linkcode JobQueue.enqueue}. */
export interface EnqueueOptions {
  /** Default: the definition's, or `"default"`. */
  queue?: string;
  /** Higher runs first. Default: the definition's, or 0. */
  priority?: number;
  /** Runs it no sooner than this from now, on the store's clock. */
  delay?: Duration;
  /** Runs it no sooner than this time. */
  runAt?: Date | number;
  /** While a job of the same name and key is unfinished, no other is added. */
  uniqueKey?: string;
  /** Replaces `retry.attempts`. */
  attempts?: number;
  /** Replaces the key that the definition's `concurrencyKey` would give. */
  concurrencyKey?: string | number;
  /** Replaces a job of the same name and key that has not started, and starts its wait again. */
  debounce?: JobDebounce;
}

/** How a burst of calls becomes one job, with the last call's payload. */
export interface JobDebounce {
  /** Calls with the same job name and key are one burst. */
  key: string;
  /** The job runs once no call has come for this long. */
  wait: Duration;
  /** The job runs this long after the first call at the latest. Default: no limit. */
  maxWait?: Duration;
}

/** What follows a job's name. The payload can be left out if the handler needs none. */
export type EnqueueArguments<Payload> = undefined extends Payload
  ? [payload?: Payload, options?: EnqueueOptions]
  : [payload: Payload, options?: EnqueueOptions];

/**
 * Types a handler's payload from its schema.
 *
 * @example
 * ```ts
 * import { z } from "zod";
 * import { defineJob } from "@keelson/kit/jobs";
 *
 * const email = defineJob({
 *   schema: z.object({ to: z.email() }),
 *   queue: "mail",
 *   run: ({ to }) => console.log(`writing to ${to}`),
 * });
 * ```
 */
export function defineJob<Input, Payload = Input>(
  definition: JobDefinition<Input, Payload>,
): JobDefinition<Input, Payload> {
  return definition;
}
