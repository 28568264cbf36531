import type { Clock } from "../core/mod.ts";
import type { Claim, Page } from "../db/mod.ts";
import type { StoredLimits } from "./limits.ts";
import type { Enqueued, Job, JobFilter, JobState, JobStatement, Tally } from "./records.ts";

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
  delayMs: number;
  runAtMs?: number;
  uniqueKey?: string;
  concurrencyKey?: string;
  debounceKey?: string;
  /** The furthest that debouncing may put it off, counted from the first call. */
  maxWaitMs?: number;
  /** The headers of the trace that enqueued it, as JSON. */
  trace?: string;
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
  attempts: number;
}

export interface ClaimedJob extends JobSummary, Lease {
  payload: string | null;
  maxAttempts: number;
  /** How long it had been due. */
  waitedMs: number;
  trace: string | null;
  /** It has a unique key or a limit, so other jobs wait for its end. */
  exclusive: boolean;
  /**
   * Its worker vanished, and either not on its first attempt or with only one left. A worker runs
   * one such job at a time, so that a job that kills workers takes no others to the grave.
   */
  suspect: boolean;
}

/** How an attempt ended. A `released` or `snoozed` one is not counted. */
export interface Outcome extends Lease {
  result: "completed" | "retried" | "dead" | "released" | "snoozed" | "cancelled";
  /** The error's message. */
  error?: string;
  /** The whole error, as JSON. */
  detail?: string;
  /** What the handler returned, as JSON. */
  value?: string;
  delayMs?: number;
}

/** All that a worker has to say and ask, in one round trip. */
export interface Exchange {
  outcomes: Outcome[];
  renew: Lease[];
  names: readonly string[];
  queues: readonly string[] | undefined;
  wanted: number;
  /** The limits that the worker's definitions declare. */
  limits?: readonly StoredLimits[];
  /** How many more jobs to look at, when those in front are of busy keys. */
  lookAhead?: number;
  takeSuspect: boolean;
  leaseMs: number;
}

export interface ExchangeReply {
  /** The leases that were still good, of those finished or renewed. */
  honoured: string[];
  /** The leases of all running jobs that have been cancelled. */
  cancelled: string[];
  claimed: ClaimedJob[];
  /** Jobs found with an expired lease and no attempt left. */
  buried: JobSummary[];
  /** When to ask again, if fewer were claimed than wanted. 0 means that more is due already. */
  dueInMs: number | null;
}

/** The result of standing for election. */
export interface Election {
  /** The caller's term, if it leads. */
  term: number | undefined;
  /** How long the leader, whoever it is, leads unless it renews. */
  endsInMs: number;
}

/** What the queue, its workers and the scheduler need from a store. */
export interface JobBackend extends JobStore {
  /** It belongs to this process, and cannot be cut off. */
  readonly inProcess: boolean;
  /** It works on this thread, and never yields to the event loop. */
  readonly blocking: boolean;
  /** The same store for a queue with this clock, which a database without a server goes by. */
  withClock(clock: Clock): JobBackend;
  /** The time on the database's server, if there is one. */
  serverTime(): Promise<number | undefined>;
  migrate(): Promise<void>;
  /** Rejects unless the store is one that this release can work on. */
  check(): Promise<void>;
  add(jobs: NewJob[]): Promise<Enqueued[]>;
  /** Adds a job when the database runs it. */
  statement(job: NewJob): JobStatement;
  exchange(request: Exchange): Promise<ExchangeReply>;
  /** Runs a worker's exchanges on a connection that busy handlers cannot take from it. */
  reserve(work: () => Promise<void>): Promise<void>;
  /** Says what a worker lacks, if the store cannot spare it a connection. */
  shortage?(): string | undefined;
  /** Calls `work` outside the caller's transaction and reserved connection. */
  detached<Value>(work: () => Value): Value;
  /** Calls `wake` whenever there may be new work, or a running job has been cancelled. */
  watch(wake: Wake): Promise<Claim>;
  /** Takes the lead if it is free, or renews `term`. */
  lead(name: string, term: number | undefined, leaseMs: number): Promise<Election>;
  resign(name: string, term: number): Promise<void>;
  /** The time up to which a schedule is dealt with. A new or changed one starts at `fromMs`. */
  openSchedule(name: string, rule: string, fromMs: number): Promise<number>;
  /** Takes a schedule back to `toMs`, if it is still at `fromMs`. */
  rewindSchedule(name: string, fromMs: number, toMs: number): Promise<void>;
  /** Moves a schedule on and adds its job, both or neither. Empty if it was past `atMs`. */
  addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued[]>;
  get(id: string): Promise<Job | undefined>;
  list(filter: JobFilter & { state?: JobState }, page: number, size: number): Promise<Page<Job>>;
  tally(): Promise<Tally[]>;
  /** Passes over a finished job. */
  cancel(id: string): Promise<boolean>;
  setPaused(queue: string, paused: boolean): Promise<void>;
  paused(): Promise<string[]>;
  /** With no limit in it, deletes the name's record. */
  setLimits(limits: StoredLimits): Promise<void>;
  limits(): Promise<StoredLimits[]>;
  /** Passes over a job whose unique key is in use, and a cancelled one unless `id` names it. */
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

/** Tells a worker to look for jobs, or else for cancellations among those that it runs. */
export type Wake = (news?: "cancelled") => void;

export const LEASE_EXPIRED = "The lease expired: its worker died, stalled or was cut off";
export const LEASE_EXPIRED_DETAIL: string = JSON.stringify({
  name: "KeelsonError",
  message: LEASE_EXPIRED,
  code: "JOB_LEASE_LOST",
});
export const CANCELLED = "The job was cancelled";
/** How many of a job's failed attempts are kept. */
export const KEPT_ERRORS = 20;

export function emptyReply(): ExchangeReply {
  return { honoured: [], cancelled: [], claimed: [], buried: [], dueInMs: null };
}

export function backendOf(store: JobStore): JobBackend {
  if (typeof (store as JobBackend | undefined)?.exchange === "function") return store as JobBackend;
  throw new TypeError("store must be memoryJobs() or sqlJobs(db)");
}
