import { type Clock, KeelsonError, systemClock } from "../../core/mod.ts";
import type { Claim, Page } from "../../db/mod.ts";
import { checkInteger, checkOptions, promiseOf } from "../../internal/mod.ts";
import type { Exchange, ExchangeReply, JobBackend, JobStore, NewJob } from "../backend.ts";
import {
  type Enqueued,
  type Job,
  type JobFilter,
  type JobState,
  parsePayload,
  type Tally,
} from "../records.ts";
import { type Entry, Table } from "./table.ts";

/** Options for {@linkcode memoryJobs}. */
export interface MemoryJobsOptions {
  /** The most jobs that it holds. Completed ones make room for new ones. Default: 100,000. */
  maxJobs?: number;
  /** Judges delays and leases. */
  clock?: Clock;
}

function claimOf(onRelease: () => void): Promise<Claim> {
  const controller = new AbortController();
  function release(): Promise<void> {
    if (!controller.signal.aborted) onRelease();
    return Promise.resolve(controller.abort());
  }
  return Promise.resolve({ signal: controller.signal, release, [Symbol.asyncDispose]: release });
}

function matches(entry: Entry, { name = entry.name, queue = entry.queue }: JobFilter): boolean {
  return entry.name === name && entry.queue === queue;
}

class MemoryBackend implements JobBackend {
  readonly kind = "memory";
  readonly inProcess = true;
  readonly #clock: Clock;
  readonly #maxJobs: number;
  readonly #table: Table;
  readonly #watchers = new Set<() => void>();
  readonly #locks = new Set<string>();
  readonly #schedules = new Map<string, { rule: string; doneToMs: number }>();

  constructor(clock: Clock, maxJobs: number) {
    this.#clock = clock;
    this.#maxJobs = maxJobs;
    this.#table = new Table(clock, () => this.#watchers.forEach((wake) => wake()));
  }

  async migrate(): Promise<void> {}

  async check(): Promise<void> {}

  add(jobs: NewJob[]): Promise<Enqueued[]> {
    return promiseOf(() => this.#add(jobs));
  }

  exchange(request: Exchange): Promise<ExchangeReply> {
    return Promise.resolve(this.#table.exchange(request));
  }

  reserve(work: () => Promise<void>): Promise<void> {
    return work();
  }

  detached<Value>(work: () => Value): Value {
    return work();
  }

  watch(wake: () => void): Promise<Claim> {
    this.#watchers.add(wake);
    return claimOf(() => this.#watchers.delete(wake));
  }

  tryLock(name: string): Promise<Claim | undefined> {
    if (this.#locks.has(name)) return Promise.resolve(undefined);
    this.#locks.add(name);
    return claimOf(() => this.#locks.delete(name));
  }

  openSchedule(name: string, rule: string, fromMs: number): Promise<number> {
    const known = this.#schedules.get(name);
    const doneToMs = known?.rule === rule ? known.doneToMs : Math.max(known?.doneToMs ?? 0, fromMs);
    this.#schedules.set(name, { rule, doneToMs });
    return Promise.resolve(doneToMs);
  }

  addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued | undefined> {
    return promiseOf(() => {
      const schedule = this.#schedules.get(name)!;
      if (schedule.doneToMs >= atMs) return undefined;
      const [enqueued] = this.#add([job]);
      schedule.doneToMs = atMs;
      return enqueued;
    });
  }

  get(id: string): Promise<Job | undefined> {
    const entry = this.#table.entries.get(id);
    return Promise.resolve(entry && this.#jobOf(entry));
  }

  list(filter: JobFilter & { state?: JobState }, page: number, size: number): Promise<Page<Job>> {
    const found = this.#find(filter, filter.state).reverse();
    const items = found.slice((page - 1) * size, page * size).map((entry) => this.#jobOf(entry));
    const total = found.length;
    return Promise.resolve({ items, page, size, total, pages: Math.ceil(total / size) });
  }

  tally(): Promise<Tally[]> {
    const nowMs = this.#clock.now();
    const unfinished = Array.from(this.#table.unfinished, (entry) => ({
      queue: entry.queue,
      state: this.#stateOf(entry),
      count: 1,
      ageMs: nowMs - entry.runAtMs,
    }));
    return Promise.resolve([...unfinished, ...this.#table.finished.values()]);
  }

  revive(filter: JobFilter & { id?: string }): Promise<number> {
    let count = 0;
    for (const entry of this.#find(filter, "dead")) {
      if (entry.id !== (filter.id ?? entry.id) || this.#table.holderOf(entry)) continue;
      entry.attempts = 0;
      this.#table.schedule(entry, this.#clock.now());
      count++;
    }
    return Promise.resolve(count);
  }

  remove(id: string): Promise<boolean> {
    const entry = this.#table.entries.get(id);
    const removable = entry !== undefined && this.#stateOf(entry) !== "running";
    if (removable) this.#table.delete(entry);
    return Promise.resolve(removable);
  }

  cleanup(filter: JobFilter, state: "completed" | "dead", olderThanMs: number): Promise<number> {
    const isOld = (entry?: Entry): boolean =>
      entry !== undefined && entry.finishedAtMs! <= this.#clock.now() - olderThanMs;
    if (state === "completed" && !isOld(this.#table.completed.peek())) return Promise.resolve(0);
    const old = this.#find(filter, state).filter(isOld);
    for (const entry of old) this.#table.delete(entry);
    return Promise.resolve(old.length);
  }

  #add(jobs: NewJob[]): Enqueued[] {
    const table = this.#table;
    const kept = table.entries.size - table.completed.size;
    if (kept + jobs.filter((job) => !table.holderOf(job)).length > this.#maxJobs) {
      const message = `The memory store is full: it holds at most ${this.#maxJobs} jobs`;
      throw new KeelsonError("JOBS_FULL", message);
    }
    return jobs.map((job) => {
      const holder = table.holderOf(job);
      if (holder) return { id: holder.id, created: false };
      if (table.entries.size >= this.#maxJobs) table.delete(table.completed.peek()!);
      return { id: table.insert(job).id, created: true };
    });
  }

  #find(filter: JobFilter, state: JobState | undefined): Entry[] {
    return [...this.#table.entries.values()].filter((entry) =>
      matches(entry, filter) && (state === undefined || this.#stateOf(entry) === state)
    );
  }

  /** A job whose time has come is waiting, whether or not a worker has noticed. */
  #stateOf({ state, runAtMs, leaseEndsMs }: Entry): JobState {
    if (state === "delayed" && runAtMs <= this.#clock.now()) return "waiting";
    return state === "running" && leaseEndsMs <= this.#clock.monotonic() ? "waiting" : state;
  }

  #jobOf(entry: Entry): Job {
    const { id, name, queue, priority, attempts, maxAttempts, error } = entry;
    return {
      id,
      name,
      queue,
      payload: parsePayload(entry.payload),
      state: this.#stateOf(entry),
      priority,
      attempts,
      maxAttempts,
      uniqueKey: entry.uniqueKey ?? undefined,
      error,
      createdAtMs: entry.createdAtMs,
      runAtMs: entry.runAtMs,
      finishedAtMs: entry.finishedAtMs,
    };
  }
}

/** Jobs in this process, lost when it ends. For tests, simulations and work that can be dropped. */
export function memoryJobs(options: MemoryJobsOptions = {}): JobStore {
  checkOptions("memoryJobs", options, ["maxJobs", "clock"]);
  const maxJobs = checkInteger("maxJobs", options.maxJobs ?? 100_000, { min: 1 });
  return new MemoryBackend(options.clock ?? systemClock, maxJobs);
}
