import type { Claim, Page } from "../db/mod.ts";
import type { Enqueued, Job, JobFilter, JobState, Tally } from "./records.ts";

/** Where jobs are kept: what {@linkcode memoryJobs} and {@linkcode sqlJobs} return. */
export interface JobStore {
  /** Which of the two it is. */
  readonly kind: "memory" | "sql";
}

/** A job that has been checked and is ready to store. */
export interface NewJob {
  name: string;
  queue: string;
  payload: string | null;
  priority: number;
  maxAttempts: number;
  uniqueKey: string | null;
  delayMs: number;
  runAtMs: number | null;
}

/** One worker's right to one job. No two claims in a store ever share a `lease`. */
export interface Lease {
  id: string;
  lease: string;
}

/** What a worker is told of a job. */
export interface JobSummary {
  id: string;
  name: string;
  queue: string;
  payload: string | null;
  attempts: number;
  maxAttempts: number;
}

export interface ClaimedJob extends JobSummary, Lease {
  /**
   * Its worker vanished, and either not on its first attempt or with only one left. A worker runs
   * one such job at a time, so that a job that kills workers takes no others to the grave.
   */
  suspect: boolean;
}

/** How an attempt ended. A `released` one is not counted. */
export interface Outcome extends Lease {
  result: "completed" | "retried" | "dead" | "released";
  error?: string;
  delayMs?: number;
}

/** All that a worker has to say and ask, in one round trip. */
export interface Exchange {
  outcomes: Outcome[];
  renew: Lease[];
  names: readonly string[];
  queues: readonly string[] | undefined;
  wanted: number;
  takeSuspect: boolean;
  leaseMs: number;
}

export interface ExchangeReply {
  /** The leases that were still good, of those finished or renewed. */
  honoured: string[];
  claimed: ClaimedJob[];
  /** Jobs found with an expired lease and no attempt left. */
  buried: JobSummary[];
  /** When to ask again, if fewer were claimed than wanted. 0 means that more is due already. */
  dueInMs: number | null;
}

/** What the queue, its workers and the scheduler need from a store. */
export interface JobBackend extends JobStore {
  /** It runs in this process: it never yields to the event loop, and cannot be cut off. */
  readonly inProcess: boolean;
  migrate(): Promise<void>;
  /** Rejects unless the store is one that this release can work on. */
  check(): Promise<void>;
  add(jobs: NewJob[]): Promise<Enqueued[]>;
  exchange(request: Exchange): Promise<ExchangeReply>;
  /** Runs a worker's exchanges on a connection that busy handlers cannot take from it. */
  reserve(work: () => Promise<void>): Promise<void>;
  /** Calls `work` outside the caller's transaction and reserved connection. */
  detached<Value>(work: () => Value): Value;
  /** Calls `wake` whenever there may be new work. */
  watch(wake: () => void): Promise<Claim>;
  tryLock(name: string): Promise<Claim | undefined>;
  /** The time up to which a schedule is dealt with. A new or changed one starts at `fromMs`. */
  openSchedule(name: string, rule: string, fromMs: number): Promise<number>;
  /** Moves a schedule on and adds its job, both or neither. `undefined` if it was past `atMs`. */
  addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued | undefined>;
  get(id: string): Promise<Job | undefined>;
  list(filter: JobFilter & { state?: JobState }, page: number, size: number): Promise<Page<Job>>;
  tally(): Promise<Tally[]>;
  /** Passes over a job whose unique key is in use. */
  revive(filter: JobFilter & { id?: string }): Promise<number>;
  /** Passes over a running job. */
  remove(id: string): Promise<boolean>;
  /** Clears away what claimed jobs have left in the indexes, if the store needs that. */
  compact?(signal: AbortSignal): Promise<void>;
  /** Ends early if `signal` aborts. */
  cleanup(
    filter: JobFilter,
    state: "completed" | "dead",
    olderThanMs: number,
    signal?: AbortSignal,
  ): Promise<number>;
}

export const LEASE_EXPIRED = "The lease expired: its worker died, stalled or was cut off";

export function backendOf(store: JobStore): JobBackend {
  if (typeof (store as JobBackend | undefined)?.exchange === "function") return store as JobBackend;
  throw new TypeError("store must be memoryJobs() or sqlJobs(db)");
}
