// A worker's round trip to SQLite or D1: a batch that reports, reads that choose, and a batch that
// claims. On D1 other workers can come between them, so each write checks what it relies on.
import {
  CANCELLED,
  emptyReply,
  type Exchange,
  type ExchangeReply,
  type JobSummary,
  KEPT_ERRORS,
  LEASE_EXPIRED,
  LEASE_EXPIRED_DETAIL,
} from "../../backend.ts";
import { RATE_STEPS } from "../../limits.ts";
import type { JobStatement } from "../../records.ts";
import { NOW, type Tables } from "../tables.ts";
import { type Choice, choose, runsFirst } from "./choosing.ts";
import { inParts, membersOf } from "./lists.ts";
import { SURVEY, type Survey, surveyOf } from "./survey.ts";

/** The most jobs that one statement moves to another state unasked. */
const SWEEP = 1000;

/** The column `errors` with `detail` added. A record that is not JSON starts again. */
const noted = (detail: string): string =>
  `case when ${detail} is null then errors else json_insert(
  case when not coalesce(json_valid(errors), 0) then '[]'
    when json_array_length(errors) >= ${KEPT_ERRORS} then json_remove(errors, '$[0]')
    else errors end, '$[#]', json_array(attempts, ${NOW}, json(${detail}))) end`;

const RENEW = `update keelson_jobs set lease_ends_at = ${NOW} + $2
  where id in (select cast(value as integer) from json_each($1)) and lease in ${membersOf("$1")}
    and finished_at is null returning lease`;

// A completed job keeps its lease, so a report that is sent again is honoured again.
const SETTLE = `update keelson_jobs set
    state = case when item.done then 'completed' when cancelled or item.outcome = 'dead' then 'dead'
      when item.delay > 0 then 'delayed' else 'waiting' end,
    run_at = iif(cancelled, run_at, coalesce(${NOW} + cast(item.delay as integer), run_at)),
    finished_at = case when item.done or cancelled or item.outcome = 'dead' then ${NOW} end,
    attempts = attempts - (item.outcome in ('released', 'snoozed')),
    error = iif(cancelled and not item.done, $2, coalesce(item.message, error)),
    errors = ${noted("item.detail")}, result = item.value,
    cancelled = cancelled and not item.done, lease = iif(item.done, lease, null),
    lease_ends_at = null
  from (select cast(value->>'id' as integer) as job, value->>'lease' as token,
      value->>'result' as outcome, value->>'result' = 'completed' as done,
      value->>'error' as message, value->>'detail' as detail, value->>'value' as value,
      value->>'delayMs' as delay from json_each($1)) item
  where id = item.job and lease = item.token returning id || ':' || claims as lease`;

const DIES = "(cancelled or attempts >= max_attempts)";
/** Leaves the suspects, which a worker takes one at a time. */
const REAP = `update keelson_jobs set state = iif(${DIES}, 'dead', 'waiting'),
    finished_at = iif(${DIES}, ${NOW}, null), lease = null, lease_ends_at = null,
    error = iif(cancelled, $1, $2), errors = ${noted("iif(cancelled, null, $3)")}
  where state = 'running' and lease_ends_at <= ${NOW}
    and (${DIES} or attempts = 1 and max_attempts > 2)
  returning cast(id as text) as id, name, queue, attempts, state = 'dead' and not cancelled as buried`;

const PROMOTE = `update keelson_jobs set state = 'waiting' where id in (
  select id from keelson_jobs where state = 'delayed' and run_at <= ${NOW}
  order by run_at limit ${SWEEP})`;

const UNPARK = `update keelson_jobs set parked = 0 where id in (
  select id from keelson_jobs where parked and name in ${membersOf("$1")} limit ${SWEEP})`;

const PARK = `update keelson_jobs set parked = 1
  where id in ${membersOf("$1")} and +state = 'waiting'`;

/**
 * `$3` has, for each name with a limit, the turn at which its jobs were counted. If another worker
 * has had a turn since, the count is stale, and none of them is claimed.
 */
const CLAIM = `update keelson_jobs set state = 'running', attempts = attempts + 1,
    claims = claims + 1, lease = id || ':' || (claims + 1), lease_ends_at = ${NOW} + $2,
    parked = 0, cancelled = 0, debounce_key = null, error = iif(state = 'running', $5, error),
    errors = ${noted("iif(state = 'running', $6, null)")}
  where id in ${membersOf("$1")}
    and (+state = 'waiting' or id = $4 and lease_ends_at <= ${NOW} and not cancelled)
    and queue not in (select queue from keelson_job_pauses)
    and name not in (select counted.key from json_each($3) counted
      join keelson_job_turns turns on turns.name = counted.key where turn <> counted.value)
  returning id, lease, name, queue, payload, attempts, max_attempts as maxAttempts, priority,
    run_at as runAtMs, trace, unique_key is not null as exclusive`;

const STEP = `cast(($2 + ${RATE_STEPS - 1}) / ${RATE_STEPS} as integer)`;
/** `$3` starts count for the period `$2`, rounded up to a step, if the turn was still `$4`. */
const COUNT_STARTS = `insert into keelson_job_starts
  select $1, cast(${NOW} + $2 + ${STEP} - 1 as integer) / ${STEP} * ${STEP}, $3
  where coalesce((select turn from keelson_job_turns where name = $1), 0) = $4
  on conflict do update set count = count + excluded.count`;
const FORGET_STARTS = `delete from keelson_job_starts where name = $1 and until_ms <= ${NOW}`;
const TAKE_TURN = `insert into keelson_job_turns values ($1, 1)
  on conflict do update set turn = turn + 1 where turn = $2`;

interface ClaimedRow extends Omit<JobSummary, "id"> {
  id: number;
  lease: string;
  payload: string | null;
  maxAttempts: number;
  priority: number;
  runAtMs: number;
  trace: string | null;
  exclusive: number;
}

function surveying(tables: Tables, request: Exchange): JobStatement {
  return tables.statement(SURVEY, JSON.stringify(request.limits?.map(({ name }) => name) ?? []));
}

async function report(tables: Tables, request: Exchange, reply: ExchangeReply): Promise<Survey> {
  const { outcomes, renew, leaseMs } = request;
  const results = await tables.batch([
    ...inParts(outcomes).map((part) => tables.statement(SETTLE, part, CANCELLED)),
    ...inParts(renew.map(({ lease }) => lease))
      .map((part) => tables.statement(RENEW, part, Math.ceil(leaseMs))),
    surveying(tables, request),
  ]);
  const survey = surveyOf(results.pop()![0], request);
  reply.honoured = results.flat().map(({ lease }) => lease as string);
  reply.cancelled = survey.cancelled;
  return survey;
}

/** Moves the jobs whose time has come, or whose limit has been lifted, to where claims look. */
async function sweep(
  tables: Tables,
  request: Exchange,
  survey: Survey,
  reply: ExchangeReply,
): Promise<Survey> {
  const freed = survey.parkedNames.filter((name) =>
    request.names.includes(name) && !survey.allowances.get(name)?.limits.concurrencyPerKey
  );
  const statements = [
    survey.anyExpired && tables.statement(REAP, CANCELLED, LEASE_EXPIRED, LEASE_EXPIRED_DETAIL),
    survey.nextDueMs <= survey.nowMs && tables.statement(PROMOTE),
    freed.length > 0 && tables.statement(UNPARK, JSON.stringify(freed)),
  ].filter((statement) => statement !== false);
  if (statements.length === 0) return survey;
  const results = await tables.batch([...statements, surveying(tables, request)]);
  const [latest] = results.pop()!;
  reply.buried = results.flat().filter(({ buried }) => buried) as unknown as JobSummary[];
  if (freed.length > 0) reply.dueInMs = 0;
  return surveyOf(latest, request);
}

async function claim(
  tables: Tables,
  { leaseMs }: Exchange,
  { allowances, turns, nowMs }: Survey,
  { jobs, suspect, blocked }: Choice,
): Promise<ExchangeReply["claimed"]> {
  const limited = Map.groupBy(jobs.filter(({ name }) => allowances.has(name)), ({ name }) => name);
  const turnOf = (name: string): number => turns.get(name) ?? 0;
  const statements = [tables.statement(
    CLAIM,
    JSON.stringify(jobs.map(({ id }) => id)),
    Math.ceil(leaseMs),
    JSON.stringify(Object.fromEntries([...limited.keys()].map((name) => [name, turnOf(name)]))),
    suspect ?? null,
    LEASE_EXPIRED,
    LEASE_EXPIRED_DETAIL,
  )];
  for (const [name, { length }] of limited) {
    const { perMs } = allowances.get(name)!.limits;
    if (perMs) {
      statements.push(
        tables.statement(FORGET_STARTS, name),
        tables.statement(COUNT_STARTS, name, perMs, length, turnOf(name)),
      );
    }
    statements.push(tables.statement(TAKE_TURN, name, turnOf(name)));
  }
  if (blocked.length > 0) statements.push(tables.statement(PARK, JSON.stringify(blocked)));
  const [rows] = await tables.batch(statements) as unknown as ClaimedRow[][];
  return rows.sort(runsFirst).map((row) => ({
    ...row,
    id: String(row.id),
    waitedMs: nowMs - row.runAtMs,
    exclusive: row.exclusive === 1 || allowances.has(row.name),
    suspect: row.id === suspect,
  }));
}

export async function exchange(tables: Tables, request: Exchange): Promise<ExchangeReply> {
  const reply = emptyReply();
  const reported = await report(tables, request, reply);
  if (request.wanted === 0) return reply;
  const survey = await sweep(tables, request, reported, reply);
  const choice = await choose(tables, request, survey);
  if (choice.jobs.length + choice.blocked.length > 0) {
    reply.claimed = await claim(tables, request, survey, choice);
  }
  // Another worker came first, or more may stand behind the jobs that were parked.
  const again = reply.claimed.length < choice.jobs.length || choice.cutShort;
  const nextMs = Math.min(survey.nextDueMs, survey.nextExpiryMs, choice.nextStartMs);
  if (again) reply.dueInMs = 0;
  else if (nextMs < Infinity) reply.dueInMs ??= Math.max(nextMs - survey.nowMs, 0);
  return reply;
}
