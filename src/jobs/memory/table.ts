import type { Clock } from "../../core/mod.ts";
import { Heap } from "../../internal/mod.ts";
import { CANCELLED, type NewJob, type Wake } from "../backend.ts";
import type { StoredLimits } from "../limits.ts";
import type { Tally } from "../records.ts";
import { dueFirst, type Entry, finishedFirst } from "./entry.ts";
import { Lanes } from "./lanes.ts";

/** Names hold no NUL, so these keys cannot collide. */
function keyOf({ name, uniqueKey, debounceKey }: NewJob | Entry): string | undefined {
  if (uniqueKey !== undefined) return `${name}\0${uniqueKey}`;
  return debounceKey === undefined ? undefined : `${name}\0\0${debounceKey}`;
}

/** The jobs of a memory store, and the moves between their states. */
export class Table {
  readonly clock: Clock;
  readonly wake: Wake;
  readonly entries = new Map<string, Entry>();
  readonly waiting = new Lanes();
  readonly delayed = new Heap<Entry>(dueFirst);
  readonly running = new Set<Entry>();
  readonly completed = new Heap<Entry>(finishedFirst);
  readonly unfinished = new Set<Entry>();
  /** Counted as they come and go, so that statistics cost nothing for each finished job. */
  readonly finished = new Map<string, Tally>();
  readonly paused = new Set<string>();
  readonly limits = new Map<string, StoredLimits>();
  /** For each name with a rate: how many starts count until each time. */
  readonly starts = new Map<string, Map<number, number>>();
  readonly #keys = new Map<string | undefined, Entry>();
  #made = 0;
  #leases = 0;

  constructor(clock: Clock, wake: Wake) {
    this.clock = clock;
    this.wake = wake;
  }

  /** The job that holds the same unique or debounce key. */
  holderOf(job: NewJob | Entry): Entry | undefined {
    return this.#keys.get(keyOf(job));
  }

  insert(job: NewJob): Entry {
    const createdAtMs = this.clock.now();
    const entry: Entry = {
      id: String(++this.#made),
      order: this.#made,
      name: job.name,
      queue: job.queue,
      payload: job.payload,
      state: "delayed",
      priority: job.priority,
      attempts: 0,
      maxAttempts: job.maxAttempts,
      uniqueKey: job.uniqueKey,
      debounceKey: job.debounceKey,
      concurrencyKey: job.concurrencyKey ?? "",
      cancelled: false,
      error: null,
      errors: undefined,
      result: null,
      trace: job.trace ?? null,
      lease: undefined,
      leaseEndsMs: 0,
      limited: false,
      createdAtMs,
      runAtMs: 0,
      finishedAtMs: null,
      heapIndex: -1,
    };
    this.entries.set(entry.id, entry);
    this.schedule(entry, job.runAtMs ?? createdAtMs + job.delayMs);
    return entry;
  }

  /** Gives a debounced job the latest call's contents. */
  replace(entry: Entry, job: NewJob): void {
    const { queue, payload, priority, maxAttempts, concurrencyKey = "", trace = null } = job;
    this.#leave(entry);
    Object.assign(entry, { queue, payload, priority, maxAttempts, concurrencyKey, trace });
    const latestMs = entry.createdAtMs + (job.maxWaitMs ?? Infinity);
    this.#enter(entry, Math.min(this.clock.now() + job.delayMs, latestMs));
  }

  schedule(entry: Entry, runAtMs: number): void {
    this.#leave(entry);
    this.#enter(entry, runAtMs);
  }

  revive(entry: Entry): void {
    this.#leave(entry);
    entry.attempts = 0;
    entry.cancelled = false;
    this.#enter(entry, this.clock.now());
  }

  /** Begins an attempt, and returns its lease. */
  start(entry: Entry, leaseMs: number, limited: boolean): string {
    this.#leave(entry);
    if (entry.debounceKey !== undefined) this.#freeKey(entry);
    this.running.add(entry);
    entry.state = "running";
    entry.attempts++;
    entry.limited = limited;
    entry.leaseEndsMs = this.clock.monotonic() + leaseMs;
    return entry.lease = String(++this.#leases);
  }

  /** A job that a worker `holds` goes on running until that worker has stopped it. */
  cancel(entry: Entry, holds: boolean): void {
    entry.cancelled = true;
    if (holds) return this.wake("cancelled");
    entry.error = CANCELLED;
    this.finish(entry, "dead");
  }

  finish(entry: Entry, state: "completed" | "dead"): void {
    this.#leave(entry);
    this.#freeKey(entry);
    entry.state = state;
    entry.finishedAtMs = this.clock.now();
    if (state === "completed") this.completed.push(entry);
    this.unfinished.delete(entry);
    this.#count(entry, 1);
  }

  delete(entry: Entry): void {
    this.#leave(entry);
    this.#freeKey(entry);
    this.unfinished.delete(entry);
    this.entries.delete(entry.id);
  }

  #count({ queue, state, cancelled }: Entry, change: number): void {
    const key = `${state} ${cancelled} ${queue}`;
    const count = (this.finished.get(key)?.count ?? 0) + change;
    if (count === 0) this.finished.delete(key);
    else this.finished.set(key, { queue, state, cancelled, count, ageMs: 0 });
  }

  #freeKey(entry: Entry): void {
    if (this.holderOf(entry) === entry) this.#keys.delete(keyOf(entry));
    entry.debounceKey = undefined;
  }

  #enter(entry: Entry, runAtMs: number): void {
    entry.runAtMs = Math.ceil(runAtMs);
    entry.finishedAtMs = null;
    entry.state = entry.runAtMs > this.clock.now() ? "delayed" : "waiting";
    this.unfinished.add(entry);
    const key = keyOf(entry);
    if (key !== undefined) this.#keys.set(key, entry);
    if (entry.state === "delayed") this.delayed.push(entry);
    else this.waiting.change("push", entry);
    this.wake();
  }

  #leave(entry: Entry): void {
    entry.lease = undefined;
    if (entry.finishedAtMs !== null) this.#count(entry, -1);
    if (entry.state === "waiting") this.waiting.change("remove", entry);
    else if (entry.state === "delayed") this.delayed.remove(entry);
    else if (entry.state === "completed") this.completed.remove(entry);
    else if (this.running.delete(entry) && (entry.limited || this.limits.has(entry.name))) {
      this.wake();
    }
  }
}
