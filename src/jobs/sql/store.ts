import { KeelsonError } from "../../core/mod.ts";
import {
  type AnyDatabase,
  type Claim,
  isUniqueViolation,
  Migrator,
  type Page,
  type Row,
} from "../../db/mod.ts";
import {
  type Exchange,
  type ExchangeReply,
  type JobBackend,
  type JobStore,
  type Lease,
  LEASE_EXPIRED,
  type NewJob,
} from "../backend.ts";
import { LONGEST_DELAY_MS } from "../catalog.ts";
import {
  type Enqueued,
  type Job,
  type JobFilter,
  type JobState,
  parsePayload,
  type Tally,
} from "../records.ts";
import { FILES } from "./schema.ts";

type ClaimedRow = [string, string, string, string, string | null, number, number];
type Reply = Omit<ExchangeReply, "claimed"> & { claimed: ClaimedRow[] | null; suspect: string };

const SEQUENCE = "keelson:jobs";
const CLEANUP_BATCH = 5000;
const SHORTEST_TIMEOUT_MS = 5000;
const NO_SUCH_TABLE_OR_FUNCTION = ["42P01", "42883"];

const NOW = "statement_timestamp()";
/** A job whose time has come is waiting, whether or not a worker has noticed. */
const STATE = `case when state = 'delayed' and run_at <= ${NOW}
  or state = 'running' and lease_ends_at <= ${NOW} then 'waiting' else state end`;
const MATCHES = "($1::text is null or name = $1) and ($2::text is null or queue = $2)";
const ms = (time: string): string => `floor(extract(epoch from ${time}) * 1000)::float8`;
const SELECT = `select id, name, queue, payload, ${STATE} as state, priority, attempts,
  max_attempts as "maxAttempts", unique_key as "uniqueKey", error,
  ${ms("created_at")} as "createdAtMs", ${ms("run_at")} as "runAtMs",
  ${ms("finished_at")} as "finishedAtMs" from keelson_jobs`;

/** Of several dead jobs with one unique key, only the oldest can come back. */
const REVIVE = `with revived as (
  update keelson_jobs set state = 'waiting', attempts = 0, run_at = ${NOW}, finished_at = null
  where state = 'dead' and id in (
    select min(id) from keelson_jobs job
    where state = 'dead' and ${MATCHES} and ($3::bigint is null or id = $3) and not exists (
      select from keelson_jobs
      where unique_key = job.unique_key and name = job.name and finished_at is null)
    group by name, unique_key, case when unique_key is null then id end)
  returning id)
  select (select count(*) from revived)::float8 as count, pg_notify('keelson_jobs', '')`;

function jobOf(row: Row): Job {
  const fields = Object.entries(row).map(([name, value]) => [name, value ?? undefined]);
  return { ...Object.fromEntries(fields), payload: parsePayload(row.payload as string | null) };
}

function notMigrated(cause?: unknown): KeelsonError {
  const message = "The jobs tables are missing or out of date. Call migrate() on the queue, " +
    "or run: keelson jobs migrate";
  return new KeelsonError("JOBS_NOT_MIGRATED", message, { cause });
}

function explain(error: unknown): never {
  const missing = NO_SUCH_TABLE_OR_FUNCTION.includes((error as Row | undefined)?.code as string);
  throw missing ? notMigrated(error) : error;
}

const columns = (leases: Lease[]): string[] => [
  `{${leases.map(({ id }) => id)}}`,
  `{${leases.map(({ lease }) => lease)}}`,
];

class SqlBackend implements JobBackend {
  readonly kind = "sql";
  readonly inProcess: boolean;
  readonly #db: AnyDatabase;

  constructor(db: AnyDatabase) {
    this.#db = db;
    this.inProcess = db.driver.mode === "embedded";
  }

  async migrate(): Promise<void> {
    if (!await this.#isCurrent()) await this.#migrator().up();
  }

  async check(): Promise<void> {
    if (!await this.#isCurrent()) throw notMigrated();
  }

  add(jobs: NewJob[]): Promise<Enqueued[]> {
    const sql = "select job_id as id, created from keelson_jobs_add($1::text::json)";
    return this.#all(sql, JSON.stringify(jobs));
  }

  async exchange(request: Exchange): Promise<ExchangeReply> {
    const { outcomes, leaseMs } = request;
    const others = outcomes.filter(({ result }) => result !== "completed");
    const row = await this.#db.one<{ reply: string }>(
      "select keelson_jobs_exchange($1, $2, $3::text::json, $4, $5, $6, $7, $8, $9, $10, $11) as reply",
      [
        ...columns(outcomes.filter(({ result }) => result === "completed")),
        others.length > 0 ? JSON.stringify(others) : null,
        ...columns(request.renew),
        leaseMs,
        request.names,
        request.queues ?? null,
        request.wanted,
        request.takeSuspect,
        LEASE_EXPIRED,
      ],
      // A silent connection must be given up while there is still time to renew on another.
      this.inProcess ? {} : { timeout: Math.max(leaseMs / 3, SHORTEST_TIMEOUT_MS) },
    ).catch(explain);
    const reply: Reply = JSON.parse(row.reply);
    const claimed = (reply.claimed ?? []).map((
      [id, lease, name, queue, payload, attempts, maxAttempts],
    ) => ({
      id,
      lease,
      name,
      queue,
      payload,
      attempts,
      maxAttempts,
      suspect: id === reply.suspect,
    }));
    return { ...reply, claimed };
  }

  reserve(work: () => Promise<void>): Promise<void> {
    return this.inProcess ? work() : this.#db.session(work, { dedicated: true });
  }

  detached<Value>(work: () => Value): Value {
    return this.#db.detached(work);
  }

  watch(wake: () => void): Promise<Claim> {
    return this.#db.listen("keelson_jobs", wake);
  }

  async tryLock(name: string): Promise<Claim | undefined> {
    // Advisory locks span the database, and each schema in it has schedules of its own.
    const [{ id }] = await this.#all("select 'keelson_schedules'::regclass::oid as id");
    return await this.#db.tryLock(`${name}:${id}`);
  }

  async openSchedule(name: string, rule: string, fromMs: number): Promise<number> {
    const sql = `insert into keelson_schedules as known values ($1, $2, $3)
      on conflict (name) do update set rule = $2, done_to_ms =
        case when known.rule = $2 then known.done_to_ms else greatest(known.done_to_ms, $3) end
      returning done_to_ms`;
    return Number((await this.#all(sql, name, rule, fromMs))[0].done_to_ms);
  }

  addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued | undefined> {
    return this.#db.transaction(async () => {
      const sql = `update keelson_schedules set done_to_ms = $2
        where name = $1 and done_to_ms < $2 returning name`;
      const moved = await this.#all(sql, name, atMs);
      return moved.length > 0 ? (await this.add([job]))[0] : undefined;
    });
  }

  async get(id: string): Promise<Job | undefined> {
    return (await this.#all(`${SELECT} where id = $1`, id)).map(jobOf)[0];
  }

  async list(
    { name, queue, state }: JobFilter & { state?: JobState },
    page: number,
    size: number,
  ): Promise<Page<Job>> {
    // The first test of the state is the one that an index can answer.
    const sql = `${SELECT} where ${MATCHES} and ($3::text is null or
      (state = $3 or $3 = 'waiting' and state in ('delayed', 'running')) and ${STATE} = $3)
      order by id desc`;
    const params = [name ?? null, queue ?? null, state ?? null];
    const found = await this.#db.page(sql, params, { page, size }).catch(explain);
    return { ...found, items: found.items.map(jobOf) };
  }

  tally(): Promise<Tally[]> {
    return this.#all(`select queue, ${STATE} as state, count(*)::float8 as count,
      ${ms(`${NOW} - min(run_at)`)} as "ageMs" from keelson_jobs group by 1, 2`);
  }

  async revive({ name, queue, id }: JobFilter & { id?: string }): Promise<number> {
    const run = async (): Promise<number> => {
      const params = [name ?? null, queue ?? null, id ?? null];
      return Number((await this.#db.transaction(() => this.#all(REVIVE, ...params)))[0].count);
    };
    // A key can be taken at the same moment; the second try sees that.
    return await run().catch((error) => isUniqueViolation(error) ? run() : Promise.reject(error));
  }

  async remove(id: string): Promise<boolean> {
    const sql = `delete from keelson_jobs where id = $1 and ${STATE} <> 'running' returning id`;
    return (await this.#all(sql, id)).length > 0;
  }

  async cleanup(
    { name, queue }: JobFilter,
    state: "completed" | "dead",
    olderThanMs: number,
    signal?: AbortSignal,
  ): Promise<number> {
    const sql = `delete from keelson_jobs where id = any(array(
      select id from keelson_jobs
      where ${MATCHES} and state = $3 and finished_at <= ${NOW} - $4::float8 * interval '1 ms'
      order by finished_at limit ${CLEANUP_BATCH} for update skip locked))`;
    const params = [name ?? null, queue ?? null, state, Math.min(olderThanMs, LONGEST_DELAY_MS)];
    let total = 0;
    for (let count = CLEANUP_BATCH; count === CLEANUP_BATCH && !signal?.aborted; total += count) {
      count = (await this.#db.exec(sql, params).catch(explain)).affectedRows;
    }
    // PGlite has no autovacuum.
    if (this.inProcess && total > 0 && !this.#db.inTransaction) await this.compact();
    return total;
  }

  /** For a role that does not own the table, the server passes over this with a warning. */
  async compact(signal?: AbortSignal): Promise<void> {
    await this.#db.exec("vacuum (skip_locked) keelson_jobs", { signal, timeout: "1h" });
  }

  #all<Result = Row>(sql: string, ...params: unknown[]): Promise<Result[]> {
    return this.#db.all<Result>(sql, params).catch(explain);
  }

  #migrator(): Migrator {
    return new Migrator({ db: this.#db, files: FILES, sequence: SEQUENCE });
  }

  async #isCurrent(): Promise<boolean> {
    const { version, migrations, problems } = await this.#migrator().status();
    if (problems.some(({ kind }) => kind === "missing")) {
      const message = `The jobs tables are at version ${version}, which needs a newer Keelson`;
      throw new KeelsonError("MIGRATION_CONFLICT", message);
    }
    return migrations.every(({ state }) => state === "applied");
  }
}

/** Jobs in the table `keelson_jobs` of PostgreSQL or PGlite, which `migrate()` creates. */
export function sqlJobs(db: AnyDatabase): JobStore {
  if (typeof db?.detached !== "function") {
    throw new TypeError(`db must be a Database, got ${typeof db}`);
  }
  if (db.driver.dialect !== "postgres") throw new TypeError("sqlJobs() needs PostgreSQL or PGlite");
  return new SqlBackend(db);
}
