import { type Clock, KeelsonError, systemClock } from "../../core/mod.ts";
import type { Claim, Page } from "../../db/mod.ts";
import {
  activeSimulation,
  checkInteger,
  checkOptions,
  promiseOf,
  schedulingPoint,
} from "../../internal/mod.ts";
import type {
  Election,
  Exchange,
  ExchangeReply,
  JobBackend,
  JobStore,
  NewJob,
  Wake,
} from "../backend.ts";
import { hasLimit, type StoredLimits } from "../limits.ts";
import {
  type Enqueued,
  type Job,
  type JobFilter,
  jobOf,
  type JobState,
  type Tally,
} from "../records.ts";
import { localClaim } from "../waiting.ts";
import type { Entry } from "./entry.ts";
import { exchange } from "./exchange.ts";
import { Table } from "./table.ts";

/** Options for {@linkcode memoryJobs}. */
export interface MemoryJobsOptions {
  /** The most jobs that it holds. Completed ones make room for new ones. Default: 100,000. */
  maxJobs?: number;
  /** Judges delays and leases. */
  clock?: Clock;
}

/** In a simulation, other steps can come before it, and a node can crash at it. */
function call<Value>(name: string, details: unknown, work: () => Value): Promise<Value> {
  return schedulingPoint("queue", name, details, () => promiseOf(work));
}

function matches(entry: Entry, { name = entry.name, queue = entry.queue }: JobFilter): boolean {
  return entry.name === name && entry.queue === queue;
}

class MemoryBackend implements JobBackend {
  readonly kind = "memory";
  readonly inProcess = true;
  readonly blocking = true;
  readonly #clock: Clock;
  readonly #maxJobs: number;
  readonly #table: Table;
  readonly #watchers = new Set<Wake>();
  readonly #leaders = new Map<string, number>();
  readonly #schedules = new Map<string, { rule: string; doneToMs: number }>();
  #terms = 0;

  constructor(clock: Clock, maxJobs: number) {
    this.#clock = clock;
    this.#maxJobs = maxJobs;
    this.#table = new Table(clock, (news) => this.#watchers.forEach((wake) => wake(news)));
  }

  withClock(): JobBackend {
    return this;
  }

  serverTime(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async migrate(): Promise<void> {}

  async check(): Promise<void> {}

  add(jobs: NewJob[]): Promise<Enqueued[]> {
    return call("add", jobs.map(({ name, payload }) => [name, payload]), () => this.#add(jobs));
  }

  statement(): never {
    throw new TypeError("statement() needs sqlJobs(db); with memoryJobs(), call enqueue()");
  }

  exchange(request: Exchange): Promise<ExchangeReply> {
    return call("exchange", undefined, () => exchange(this.#table, request));
  }

  reserve(work: () => Promise<void>): Promise<void> {
    return work();
  }

  detached<Value>(work: () => Value): Value {
    return work();
  }

  watch(wake: Wake): Promise<Claim> {
    this.#watchers.add(wake);
    activeSimulation()?.onCrash(() => this.#watchers.delete(wake));
    return Promise.resolve(localClaim(() => this.#watchers.delete(wake)));
  }

  /** A leader cannot freeze without its followers, so its term has no end. */
  lead(name: string): Promise<Election> {
    const term = this.#leaders.has(name) ? undefined : ++this.#terms;
    if (term) {
      this.#leaders.set(name, term);
      activeSimulation()?.onCrash(() => this.resign(name, term));
    }
    return Promise.resolve({ term, endsInMs: Infinity });
  }

  resign(name: string, term: number): Promise<void> {
    if (this.#leaders.get(name) === term) this.#leaders.delete(name);
    return Promise.resolve();
  }

  openSchedule(name: string, rule: string, fromMs: number): Promise<number> {
    const known = this.#schedules.get(name);
    const doneToMs = known?.rule === rule ? known.doneToMs : Math.max(known?.doneToMs ?? 0, fromMs);
    this.#schedules.set(name, { rule, doneToMs });
    return Promise.resolve(doneToMs);
  }

  rewindSchedule(name: string, fromMs: number, toMs: number): Promise<void> {
    const schedule = this.#schedules.get(name)!;
    if (schedule.doneToMs === fromMs) schedule.doneToMs = toMs;
    return Promise.resolve();
  }

  addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued[]> {
    return call("addTick", [name, atMs], () => {
      const schedule = this.#schedules.get(name)!;
      if (schedule.doneToMs >= atMs) return [];
      const enqueued = this.#add([job]);
      schedule.doneToMs = atMs;
      return enqueued;
    });
  }

  get(id: string): Promise<Job | undefined> {
    return call("get", id, () => {
      const entry = this.#table.entries.get(id);
      return entry && this.#jobOf(entry);
    });
  }

  list(filter: JobFilter & { state?: JobState }, page: number, size: number): Promise<Page<Job>> {
    return call("list", filter, () => {
      const found = this.#find(filter, filter.state).reverse();
      const items = found.slice((page - 1) * size, page * size).map((entry) => this.#jobOf(entry));
      return { items, page, size, total: found.length, pages: Math.ceil(found.length / size) };
    });
  }

  tally(): Promise<Tally[]> {
    const nowMs = this.#clock.now();
    const unfinished = Array.from(this.#table.unfinished, (entry) => ({
      queue: entry.queue,
      state: this.#stateOf(entry),
      cancelled: false,
      count: 1,
      ageMs: nowMs - entry.runAtMs,
    }));
    return Promise.resolve([...unfinished, ...this.#table.finished.values()]);
  }

  cancel(id: string): Promise<boolean> {
    return call("cancel", id, () => {
      const entry = this.#table.entries.get(id);
      const unfinished = entry !== undefined && this.#table.unfinished.has(entry);
      if (unfinished) this.#table.cancel(entry, this.#stateOf(entry) === "running");
      return unfinished;
    });
  }

  setPaused(queue: string, paused: boolean): Promise<void> {
    this.#table.paused[paused ? "add" : "delete"](queue);
    return Promise.resolve(this.#table.wake());
  }

  paused(): Promise<string[]> {
    return Promise.resolve([...this.#table.paused]);
  }

  setLimits(limits: StoredLimits): Promise<void> {
    if (hasLimit(limits)) this.#table.limits.set(limits.name, limits);
    else this.#table.limits.delete(limits.name);
    return Promise.resolve(this.#table.wake());
  }

  limits(): Promise<StoredLimits[]> {
    return Promise.resolve(Array.from(this.#table.limits.values(), (limits) => ({ ...limits })));
  }

  revive(filter: JobFilter & { id?: string }): Promise<number> {
    return call("revive", filter, () => {
      let count = 0;
      for (const entry of this.#find(filter, "dead")) {
        const meant = filter.id === undefined ? !entry.cancelled : entry.id === filter.id;
        if (!meant || this.#table.holderOf(entry)) continue;
        this.#table.revive(entry);
        count++;
      }
      return count;
    });
  }

  remove(id: string): Promise<boolean> {
    return call("remove", id, () => {
      const entry = this.#table.entries.get(id);
      const removable = entry !== undefined && this.#stateOf(entry) !== "running";
      if (removable) this.#table.delete(entry);
      return removable;
    });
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
      if (holder && job.debounceKey !== undefined) table.replace(holder, job);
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
    return jobOf({
      ...entry,
      state: this.#stateOf(entry),
      uniqueKey: entry.uniqueKey ?? null,
      errors: entry.errors ? `[${entry.errors}]` : null,
    });
  }
}

/** Jobs in this process, lost when it ends. For tests, simulations and work that can be dropped. */
export function memoryJobs(options: MemoryJobsOptions = {}): JobStore {
  checkOptions("memoryJobs", options, ["maxJobs", "clock"]);
  const maxJobs = checkInteger("maxJobs", options.maxJobs ?? 100_000, { min: 1 });
  return new MemoryBackend(options.clock ?? systemClock, maxJobs);
}
