import type { Clock } from "../../core/mod.ts";
import { Heap } from "../../internal/mod.ts";
import {
  type ClaimedJob,
  type Exchange,
  type ExchangeReply,
  type JobSummary,
  type Lease,
  LEASE_EXPIRED,
  type NewJob,
  type Outcome,
} from "../backend.ts";
import type { JobState, Tally } from "../records.ts";

/** A job in memory. It is in the one collection that belongs to its state. */
export interface Entry extends JobSummary {
  order: number;
  state: JobState;
  priority: number;
  uniqueKey: string | null;
  error: string | undefined;
  lease: string | undefined;
  leaseEndsMs: number;
  createdAtMs: number;
  runAtMs: number;
  finishedAtMs: number | undefined;
  heapIndex: number;
}

const dueFirst = (a: Entry, b: Entry): boolean =>
  a.runAtMs === b.runAtMs ? a.order < b.order : a.runAtMs < b.runAtMs;
const runsFirst = (a: Entry, b: Entry): boolean =>
  a.priority === b.priority ? dueFirst(a, b) : a.priority > b.priority;
const finishedFirst = (a: Entry, b: Entry): boolean =>
  a.finishedAtMs === b.finishedAtMs ? a.order < b.order : a.finishedAtMs! < b.finishedAtMs!;

/** Names hold no NUL, so these keys cannot collide. */
const laneOf = ({ name, queue }: Entry): string => `${name}\0${queue}`;
const keyOf = ({ name, uniqueKey }: NewJob | Entry): string => `${name}\0${uniqueKey}`;

function serves({ names, queues }: Exchange, { name, queue }: Entry): boolean {
  return names.includes(name) && (queues === undefined || queues.includes(queue));
}

/** The jobs of a memory store, and the moves between their states. */
export class Table {
  readonly entries = new Map<string, Entry>();
  readonly completed = new Heap<Entry>(finishedFirst);
  readonly unfinished = new Set<Entry>();
  /** Counted as they come and go, so that statistics cost nothing for each finished job. */
  readonly finished = new Map<string, Tally>();
  readonly #clock: Clock;
  readonly #onWork: () => void;
  readonly #lanes = new Map<string, Heap<Entry>>();
  readonly #delayed = new Heap<Entry>(dueFirst);
  readonly #running = new Set<Entry>();
  readonly #keys = new Map<string, Entry>();
  #made = 0;
  #leases = 0;

  constructor(clock: Clock, onWork: () => void) {
    this.#clock = clock;
    this.#onWork = onWork;
  }

  /** The unfinished job that holds the same unique key. */
  holderOf(job: NewJob | Entry): Entry | undefined {
    return job.uniqueKey === null ? undefined : this.#keys.get(keyOf(job));
  }

  insert(job: NewJob): Entry {
    const createdAtMs = this.#clock.now();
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
      error: undefined,
      lease: undefined,
      leaseEndsMs: 0,
      createdAtMs,
      runAtMs: 0,
      finishedAtMs: undefined,
      heapIndex: -1,
    };
    this.entries.set(entry.id, entry);
    this.schedule(entry, job.runAtMs ?? createdAtMs + job.delayMs);
    return entry;
  }

  schedule(entry: Entry, runAtMs: number): void {
    this.#leave(entry);
    entry.runAtMs = Math.ceil(runAtMs);
    entry.finishedAtMs = undefined;
    this.unfinished.add(entry);
    entry.state = entry.runAtMs > this.#clock.now() ? "delayed" : "waiting";
    if (entry.uniqueKey !== null) this.#keys.set(keyOf(entry), entry);
    if (entry.state === "delayed") this.#delayed.push(entry);
    else {
      const name = laneOf(entry);
      if (!this.#lanes.has(name)) this.#lanes.set(name, new Heap(runsFirst));
      this.#lanes.get(name)!.push(entry);
    }
    this.#onWork();
  }

  delete(entry: Entry): void {
    this.#leave(entry);
    this.#freeKey(entry);
    this.unfinished.delete(entry);
    this.entries.delete(entry.id);
  }

  exchange(request: Exchange): ExchangeReply {
    const nowMs = this.#clock.now();
    const reply: ExchangeReply = { honoured: [], claimed: [], buried: [], dueInMs: null };
    const held = ({ id, lease }: Lease): Entry | undefined => {
      const entry = this.entries.get(id);
      if (entry?.lease !== lease) return undefined;
      reply.honoured.push(lease);
      return entry;
    };
    for (const outcome of request.outcomes) {
      const entry = held(outcome);
      if (entry) this.#settle(entry, outcome, nowMs);
    }
    for (const lease of request.renew) {
      const entry = held(lease);
      if (entry) entry.leaseEndsMs = this.#clock.monotonic() + request.leaseMs;
    }
    if (request.wanted === 0) return reply;

    let dueInMs = this.#reap(request, reply);
    for (let due; (due = this.#delayed.peek()) && due.runAtMs <= nowMs;) {
      this.schedule(due, due.runAtMs);
    }
    for (let next; reply.claimed.length < request.wanted && (next = this.#next(request));) {
      reply.claimed.push(this.#claim(next, request.leaseMs, false));
    }
    dueInMs = Math.min(dueInMs, (this.#delayed.peek()?.runAtMs ?? Infinity) - nowMs);
    reply.dueInMs = dueInMs === Infinity ? null : dueInMs;
    return reply;
  }

  /** Deals with expired leases, and returns the time until the next one expires. */
  #reap(request: Exchange, reply: ExchangeReply): number {
    const nowMs = this.#clock.monotonic();
    let nextMs = Infinity;
    for (const entry of this.#running) {
      if (entry.leaseEndsMs > nowMs) {
        nextMs = Math.min(nextMs, entry.leaseEndsMs);
        continue;
      }
      entry.error = LEASE_EXPIRED;
      if (entry.attempts >= entry.maxAttempts) {
        this.#finish(entry, "dead");
        reply.buried.push(entry);
      } else if (entry.attempts === 1 && entry.maxAttempts > 2) this.schedule(entry, entry.runAtMs);
      else if (request.takeSuspect && reply.claimed.length === 0 && serves(request, entry)) {
        reply.claimed.push(this.#claim(entry, request.leaseMs, true));
      }
    }
    return nextMs - nowMs;
  }

  #next(request: Exchange): Entry | undefined {
    let best: Entry | undefined;
    for (const lane of this.#lanes.values()) {
      const head = lane.peek()!;
      if ((!best || runsFirst(head, best)) && serves(request, head)) best = head;
    }
    return best;
  }

  #claim(entry: Entry, leaseMs: number, suspect: boolean): ClaimedJob {
    this.#leave(entry);
    this.#running.add(entry);
    entry.state = "running";
    entry.leaseEndsMs = this.#clock.monotonic() + leaseMs;
    const lease = entry.lease = String(++this.#leases);
    const { id, name, queue, payload, maxAttempts } = entry;
    return { id, name, queue, payload, attempts: ++entry.attempts, maxAttempts, lease, suspect };
  }

  #settle(entry: Entry, { result, error, delayMs = 0 }: Outcome, nowMs: number): void {
    entry.error = error ?? entry.error;
    if (result === "completed" || result === "dead") return this.#finish(entry, result);
    if (result === "released") entry.attempts--;
    this.schedule(entry, result === "released" ? entry.runAtMs : nowMs + delayMs);
  }

  #finish(entry: Entry, state: "completed" | "dead"): void {
    this.#leave(entry);
    this.#freeKey(entry);
    entry.state = state;
    entry.finishedAtMs = this.#clock.now();
    if (state === "completed") this.completed.push(entry);
    this.unfinished.delete(entry);
    this.#count(entry, 1);
  }

  #count({ queue, state }: Entry, change: number): void {
    const key = `${state} ${queue}`;
    const count = (this.finished.get(key)?.count ?? 0) + change;
    if (count === 0) this.finished.delete(key);
    else this.finished.set(key, { queue, state, count, ageMs: 0 });
  }

  #freeKey(entry: Entry): void {
    if (this.holderOf(entry) === entry) this.#keys.delete(keyOf(entry));
  }

  #leave(entry: Entry): void {
    entry.lease = undefined;
    if (entry.finishedAtMs !== undefined) this.#count(entry, -1);
    if (entry.state === "running") this.#running.delete(entry);
    else if (entry.state === "delayed") this.#delayed.remove(entry);
    else if (entry.state === "completed") this.completed.remove(entry);
    else if (entry.state === "waiting") {
      const name = laneOf(entry);
      const lane = this.#lanes.get(name)!;
      lane.remove(entry);
      if (lane.size === 0) this.#lanes.delete(name);
    }
  }
}
