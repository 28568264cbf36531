import {
  type Clock,
  formatDuration,
  hasCode,
  KeelsonError,
  messageOf,
  TimeoutError,
  type Timer,
} from "../core/mod.ts";
import type { ClaimedJob, Outcome } from "./backend.ts";
import { type JobKind, LONGEST_DELAY_MS, validated } from "./catalog.ts";
import { parsePayload } from "./records.ts";

/** An outcome, with what the worker reports once the store has taken it. */
export interface Ending {
  job: ClaimedJob;
  outcome: Outcome;
  error?: unknown;
}

const MAX_ERROR_LENGTH = 2000;

function textOf(error: unknown): string {
  return String(messageOf(error)).slice(0, MAX_ERROR_LENGTH).toWellFormed().replaceAll(
    "\0",
    "\ufffd",
  );
}

export function released(job: ClaimedJob): Ending {
  return { job, outcome: { id: job.id, lease: job.lease, result: "released" } };
}

/** One run of a handler, under a timeout and a lease. */
export class Attempt {
  readonly job: ClaimedJob;
  /** On the monotonic clock, and never later than the store's own idea of it. */
  leaseEndsMs: number;
  /** The lease is gone, so there is nothing to renew. */
  lost = false;
  readonly #kind: JobKind;
  readonly #clock: Clock;
  readonly #controller = new AbortController();
  #timeoutAtMs = Infinity;
  #onEnd: ((ending: Ending) => void) | undefined;
  #timer: Timer | undefined;
  #recalled = false;

  constructor(job: ClaimedJob, kind: JobKind, clock: Clock, leaseEndsMs: number) {
    this.job = job;
    this.leaseEndsMs = leaseEndsMs;
    this.#kind = kind;
    this.#clock = clock;
  }

  /** Calls `onEnd` once, and never rejects. */
  async run(onEnd: (ending: Ending) => void): Promise<void> {
    const { id, name, queue, attempts: attempt, maxAttempts, lease } = this.job;
    const { schema, run } = this.#kind;
    const { signal } = this.#controller;
    this.#onEnd = onEnd;
    this.#timeoutAtMs = this.#clock.monotonic() + this.#kind.timeoutMs;
    this.#arm();
    let started = false;
    try {
      const stored = parsePayload(this.job.payload);
      const payload = schema ? await validated(name, schema, stored) : stored;
      started = true;
      await run!(payload, { id, name, queue, attempt, maxAttempts, signal });
      // A handler that returns after an abort may have returned because of it.
      signal.throwIfAborted();
      this.#end({ job: this.job, outcome: { id, lease, result: "completed" } });
    } catch (error) {
      if (this.#recalled) this.abandon();
      else if (signal.aborted) this.#fail(signal.reason, false);
      else this.#fail(error, hasCode(error, started ? "FATAL" : "JOB_INVALID"));
    }
  }

  /** Tells the handler that another worker may have the job by now. */
  lose(): void {
    this.lost = true;
    this.#controller.abort(new KeelsonError("JOB_LEASE_LOST", "The job's lease was lost"));
  }

  /** Asks the handler to give the job back, for a shutdown. */
  recall(): void {
    this.#recalled = true;
    this.#controller.abort(new KeelsonError("JOB_RELEASED", "The worker is shutting down"));
  }

  /** Gives the job back without waiting for the handler. */
  abandon(): void {
    this.#end(released(this.job));
  }

  #arm(): void {
    const untilMs = Math.min(this.#timeoutAtMs, this.lost ? Infinity : this.leaseEndsMs);
    const waitMs = Math.max(untilMs - this.#clock.monotonic(), 0);
    this.#timer = this.#clock.after(waitMs, () => {
      if (untilMs === this.#timeoutAtMs) return this.#timeOut();
      if (untilMs === this.leaseEndsMs) this.lose();
      this.#arm();
    }, { background: true });
  }

  #timeOut(): void {
    const limit = formatDuration(this.#kind.timeoutMs);
    const error = new TimeoutError(`The job did not finish in ${limit}`);
    this.#controller.abort(error);
    this.#fail(error, false);
  }

  #fail(error: unknown, fatal: boolean): void {
    if (!this.#onEnd) return;
    const { id, lease, attempts, maxAttempts } = this.job;
    const outcome: Outcome = { id, lease, result: "dead", error: textOf(error) };
    if (!fatal && attempts < maxAttempts) {
      const askedMs = Number((error as { retryAfterMs?: unknown } | undefined)?.retryAfterMs) || 0;
      const waitMs = Math.max(this.#kind.backoff.delayMs(attempts), askedMs);
      outcome.result = "retried";
      outcome.delayMs = Math.min(waitMs, this.#kind.backoff.maxDelayMs, LONGEST_DELAY_MS);
    }
    this.#end({ job: this.job, outcome, error });
  }

  #end(ending: Ending): void {
    const onEnd = this.#onEnd;
    this.#onEnd = undefined;
    this.#timer?.cancel();
    onEnd?.(ending);
  }
}
