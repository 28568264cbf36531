import { KeelsonError, NotFoundError, type Resource } from "../core/mod.ts";
import type { Page } from "../db/mod.ts";
import {
  checkOneOf,
  checkOptions,
  checkPage,
  checkText,
  describeValue,
  mustBe,
  parseDuration,
} from "../internal/mod.ts";
import { Background } from "./background.ts";
import type { NewJob } from "./backend.ts";
import { SHARED_OPTIONS } from "./catalog.ts";
import type { EnqueueArguments, EnqueueOptions, JobHandlers, PayloadOf } from "./definitions.ts";
import { checkLimits, type JobLimits, type StoredLimits } from "./limits.ts";
import type { DrainOptions, DrainResult, JobQueueOptions } from "./options.ts";
import {
  type CleanupOptions,
  type Enqueued,
  type Job,
  JOB_STATES,
  type JobFilter,
  type JobStatement,
  type JobStats,
  type ListJobsOptions,
  statsOf,
} from "./records.ts";
import { type Settings, settingsByQueue, settingsOf } from "./settings.ts";
import { activeTrace, observeEnqueue } from "./telemetry.ts";
import { checkName } from "./values.ts";
import { serve } from "./worker/service.ts";
import { Worker } from "./worker/worker.ts";

const MAX_BATCH = 100_000;
const ID = /^[1-9]\d{0,17}$/;

function filterOf({ name, queue }: JobFilter): JobFilter {
  return {
    name: name === undefined ? undefined : checkName("name", name),
    queue: queue === undefined ? undefined : checkName("queue", queue),
  };
}

/**
 * Enqueues jobs, and runs each at least once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { JobQueue, memoryJobs } from "@keelson/kit/jobs";
 *
 * const sent: string[] = [];
 * const queue = new JobQueue({
 *   store: memoryJobs(),
 *   handlers: { email: ({ to }: { to: string }) => sent.push(to) },
 * });
 * await queue.enqueue("email", { to: "ana@example.com" });
 * await queue.drain();
 * assert.deepEqual(sent, ["ana@example.com"]);
 * ```
 */
export class JobQueue<Handlers extends JobHandlers = JobHandlers>
  implements Resource, AsyncDisposable {
  readonly #settings: Settings;
  readonly #service: Background;
  readonly #drains = new Map<Worker, Promise<unknown>>();

  /** Runs nothing until `start()` or `drain()`. A bad option is a `TypeError` or `RangeError`. */
  constructor(options: JobQueueOptions<Handlers>) {
    const settings = this.#settings = settingsOf(options);
    settingsByQueue.set(this, settings);
    this.#service = new Background((signal, onReady) =>
      settings.backend.detached(async () => {
        await settings.backend.check();
        if (!signal.aborted) await serve(settings, signal, onReady);
      })
    );
  }

  /** Creates or upgrades the store's tables. Safe to call from every instance at every start. */
  migrate(): Promise<void> {
    return this.#settings.backend.migrate();
  }

  /**
   * Adds a job. Inside a transaction of the store's database, it commits or rolls back with it.
   * Rejects with `JOB_INVALID`, `JOB_TOO_LARGE`, or a `TypeError` for a payload that JSON would ruin.
   */
  async enqueue<Name extends keyof Handlers & string>(
    name: Name,
    ...[payload, options]: EnqueueArguments<PayloadOf<Handlers[Name]>>
  ): Promise<Enqueued> {
    const { backend, catalog } = this.#settings;
    const jobs = [await catalog.prepare(name, payload, options ?? {})];
    return (await observeEnqueue(jobs, () => backend.add(jobs)))[0];
  }

  /** Adds a job for each payload: all of them or none, in one round trip. */
  async enqueueAll<Name extends keyof Handlers & string>(
    name: Name,
    payloads: readonly PayloadOf<Handlers[Name]>[],
    options: Omit<EnqueueOptions, "uniqueKey" | "debounce"> = {},
  ): Promise<Enqueued[]> {
    const { backend, catalog } = this.#settings;
    if (!Array.isArray(payloads)) throw new TypeError(mustBe("payloads", "an array", payloads));
    if (payloads.length > MAX_BATCH) {
      throw new RangeError(
        mustBe("The number of payloads", `at most ${MAX_BATCH}`, payloads.length),
      );
    }
    checkOptions("enqueueAll()", options, SHARED_OPTIONS);
    const jobs: NewJob[] = [];
    for (const payload of payloads) jobs.push(await catalog.prepare(name, payload, options));
    return jobs.length === 0 ? [] : await observeEnqueue(jobs, () => backend.add(jobs));
  }

  /** A statement that adds the job, so that `db.batch()` can commit it with other writes. */
  async statement<Name extends keyof Handlers & string>(
    name: Name,
    ...[payload, options]: EnqueueArguments<PayloadOf<Handlers[Name]>>
  ): Promise<JobStatement> {
    const { backend, catalog } = this.#settings;
    const job = await catalog.prepare(name, payload, options ?? {});
    return backend.statement({ ...job, trace: activeTrace() });
  }

  /** Starts running jobs in the background. Rejects if the store is not ready. */
  start(): Promise<void> {
    return this.#service.start();
  }

  /** Takes no more jobs, gives the running ones `shutdownTimeout`, and releases what is left. */
  async stop(): Promise<void> {
    for (const worker of this.#drains.keys()) worker.stop();
    await Promise.allSettled([this.#service.stop(), ...this.#drains.values()]);
  }

  /** The same as {@linkcode JobQueue.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Runs jobs until none is due, and returns. For cron triggers, Lambda and tests. */
  async drain(options: DrainOptions = {}): Promise<DrainResult> {
    const { backend, clock } = this.#settings;
    const { timeout, signal } = checkOptions("drain()", options, ["timeout", "signal"]);
    signal?.throwIfAborted();
    const worker = new Worker(this.#settings, true);
    const stop = (): void => worker.stop();
    const timer = timeout === undefined
      ? undefined
      : clock.after(parseDuration(timeout, "timeout"), stop);
    signal?.addEventListener("abort", stop);
    const draining = backend.detached(() => backend.check().then(() => worker.run()));
    this.#drains.set(worker, draining);
    try {
      return await draining;
    } finally {
      this.#drains.delete(worker);
      timer?.cancel();
      signal?.removeEventListener("abort", stop);
    }
  }

  /** Counts the jobs in each state, in all and by queue. */
  async stats(): Promise<JobStats> {
    const { backend } = this.#settings;
    return statsOf(await backend.tally(), await backend.paused());
  }

  /** One job. Rejects with a `NotFoundError` if there is none. */
  async get(id: string): Promise<Job> {
    const job = ID.test(checkText("id", id)) ? await this.#settings.backend.get(id) : undefined;
    if (!job) throw new NotFoundError(`There is no job ${describeValue(id)}`);
    return job;
  }

  /** A page of jobs, newest first. `{ state: "dead" }` gives the dead letters. */
  async list(options: ListJobsOptions = {}): Promise<Page<Job>> {
    const { state } = checkOptions("list()", options, ["state", "name", "queue", "page", "size"]);
    if (state !== undefined) checkOneOf("state", state, JOB_STATES);
    const { page, size } = checkPage(options.page, options.size);
    return await this.#settings.backend.list({ ...filterOf(options), state }, page, size);
  }

  /**
   * Makes an unfinished job dead, with `cancelled` set. A running one has its signal aborted first,
   * on whichever instance. Rejects with `JOB_CONFLICT` if it has finished.
   */
  async cancel(id: string): Promise<void> {
    if (ID.test(checkText("id", id)) && await this.#settings.backend.cancel(id)) return;
    const { state } = await this.get(id);
    throw new KeelsonError("JOB_CONFLICT", `Cannot cancel job ${id}: it is ${state}`);
  }

  /** Stops every instance from taking jobs of a queue. Jobs can still be added to it. */
  async pause(queue: string): Promise<void> {
    await this.#settings.backend.setPaused(checkName("queue", queue), true);
  }

  /** Lets a paused queue's jobs run again. */
  async resume(queue: string): Promise<void> {
    await this.#settings.backend.setPaused(checkName("queue", queue), false);
  }

  /** Stores limits that every instance lays over those of the job's definition. `{}` clears them. */
  async setLimits(name: string, limits: JobLimits): Promise<void> {
    const { backend, catalog } = this.#settings;
    catalog.kind(name);
    await backend.setLimits(checkLimits(name, limits));
  }

  /** What {@linkcode JobQueue.setLimits} has stored, by name. */
  async limits(): Promise<StoredLimits[]> {
    return (await this.#settings.backend.limits()).sort((a, b) => a.name < b.name ? -1 : 1);
  }

  /** Puts a dead job back with all its attempts. Rejects with `JOB_CONFLICT` if it cannot. */
  async revive(id: string): Promise<void> {
    if (ID.test(checkText("id", id)) && await this.#settings.backend.revive({ id }) > 0) return;
    const { state } = await this.get(id);
    const reason = state === "dead" ? "an unfinished job has its unique key" : `it is ${state}`;
    throw new KeelsonError("JOB_CONFLICT", `Cannot revive job ${id}: ${reason}`);
  }

  /** Revives every dead job that was not cancelled and whose unique key is free, and says how many. */
  async reviveAll(filter: JobFilter = {}): Promise<number> {
    checkOptions("reviveAll()", filter, ["name", "queue"]);
    return await this.#settings.backend.revive(filterOf(filter));
  }

  /** Deletes a job. Rejects with `JOB_CONFLICT` if it is running. */
  async remove(id: string): Promise<void> {
    if (ID.test(checkText("id", id)) && await this.#settings.backend.remove(id)) return;
    await this.get(id);
    throw new KeelsonError("JOB_CONFLICT", `Cannot remove job ${id}: it is running`);
  }

  /** Deletes completed jobs, or dead ones, and says how many. */
  async cleanup(options: CleanupOptions = {}): Promise<number> {
    checkOptions("cleanup()", options, ["state", "olderThan", "name", "queue"]);
    const state = checkOneOf("state", options.state ?? "completed", ["completed", "dead"]);
    const olderThanMs = parseDuration(options.olderThan ?? 0, "olderThan");
    return await this.#settings.backend.cleanup(filterOf(options), state, olderThanMs);
  }
}
