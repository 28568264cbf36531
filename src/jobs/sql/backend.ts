import type { Clock } from "../../core/mod.ts";
import type { AnyDatabase, Claim, Page } from "../../db/mod.ts";
import type { Election, Exchange, ExchangeReply, JobBackend, NewJob, Wake } from "../backend.ts";
import { hasLimit, type StoredLimits } from "../limits.ts";
import type { Enqueued, Job, JobFilter, JobState, JobStatement, Tally } from "../records.ts";
import { localClaim } from "../waiting.ts";
import * as inspection from "./inspection.ts";
import { type Dialect, Tables } from "./tables.ts";

/** The workers of this process, by their database's driver. */
const watchers = new WeakMap<object, Set<Wake>>();

/** What the SQL stores have in common. Each adds jobs and hands them out in its own way. */
export abstract class SqlBackend implements JobBackend {
  readonly kind = "sql";
  readonly inProcess: boolean;
  readonly blocking: boolean;
  protected readonly db: AnyDatabase;
  protected readonly tables: Tables;
  readonly #watchers: Set<Wake>;

  constructor(db: AnyDatabase, dialect: Dialect, clock: Clock) {
    this.db = db;
    this.tables = new Tables(db, dialect, clock);
    this.inProcess = db.driver.mode === "embedded";
    this.blocking = !this.tables.hasServer;
    this.#watchers = watchers.get(db.driver) ?? new Set();
    watchers.set(db.driver, this.#watchers);
  }

  abstract withClock(clock: Clock): JobBackend;
  abstract add(jobs: NewJob[]): Promise<Enqueued[]>;
  abstract statement(job: NewJob): JobStatement;
  abstract addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued[]>;
  abstract exchange(request: Exchange): Promise<ExchangeReply>;
  abstract reserve(work: () => Promise<void>): Promise<void>;

  migrate(): Promise<void> {
    return this.tables.migrate();
  }

  check(): Promise<void> {
    return this.tables.check();
  }

  async serverTime(): Promise<number | undefined> {
    if (!this.tables.hasServer) return undefined;
    return (await this.tables.all<{ ms: number }>(`select ${this.tables.nowMs} as ms`))[0].ms;
  }

  detached<Value>(work: () => Value): Value {
    return this.db.detached(work);
  }

  watch(wake: Wake): Promise<Claim> {
    this.#watchers.add(wake);
    return Promise.resolve(localClaim(() => this.#watchers.delete(wake)));
  }

  async lead(name: string, term: number | undefined, leaseMs: number): Promise<Election> {
    const { tables, tables: { nowMs } } = this;
    // A term that was renewed in the future is from before the clock was put right.
    const [won] = await tables.all<{ term: number }>(
      `insert into keelson_job_leaders as known values ($1, 1, ${nowMs}, $3)
      on conflict (name) do update set renewed_at_ms = ${nowMs}, lease_ms = $3,
        term = case when known.term = $2 then known.term else known.term + 1 end
      where known.term = $2 or abs(${nowMs} - known.renewed_at_ms) >= known.lease_ms
      returning term`,
      name,
      term ?? null,
      leaseMs,
    );
    if (won) return { term: won.term, endsInMs: leaseMs };
    const sql = `select renewed_at_ms + lease_ms - ${nowMs} as ms from keelson_job_leaders
      where name = $1`;
    return { term: undefined, endsInMs: (await tables.all<{ ms: number }>(sql, name))[0]?.ms ?? 0 };
  }

  async resign(name: string, term: number): Promise<void> {
    const sql = "update keelson_job_leaders set lease_ms = 0 where name = $1 and term = $2";
    await this.tables.change(sql, name, term);
  }

  async openSchedule(name: string, rule: string, fromMs: number): Promise<number> {
    const sql = `insert into keelson_schedules as known values ($1, $2, $3)
      on conflict (name) do update set rule = $2, done_to_ms =
        case when known.rule = $2 or known.done_to_ms > $3 then known.done_to_ms else $3 end
      returning done_to_ms`;
    return Number((await this.tables.all(sql, name, rule, Math.floor(fromMs)))[0].done_to_ms);
  }

  async rewindSchedule(name: string, fromMs: number, toMs: number): Promise<void> {
    const sql = "update keelson_schedules set done_to_ms = $3 where name = $1 and done_to_ms = $2";
    await this.tables.change(sql, name, fromMs, Math.floor(toMs));
  }

  get(id: string): Promise<Job | undefined> {
    return inspection.get(this.tables, id);
  }

  list(filter: JobFilter & { state?: JobState }, page: number, size: number): Promise<Page<Job>> {
    return inspection.list(this.tables, filter, page, size);
  }

  tally(): Promise<Tally[]> {
    return inspection.tally(this.tables);
  }

  async cancel(id: string): Promise<boolean> {
    const found = await inspection.cancel(this.tables, id);
    if (found) await this.announce("cancelled");
    return found;
  }

  async setPaused(queue: string, paused: boolean): Promise<void> {
    const sql = paused
      ? "insert into keelson_job_pauses values ($1) on conflict do nothing"
      : "delete from keelson_job_pauses where queue = $1";
    await this.tables.change(sql, queue);
    if (!paused) await this.announce();
  }

  async paused(): Promise<string[]> {
    const rows = await this.tables.all<{ queue: string }>("select queue from keelson_job_pauses");
    return rows.map(({ queue }) => queue);
  }

  async setLimits(limits: StoredLimits): Promise<void> {
    const { name, concurrency = null, concurrencyPerKey = null, rate = null, perMs = null } =
      limits;
    const sql = `insert into keelson_job_limits values ($1, $2, $3, $4, $5) on conflict (name)
      do update set concurrency = $2, concurrency_per_key = $3, rate = $4, per_ms = $5`;
    await (hasLimit(limits)
      ? this.tables.change(sql, name, concurrency, concurrencyPerKey, rate, perMs)
      : this.tables.change("delete from keelson_job_limits where name = $1", name));
    await this.announce();
  }

  async limits(): Promise<StoredLimits[]> {
    const sql = `select ${inspection.LIMIT_COLUMNS} from keelson_job_limits`;
    return (await this.tables.all(sql)).map(inspection.limitsOf);
  }

  async revive(filter: JobFilter & { id?: string }): Promise<number> {
    const count = await inspection.revive(this.tables, filter);
    if (count > 0) await this.announce();
    return count;
  }

  remove(id: string): Promise<boolean> {
    return inspection.remove(this.tables, id);
  }

  cleanup(...what: Parameters<JobBackend["cleanup"]>): Promise<number> {
    return inspection.cleanup(this.tables, ...what);
  }

  /** Tells every worker that can be told. The others find out at their next poll. */
  protected announce(news?: "cancelled"): Promise<void> {
    return Promise.resolve(this.wakeLocal(news));
  }

  protected wakeLocal(news?: "cancelled"): void {
    for (const wake of this.#watchers) wake(news);
  }
}
