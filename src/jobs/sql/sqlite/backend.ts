import type { Clock } from "../../../core/mod.ts";
import type { AnyDatabase, Row } from "../../../db/mod.ts";
import type { Exchange, ExchangeReply, JobBackend, NewJob } from "../../backend.ts";
import type { Enqueued, JobStatement } from "../../records.ts";
import { SqlBackend } from "../backend.ts";
import { type Dialect, NOW } from "../tables.ts";
import { exchange } from "./exchange.ts";
import { inParts } from "./lists.ts";
import { FILES } from "./schema.ts";

const SQLITE: Dialect = {
  sequences: { "keelson:jobs": FILES },
  now: "cast(round(unixepoch('subsec') * 1000) as integer)",
  timeOf: (ms) => `cast(${ms} as integer)`,
  msOf: (time) => time,
  errors: "errors",
  skipLocked: "",
  idIn: (query) => `id in (${query})`,
  // SQLite has one code for every mistake in a statement.
  isMissing: ({ message }) => /no such table: (main\.)?keelson_/.test(message as string),
};

/** `$1` is a list of jobs. A lone job's payload comes as `$2`, where escaping cannot double it. */
const insert = (condition = "true"): string => `
  insert into keelson_jobs (name, queue, payload, priority, max_attempts, unique_key,
    concurrency_key, debounce_key, trace, created_at, run_at, state)
  select job->>'name', job->>'queue', coalesce($2, job->>'payload'), job->>'priority',
    job->>'maxAttempts', job->>'uniqueKey', coalesce(job->>'concurrencyKey', ''),
    job->>'debounceKey', job->>'trace', ${NOW}, due, iif(due > ${NOW}, 'delayed', 'waiting')
  from (select value as job, coalesce(value->>'runAtMs', ${NOW} + (value->>'delayMs')) as due
    from json_each($1))
  where ${condition}
  on conflict (debounce_key, name) where debounce_key is not null do update set
    queue = excluded.queue, payload = excluded.payload, priority = excluded.priority,
    max_attempts = excluded.max_attempts, concurrency_key = excluded.concurrency_key,
    trace = excluded.trace, state = 'delayed', parked = 0,
    run_at = min(excluded.run_at, coalesce(created_at + ($1->>'$[0].maxWaitMs'), excluded.run_at))
  on conflict do nothing returning id`;

const INSERT = insert();
const INSERT_TICK = insert(
  "exists (select 1 from keelson_schedules where name = $3 and done_to_ms < $4)",
);
const MOVE_SCHEDULE = `update keelson_schedules set done_to_ms = $2
  where name = $1 and done_to_ms < $2 returning name`;
const HOLDER = `
  select id from keelson_jobs where name = $1 and unique_key = $2 and finished_at is null
  union all select id from keelson_jobs where name = $1 and debounce_key = $3`;

function inWholeMs(job: NewJob): NewJob {
  return {
    ...job,
    delayMs: Math.ceil(job.delayMs),
    runAtMs: job.runAtMs && Math.ceil(job.runAtMs),
  };
}

function loneJob({ payload, ...job }: NewJob): [job: string, payload: string | null] {
  return [JSON.stringify([inWholeMs({ ...job, payload: null })]), payload];
}

function enqueuedOf([holder]: Row[], [added]: Row[]): Enqueued {
  return { id: String((holder ?? added).id), created: holder === undefined };
}

/** SQLite and D1. D1 has no interactive transaction, so whatever must be atomic is one batch. */
export class SqliteBackend extends SqlBackend {
  constructor(db: AnyDatabase, clock: Clock) {
    super(db, SQLITE, clock);
  }

  withClock(clock: Clock): JobBackend {
    return new SqliteBackend(this.db, clock);
  }

  async add(jobs: NewJob[]): Promise<Enqueued[]> {
    const added = await (jobs.length === 1 ? this.#addOne(jobs[0]) : this.#addMany(jobs));
    this.wakeLocal();
    return added;
  }

  statement(job: NewJob): JobStatement {
    return this.tables.statement(INSERT, ...loneJob(job));
  }

  async addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued[]> {
    const { tables } = this;
    const [holder, added, moved] = await tables.batch([
      this.#holder(job),
      tables.statement(INSERT_TICK, ...loneJob(job), name, atMs),
      tables.statement(MOVE_SCHEDULE, name, atMs),
    ]);
    this.wakeLocal();
    return moved.length === 0 ? [] : [enqueuedOf(holder, added)];
  }

  /** A file takes the whole round trip as one commit. */
  exchange(request: Exchange): Promise<ExchangeReply> {
    const work = (): Promise<ExchangeReply> => exchange(this.tables, request);
    return this.db.supportsTransactions ? this.db.transaction(work) : work();
  }

  reserve(work: () => Promise<void>): Promise<void> {
    return work();
  }

  #holder({ name, uniqueKey, debounceKey }: NewJob): JobStatement {
    return this.tables.statement(HOLDER, name, uniqueKey ?? null, debounceKey ?? null);
  }

  async #addOne(job: NewJob): Promise<Enqueued[]> {
    if ((job.uniqueKey ?? job.debounceKey) === undefined) {
      return [enqueuedOf([], await this.tables.all(INSERT, ...loneJob(job)))];
    }
    const [holder, added] = await this.tables.batch([this.#holder(job), this.statement(job)]);
    return [enqueuedOf(holder, added)];
  }

  /** These have no unique or debounce keys. Ids rise, but `returning` promises no order. */
  async #addMany(jobs: NewJob[]): Promise<Enqueued[]> {
    const parts = inParts(jobs.map(inWholeMs));
    const added = await this.tables.batch(
      parts.map((part) => this.tables.statement(INSERT, part, null)),
    );
    return added.flat().map(({ id }) => id as number).sort((a, b) => a - b)
      .map((id) => ({ id: String(id), created: true }));
  }
}
