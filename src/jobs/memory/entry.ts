import type { JobRecord } from "../records.ts";

/** A job in memory. It is in the one collection that belongs to its state. */
export interface Entry extends Omit<JobRecord, "errors" | "uniqueKey"> {
  order: number;
  uniqueKey: string | undefined;
  /** Held only until its first attempt begins. */
  debounceKey: string | undefined;
  cancelled: boolean;
  errors: string[] | undefined;
  trace: string | null;
  lease: string | undefined;
  leaseEndsMs: number;
  /** It was claimed under a limit, so its end may let another job start. */
  limited: boolean;
  heapIndex: number;
}

export const dueFirst = (a: Entry, b: Entry): boolean =>
  a.runAtMs === b.runAtMs ? a.order < b.order : a.runAtMs < b.runAtMs;
export const runsFirst = (a: Entry, b: Entry): boolean =>
  a.priority === b.priority ? dueFirst(a, b) : a.priority > b.priority;
export const finishedFirst = (a: Entry, b: Entry): boolean =>
  a.finishedAtMs === b.finishedAtMs ? a.order < b.order : a.finishedAtMs! < b.finishedAtMs!;
