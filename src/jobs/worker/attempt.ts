import { formatDuration, hasCode, KeelsonError, TimeoutError, type Timer } from "../../core/mod.ts";
import { isFatal } from "../../resilience/mod.ts";
import { CANCELLED, type ClaimedJob, type Outcome } from "../backend.ts";
import { type JobKind, validated } from "../catalog.ts";
import { jsonOf, parsePayload } from "../json.ts";
import type { Settings } from "../settings.ts";
import { snoozeOf } from "../snooze.ts";
import { meterStart, traceAttempt } from "../telemetry.ts";
import { LONGEST_DELAY_MS } from "../values.ts";
import { describeFailure, propertyOf, safely } from "./errors.ts";

/** An outcome, with what the worker reports once the store has taken it. */
export interface Ending {
  job: ClaimedJob;
  outcome: Outcome;
  error?: unknown;
}

/** Whoever runs attempts. Each is told of one ending, and then that its place is free. */
export interface AttemptOwner {
  onEnd(attempt: Attempt, ending: Ending): void;
  onFree(attempt: Attempt): void;
}

/** With a payload and twenty errors, it fits in a row of D1. */
const MAX_RESULT_BYTES = 256 * 1024;

export function endingOf(job: ClaimedJob, result: Outcome["result"]): Ending {
  return { job, outcome: { id: job.id, lease: job.lease, result } };
}

/** One run of a handler, under a timeout and a lease. */
export class Attempt {
  readonly job: ClaimedJob;
  /** On the monotonic clock, and never later than the store's own idea of it. */
  leaseEndsMs: number;
  /** The lease is gone, so there is nothing to renew. */
  lost = false;
  cancelled = false;
  readonly #settings: Settings;
  readonly #kind: JobKind;
  readonly #owner: AttemptOwner;
  /** Made when it is first needed, which for most jobs is never. */
  #made: AbortController | undefined;
  #stage: "ready" | "running" | "ended" | "free" = "ready";
  /** How it ends whatever the handler does next, once the handler has been told to stop. */
  #verdict: Ending | undefined;
  #startMs = 0;
  /** When it times out, or with a verdict, when the handler is waited for no longer. */
  #deadlineMs = Infinity;
  #timer: Timer | undefined;
  #meterEnd: ((durationMs: number) => void) | undefined;
  #validated = false;

  constructor(job: ClaimedJob, leaseEndsMs: number, settings: Settings, owner: AttemptOwner) {
    this.job = job;
    this.leaseEndsMs = leaseEndsMs;
    this.#settings = settings;
    this.#kind = settings.catalog.kind(job.name);
    this.#owner = owner;
  }

  /** Never rejects. */
  async run(): Promise<void> {
    this.#stage = "running";
    this.#startMs = this.#settings.clock.monotonic();
    this.#deadlineMs = this.#startMs + this.#kind.timeoutMs;
    this.#meterEnd = meterStart(this.job);
    this.#arm();
    let ending: Ending;
    try {
      ending = await traceAttempt(this.job, () => this.#call());
    } catch (error) {
      const fatal = safely(() => this.#validated ? isFatal(error) : hasCode(error, "JOB_INVALID"));
      ending = this.#verdict ?? this.#failure(error, fatal ?? false);
    }
    this.#free(this.#verdict ?? ending);
  }

  /** Tells the handler that another worker may have the job by now. */
  lose(): void {
    this.lost = true;
    this.#controller.abort(new KeelsonError("JOB_LEASE_LOST", "The job's lease was lost"));
  }

  /** Asks the handler to give the job back, for a shutdown. */
  recall(): void {
    this.#verdict ??= endingOf(this.job, "released");
    this.#controller.abort(new KeelsonError("JOB_RELEASED", "The worker is shutting down"));
  }

  cancel(): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.#interrupt(new KeelsonError("JOB_CANCELLED", CANCELLED), endingOf(this.job, "cancelled"));
  }

  /** Ends without waiting for the handler. */
  abandon(): void {
    this.#free(this.#verdict ?? endingOf(this.job, "released"));
  }

  get #controller(): AbortController {
    return this.#made ??= new AbortController();
  }

  async #call(): Promise<Ending> {
    const { id, name, queue, attempts: attempt, maxAttempts } = this.job;
    const { schema, run } = this.#kind;
    const signal = (): AbortSignal => this.#controller.signal;
    let value: unknown;
    try {
      const stored = parsePayload(this.job.payload);
      const payload = schema ? await validated(name, schema, stored) : stored;
      this.#validated = true;
      value = await run!(payload, {
        id,
        name,
        queue,
        attempt,
        maxAttempts,
        get signal() {
          return signal();
        },
      });
    } catch (error) {
      if (!this.#made?.signal.aborted && snoozeOf(error) === undefined) throw error;
      value = error;
    }
    // A handler that returns after an abort may have returned because of it.
    this.#made?.signal.throwIfAborted();
    const delayMs = snoozeOf(value);
    if (delayMs === undefined) return this.#completion(value);
    const ending = endingOf(this.job, "snoozed");
    ending.outcome.delayMs = delayMs;
    return ending;
  }

  /** The work is done, so a result that cannot be kept is no reason to do it again. */
  #completion(value: unknown): Ending {
    const ending = endingOf(this.job, "completed");
    if (!this.#kind.keepResult) return ending;
    try {
      const what = `The result of ${this.job.name}`;
      ending.outcome.value = jsonOf(what, value, MAX_RESULT_BYTES) ?? undefined;
    } catch (error) {
      ending.outcome.error = describeFailure(error).error;
      ending.error = error;
    }
    return ending;
  }

  #failure(error: unknown, fatal: boolean): Ending {
    const { id, lease, attempts, maxAttempts } = this.job;
    const outcome: Outcome = { id, lease, result: "dead", ...describeFailure(error) };
    if (!fatal && attempts < maxAttempts) {
      const { backoff } = this.#kind;
      const asked = propertyOf(error, "retryAfterMs");
      const askedMs = typeof asked === "number" || typeof asked === "string" ? +asked || 0 : 0;
      const waitMs = Math.max(backoff.delayMs(attempts), askedMs);
      outcome.result = "retried";
      outcome.delayMs = Math.min(waitMs, backoff.maxDelayMs, LONGEST_DELAY_MS);
    }
    return { job: this.job, outcome, error };
  }

  #arm(): void {
    const { clock } = this.#settings;
    const untilMs = Math.min(this.#deadlineMs, this.lost ? Infinity : this.leaseEndsMs);
    this.#timer?.cancel();
    this.#timer = clock.after(Math.max(untilMs - clock.monotonic(), 0), () => {
      if (untilMs === this.#deadlineMs) return this.#verdict ? this.abandon() : this.#timeOut();
      if (untilMs === this.leaseEndsMs) this.lose();
      this.#arm();
    }, { background: !this.#verdict });
  }

  #timeOut(): void {
    const limit = formatDuration(this.#kind.timeoutMs);
    const error = new TimeoutError(`The job did not finish in ${limit}`);
    this.#interrupt(error, this.#failure(error, false));
  }

  /**
   * A handler may ignore its signal. It keeps its place for up to a lease more, and also its job if
   * others wait for that, so that no limit is passed.
   */
  #interrupt(reason: Error, verdict: Ending): void {
    if (this.#stage !== "running") return;
    const { clock, leaseMs } = this.#settings;
    this.#verdict = verdict;
    this.#deadlineMs = clock.monotonic() + leaseMs;
    this.#arm();
    this.#controller.abort(reason);
    if (!this.job.exclusive) this.#end(verdict);
  }

  #end(ending: Ending): void {
    if (this.#stage !== "running") return;
    this.#stage = "ended";
    this.#owner.onEnd(this, ending);
  }

  #free(ending: Ending): void {
    if (this.#stage === "free") return;
    this.#end(ending);
    this.#stage = "free";
    this.#timer?.cancel();
    this.#meterEnd?.(this.#settings.clock.monotonic() - this.#startMs);
    this.#owner.onFree(this);
  }
}
