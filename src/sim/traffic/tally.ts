import { Histogram } from "../../histogram/mod.ts";

/** What came of some requests. */
export interface DriveTally {
  /** How many were sent. */
  requests: number;
  /** How many got no response, or a status of 400 or more. */
  failed: number;
  /** How many of those that failed ran out of time. */
  timedOut: number;
  /** How many got each status. */
  statuses: Record<number, number>;
  /** Simulated microseconds from each start to the end of its body, failures included. */
  latencyUs: Histogram;
}

export function emptyTally(): DriveTally {
  return { requests: 0, failed: 0, timedOut: 0, statuses: {}, latencyUs: new Histogram() };
}

export function count(
  tally: DriveTally,
  status: number | undefined,
  timedOut: boolean,
  latencyMs: number,
): void {
  tally.requests++;
  if (status === undefined || status >= 400) tally.failed++;
  if (status !== undefined) tally.statuses[status] = (tally.statuses[status] ?? 0) + 1;
  if (timedOut) tally.timedOut++;
  tally.latencyUs.record(Math.round(latencyMs * 1000));
}
