// Which jobs a worker gets. The way is that of PostgreSQL, whose functions explain it.
import type { Allowance } from "../../allowance.ts";
import type { Exchange } from "../../backend.ts";
import { NOW, type Tables } from "../tables.ts";
import { membersOf } from "./lists.ts";
import { FRONT_DEPTH, type Survey } from "./survey.ts";

interface Candidate {
  id: number;
  name: string;
  key: string;
  priority: number;
  runAtMs: number;
  parked: number;
}

export interface Choice {
  jobs: Candidate[];
  /** The one of them, if any, that is taken from a worker that vanished. */
  suspect: number | undefined;
  /** Jobs to park. */
  blocked: number[];
  /** Jobs were parked, and there is room for those behind them. */
  cutShort: boolean;
  /** When a rate that is spent allows another start. */
  nextStartMs: number;
}

type Ordered = Pick<Candidate, "id" | "priority" | "runAtMs">;

export const runsFirst = (a: Ordered, b: Ordered): number =>
  b.priority - a.priority || a.runAtMs - b.runAtMs || a.id - b.id;

const COLUMNS = "id, name, concurrency_key as key, priority, run_at as runAtMs, parked";
const ORDER = "priority desc, run_at, id";
/** `$1` lists names, and `$2` queues, or is null for all. `$3` is how many jobs are wanted. */
const SERVED = `+name in ${membersOf("$1")} and ($2 is null or +queue in ${membersOf("$2")})
  and +queue not in (select queue from keelson_job_pauses)`;
const waitingBy = (index: string): string =>
  `keelson_jobs indexed by keelson_jobs_${index} where state = 'waiting' and not parked`;

const FRONT = `select ${COLUMNS} from (
    select id, name, queue, concurrency_key, priority, run_at, parked from ${waitingBy("front")}
    order by ${ORDER} limit $3 + ${FRONT_DEPTH})
  where ${SERVED} limit $3`;

const head = (condition: string): string =>
  `(select id from ${
    waitingBy("waiting")
  } and ${condition} order by name, queue, ${ORDER} limit 1)`;

const LANES = `with recursive lane(head) as (
    select ${head("true")}
    union all
    select coalesce(
      case when job.name in ${membersOf("$1")}
        then ${head("name = job.name and queue > job.queue")} end,
      ${head("name > job.name")})
    from lane join keelson_jobs job on job.id = lane.head),
  best as materialized (
    select name as lane_name, queue as lane_queue from lane cross join keelson_jobs on id = head
    where ${SERVED} order by ${ORDER} limit $3)
  select ${COLUMNS} from best cross join keelson_jobs where id in (
    select id from ${waitingBy("waiting")} and name = lane_name and queue = lane_queue
    order by ${ORDER} limit $3)
  order by ${ORDER} limit $3`;

const PARKED_BY = "keelson_jobs indexed by keelson_jobs_parked where parked and name = $1->>0";
const PARKED = `with recursive lane(lane_key) as (
    select min(concurrency_key) from ${PARKED_BY}
    union all
    select (select min(concurrency_key) from ${PARKED_BY} and concurrency_key > lane_key)
    from lane where lane_key is not null)
  select ${COLUMNS} from lane cross join keelson_jobs where id in (
    select id from ${PARKED_BY} and concurrency_key = lane_key and ${SERVED}
    order by ${ORDER} limit $3)`;

const SUSPECT = `select ${COLUMNS} from keelson_jobs indexed by keelson_jobs_running
  where state = 'running' and lease_ends_at <= ${NOW} and attempts < max_attempts
    and not cancelled and ${SERVED} order by lease_ends_at limit $3`;

export async function choose(tables: Tables, request: Exchange, survey: Survey): Promise<Choice> {
  const { allowances } = survey;
  const queues = request.queues ? JSON.stringify(request.queues) : null;
  const read = (sql: string, names: readonly string[], count: number): Promise<Candidate[]> =>
    tables.all<Candidate>(sql, JSON.stringify(names), queues, count);

  async function next(names: readonly string[], count: number): Promise<Candidate[]> {
    if (!survey.anyWaiting || names.length === 0) return [];
    const front = await read(FRONT, names, count);
    return front.length < count && survey.crowded ? await read(LANES, names, count) : front;
  }

  const choice: Choice = {
    jobs: [],
    suspect: undefined,
    blocked: [],
    cutShort: false,
    nextStartMs: Infinity,
  };

  async function within(name: string, allowance: Allowance, room: number): Promise<Candidate[]> {
    const { concurrencyPerKey } = allowance.limits;
    if (concurrencyPerKey === undefined) return await next([name], room);
    const offered = await next([name], room + (request.lookAhead ?? 0));
    if (survey.parkedNames.includes(name)) {
      offered.push(...await read(PARKED, [name], Math.min(concurrencyPerKey, room)));
    }
    const fitting: Candidate[] = [];
    const blockedBefore = choice.blocked.length;
    for (const job of offered.sort(runsFirst)) {
      if (allowance.admits(job.key)) {
        allowance.countRunning(job.key);
        if (fitting.push(job) === room) return fitting;
      } else if (!job.parked) choice.blocked.push(job.id);
    }
    choice.cutShort ||= choice.blocked.length > blockedBefore;
    return fitting;
  }

  const startable = request.names.filter((name) => (allowances.get(name)?.startsLeft ?? 1) > 0);
  const [suspect] = survey.anyExpired && request.takeSuspect
    ? await read(SUSPECT, startable, 1)
    : [];
  if (suspect) allowances.get(suspect.name)?.countStart();

  let jobs = await next(request.names.filter((name) => !allowances.has(name)), request.wanted);
  for (const [name, allowance] of allowances) {
    const room = Math.min(allowance.room, request.wanted);
    const anyWaiting = survey.waitingNames.includes(name) || survey.parkedNames.includes(name);
    const allowed = room > 0 && anyWaiting ? await within(name, allowance, room) : [];
    jobs = jobs.concat(allowed);
    if (allowed.length < allowance.startsLeft) continue;
    const untilMs = survey.startsUntilMs.get(name) ?? survey.nowMs + allowance.limits.perMs!;
    choice.nextStartMs = Math.min(choice.nextStartMs, untilMs);
  }
  choice.jobs = [...suspect ? [suspect] : [], ...jobs.sort(runsFirst)].slice(0, request.wanted);
  choice.suspect = suspect?.id;
  return choice;
}
