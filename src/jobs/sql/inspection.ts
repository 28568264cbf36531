// Reading and tending jobs, in SQL that every database takes.
import { isUniqueViolation, type Page } from "../../db/mod.ts";
import { CANCELLED } from "../backend.ts";
import type { StoredLimits } from "../limits.ts";
import {
  type Job,
  type JobFilter,
  jobOf,
  type JobRecord,
  type JobState,
  type Tally,
} from "../records.ts";
import { LONGEST_DELAY_MS } from "../values.ts";
import { NOW, type Tables } from "./tables.ts";

const CLEANUP_BATCH = 5000;

/** A job whose time has come is waiting, whether or not a worker has noticed. */
const STATE = `case when state = 'delayed' and run_at <= ${NOW}
  or state = 'running' and lease_ends_at <= ${NOW} then 'waiting' else state end`;
const MATCHES = `(cast($1 as text) is null or name = $1)
  and (cast($2 as text) is null or queue = $2)`;
const HELD = `state = 'running' and lease_ends_at > ${NOW}`;

/** Of several dead jobs with one unique key, only the oldest can come back. */
const REVIVE = `update keelson_jobs
  set state = 'waiting', attempts = 0, run_at = ${NOW}, finished_at = null, cancelled = false
  where state = 'dead' and id in (
    select min(id) from keelson_jobs job
    where state = 'dead' and ${MATCHES}
      and (id = cast($3 as bigint) or cast($3 as bigint) is null and not cancelled) and not exists (
        select 1 from keelson_jobs
        where unique_key = job.unique_key and name = job.name and finished_at is null)
    group by name, unique_key, case when unique_key is null then id end)`;

/** A job that a worker holds goes on running until that worker has stopped it. */
const CANCEL = `update keelson_jobs set cancelled = true, parked = false, debounce_key = null,
  state = case when ${HELD} then state else 'dead' end,
  finished_at = case when ${HELD} then null else ${NOW} end,
  error = case when ${HELD} then error else $2 end,
  lease = case when ${HELD} then lease end,
  lease_ends_at = case when ${HELD} then lease_ends_at end
  where id = cast($1 as bigint) and finished_at is null`;

export const LIMIT_COLUMNS = `name, concurrency, concurrency_per_key as "concurrencyPerKey",
  rate, per_ms as "perMs"`;

/** A row of {@linkcode LIMIT_COLUMNS}, without the limits that it does not set. */
export function limitsOf(row: object): StoredLimits {
  const entries = Object.entries(row).filter(([, value]) => value !== null);
  return Object.fromEntries(entries) as unknown as StoredLimits;
}

function select({ dialect: { msOf, errors } }: Tables): string {
  return `select cast(id as text) as id, name, queue, payload, ${STATE} as state, priority,
    attempts, max_attempts as "maxAttempts", unique_key as "uniqueKey",
    concurrency_key as "concurrencyKey", cancelled, error, ${errors} as errors, result,
    ${msOf("created_at")} as "createdAtMs", ${msOf("run_at")} as "runAtMs",
    ${msOf("finished_at")} as "finishedAtMs" from keelson_jobs job`;
}

export async function get(tables: Tables, id: string): Promise<Job | undefined> {
  const sql = `${select(tables)} where job.id = cast($1 as bigint)`;
  return (await tables.all<JobRecord>(sql, id)).map(jobOf)[0];
}

export async function list(
  tables: Tables,
  { name, queue, state }: JobFilter & { state?: JobState },
  page: number,
  size: number,
): Promise<Page<Job>> {
  // The first test of the state is the one that an index can answer.
  const text = `${select(tables)} where ${MATCHES} and (cast($3 as text) is null or
    (job.state = $3 or $3 = 'waiting' and job.state in ('delayed', 'running')) and ${STATE} = $3)
    order by job.id desc`;
  const { sql, params } = tables.statement(text, name ?? null, queue ?? null, state ?? null);
  const found = await tables.db.page<JobRecord>(sql, params, { page, size }).catch(tables.explain);
  return { ...found, items: found.items.map(jobOf) };
}

export function tally(tables: Tables): Promise<Tally[]> {
  return tables.all(`select queue, ${STATE} as state, cancelled, cast(count(*) as float8) as count,
    ${tables.nowMs} - ${tables.dialect.msOf("min(run_at)")} as "ageMs"
    from keelson_jobs group by 1, 2, 3`);
}

export async function cancel(tables: Tables, id: string): Promise<boolean> {
  return await tables.change(CANCEL, id, CANCELLED) > 0;
}

export function revive(
  tables: Tables,
  { name, queue, id }: JobFilter & { id?: string },
): Promise<number> {
  const change = (): Promise<number> =>
    tables.change(REVIVE, name ?? null, queue ?? null, id ?? null);
  // A savepoint, so that the caller's transaction outlives a failure.
  const run = (): Promise<number> =>
    tables.db.inTransaction ? tables.db.transaction(change) : change();
  // A key can be taken at the same moment; the second try sees that.
  return run().catch((error) => isUniqueViolation(error) ? run() : Promise.reject(error));
}

export async function remove(tables: Tables, id: string): Promise<boolean> {
  const sql = `delete from keelson_jobs where id = cast($1 as bigint) and ${STATE} <> 'running'`;
  return await tables.change(sql, id) > 0;
}

export async function cleanup(
  tables: Tables,
  { name, queue }: JobFilter,
  state: "completed" | "dead",
  olderThanMs: number,
  signal?: AbortSignal,
): Promise<number> {
  const { dialect, nowMs } = tables;
  const old = `select id from keelson_jobs
    where ${MATCHES} and state in ('completed', 'dead') and state = $3
      and finished_at < ${dialect.timeOf(`${nowMs} + 1 - cast($4 as float8)`)}
    order by finished_at limit ${CLEANUP_BATCH} ${dialect.skipLocked}`;
  const sql = `delete from keelson_jobs where ${dialect.idIn(old)}`;
  const params = [name ?? null, queue ?? null, state, Math.min(olderThanMs, LONGEST_DELAY_MS)];
  let total = 0;
  for (let count = CLEANUP_BATCH; count === CLEANUP_BATCH && !signal?.aborted; total += count) {
    count = await tables.change(sql, ...params);
  }
  return total;
}
