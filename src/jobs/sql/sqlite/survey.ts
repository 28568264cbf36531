// All that decides a claim, apart from the waiting jobs themselves, in one read.
import type { Row } from "../../../db/mod.ts";
import { Allowance } from "../../allowance.ts";
import type { Exchange } from "../../backend.ts";
import { limitsInForce } from "../../limits.ts";
import { limitsOf } from "../inspection.ts";
import { NOW } from "../tables.ts";

/** How many of others' jobs a claim reads past before it goes queue by queue instead. */
export const FRONT_DEPTH = 200;

export interface Survey {
  nowMs: number;
  paused: string[];
  /** The leases of running jobs that have been cancelled. */
  cancelled: string[];
  /** For each of the worker's names that has a limit. */
  allowances: Map<string, Allowance>;
  /** How often jobs of such a name have been claimed. */
  turns: Map<string, number>;
  /** When each name's oldest start stops counting against its rate. */
  startsUntilMs: Map<string, number>;
  /** The names with a limit that have jobs waiting, other than parked ones. */
  waitingNames: string[];
  parkedNames: string[];
  anyWaiting: boolean;
  /** More jobs are waiting than the front holds. */
  crowded: boolean;
  anyExpired: boolean;
  nextDueMs: number;
  nextExpiryMs: number;
}

const WAITING = "keelson_jobs indexed by keelson_jobs_front where state = 'waiting' and not parked";
const RUNNING = "keelson_jobs indexed by keelson_jobs_running where state = 'running'";

/** `$1` lists the names that the worker declares limits for. */
export const SURVEY = `with recursive
  limited(name) as (select value from json_each($1) union select name from keelson_job_limits),
  parked_name(name) as (
    select min(name) from keelson_jobs where parked
    union all
    select (select min(name) from keelson_jobs where parked and name > parked_name.name)
    from parked_name where name is not null)
  select ${NOW} as nowMs,
    (select json_group_array(queue) from keelson_job_pauses) as paused,
    (select json_group_array(lease) from ${RUNNING} and cancelled) as cancelled,
    (select json_group_array(json_object('name', name, 'concurrency', concurrency,
      'concurrencyPerKey', concurrency_per_key, 'rate', rate, 'perMs', per_ms))
      from keelson_job_limits) as limits,
    (select json_group_array(json_array(name, turn)) from keelson_job_turns) as turns,
    (select json_group_array(json_array(name, concurrency_key))
      from ${RUNNING} and name in limited) as running,
    (select json_group_array(json_array(name, count, untilMs)) from (
      select name, sum(count) as count, min(until_ms) as untilMs from keelson_job_starts
      where name in limited and until_ms > ${NOW} group by name)) as starts,
    (select json_group_array(name) from limited where exists (
      select 1 from keelson_jobs job indexed by keelson_jobs_waiting
      where state = 'waiting' and not parked and job.name = limited.name)) as waitingNames,
    (select json_group_array(name) from parked_name where name is not null) as parkedNames,
    exists (select 1 from ${WAITING}) as anyWaiting,
    exists (select 1 from ${WAITING} limit 1 offset ${FRONT_DEPTH}) as crowded,
    exists (select 1 from ${RUNNING} and lease_ends_at <= ${NOW}) as anyExpired,
    (select min(run_at) from keelson_jobs where state = 'delayed') as nextDueMs,
    (select min(lease_ends_at) from ${RUNNING} and lease_ends_at > ${NOW}) as nextExpiryMs`;

export function surveyOf(row: Row, request: Exchange): Survey {
  const list = <Item>(column: string): Item[] => JSON.parse(row[column] as string);
  const time = (column: string): number => typeof row[column] === "number" ? row[column] : Infinity;
  const starts = list<[name: string, count: number, untilMs: number]>("starts");
  const allowances = new Map<string, Allowance>();
  for (const [name, limits] of limitsInForce(request.limits, list<Row>("limits").map(limitsOf))) {
    if (!request.names.includes(name)) continue;
    allowances.set(name, new Allowance(limits, starts.find(([of]) => of === name)?.[1] ?? 0));
  }
  for (const [name, key] of list<string[]>("running")) allowances.get(name)?.countRunning(key);
  return {
    nowMs: time("nowMs"),
    paused: list("paused"),
    cancelled: list("cancelled"),
    allowances,
    turns: new Map(list<[string, number]>("turns")),
    startsUntilMs: new Map(starts.map(([name, , untilMs]) => [name, untilMs])),
    waitingNames: list("waitingNames"),
    parkedNames: list("parkedNames"),
    anyWaiting: row.anyWaiting === 1,
    crowded: row.crowded === 1,
    anyExpired: row.anyExpired === 1,
    nextDueMs: time("nextDueMs"),
    nextExpiryMs: time("nextExpiryMs"),
  };
}
