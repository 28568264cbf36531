import { type Clock, hasCode } from "../../../core/mod.ts";
import type { AnyDatabase, Claim } from "../../../db/mod.ts";
import type {
  ClaimedJob,
  Exchange,
  ExchangeReply,
  JobBackend,
  NewJob,
  Outcome,
  Wake,
} from "../../backend.ts";
import type { Enqueued, JobStatement } from "../../records.ts";
import { whenAborted } from "../../waiting.ts";
import { SqlBackend } from "../backend.ts";
import { type Dialect, isSerializationFailure } from "../tables.ts";
import { hasSpareConnection, keepConnection, shortageOf } from "./connections.ts";
import { CONTROLS } from "./controls.ts";
import { VERSION_1 } from "./version1.ts";

type ClaimedRow = [string, string, string, string, string | null, number, number, ...Extras];
type Extras = [waitedMs: number, trace: string | null, exclusive: boolean];
type Reply = Omit<ExchangeReply, "claimed"> & { claimed: ClaimedRow[] | null; suspect: string };

const CHANNEL = "keelson_jobs";
const LARGE_BATCH = 100;
const SHORTEST_TIMEOUT_MS = 5000;
const NO_SUCH_TABLE_COLUMN_OR_FUNCTION = ["42P01", "42703", "42883"];
const UNTRANSLATABLE_CHARACTER = "22P05";

const POSTGRES: Dialect = {
  // A release refuses to start on a version that it does not know, so what it can work beside has
  // a sequence of its own.
  sequences: { "keelson:jobs": VERSION_1, "keelson:jobs:controls": CONTROLS },
  now: "statement_timestamp()",
  timeOf: (ms) => `to_timestamp((${ms})::float8 / 1000)`,
  msOf: (time) => `floor(extract(epoch from ${time}) * 1000)::float8`,
  errors: "'[' || array_to_string(errors, ',') || ']'",
  skipLocked: "for update skip locked",
  idIn: (query) => `id = any(array(${query}))`,
  isMissing: ({ code }) => NO_SUCH_TABLE_COLUMN_OR_FUNCTION.includes(code as string),
};

/** In JSON, the escapes mean the same. In a message, they can at least be read. */
function ascii(text: string): string {
  return text.replace(
    /[^\0-\x7e]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function inAscii({ error, detail, value, ...rest }: Outcome): Outcome {
  const [message, whole, result] = [error, detail, value].map((text) => text && ascii(text));
  return { ...rest, error: message, detail: whole, value: result };
}

function claimedOf(row: ClaimedRow, suspectId: string): ClaimedJob {
  const [id, lease, name, queue, payload, attempts, maxAttempts, waitedMs, trace, exclusive] = row;
  const suspect = id === suspectId;
  return {
    id,
    lease,
    name,
    queue,
    payload,
    attempts,
    maxAttempts,
    waitedMs,
    trace,
    exclusive,
    suspect,
  };
}

/** Each write is one statement, so a process that freezes holds no lock, and a pooler is no harm. */
export class PostgresBackend extends SqlBackend {
  /** The database's default isolation is stricter than read committed. */
  #strict = false;

  constructor(db: AnyDatabase, clock: Clock) {
    super(db, POSTGRES, clock);
  }

  withClock(clock: Clock): JobBackend {
    return new PostgresBackend(this.db, clock);
  }

  async add(jobs: NewJob[]): Promise<Enqueued[]> {
    const { sql, params } = this.#adding(jobs);
    const added = await this.tables.all<Enqueued>(sql, ...params);
    this.wakeLocal();
    return added;
  }

  statement(job: NewJob): JobStatement {
    return this.#adding([job]);
  }

  async addTick(name: string, atMs: number, job: NewJob): Promise<Enqueued[]> {
    const sql = `with moved as (
        update keelson_schedules set done_to_ms = $4 where name = $3 and done_to_ms < $4 returning 1)
      select job_id as id, created from keelson_jobs_enqueue((select $1::text::json from moved), $2)`;
    const added = await this.tables.all<Enqueued>(sql, ...this.#adding([job]).params, name, atMs);
    this.wakeLocal();
    return added;
  }

  /** Recording jobs costs about as much as claiming them, so a large batch does both at once. */
  async exchange(request: Exchange): Promise<ExchangeReply> {
    const { outcomes, wanted, limits = [] } = request;
    const large = outcomes.length >= LARGE_BATCH && wanted >= LARGE_BATCH;
    // Under a limit, the claim must see what has ended.
    if (!large || limits.length > 0 || !hasSpareConnection(this.db)) {
      return await this.#turn(request);
    }
    const report = { ...request, renew: [], wanted: 0 };
    const reporting = this.db.detached(() => this.#turn(report)).catch(() => undefined);
    const reply = await this.#turn({ ...request, outcomes: [] });
    const { honoured } = await reporting ?? await this.#turn(report);
    // What was reported may have made more jobs due.
    return { ...reply, honoured: reply.honoured.concat(honoured), dueInMs: 0 };
  }

  async reserve(work: () => Promise<void>): Promise<void> {
    const giveBack = this.inProcess ? undefined : keepConnection(this.db);
    await (giveBack ? this.db.session(work).finally(giveBack) : work());
  }

  shortage(): string | undefined {
    return shortageOf(this.db);
  }

  /** Without a connection to listen on, it hears of this process's jobs and polls for the rest. */
  override async watch(wake: Wake): Promise<Claim> {
    const giveBack = keepConnection(this.db);
    if (!giveBack) return await super.watch(wake);
    try {
      const hear = (news: string): void => wake(news === "cancelled" ? news : undefined);
      const claim = await this.db.listen(CHANNEL, hear, { dedicated: false });
      const local = await super.watch(wake);
      whenAborted(claim.signal).then(() => local.release()).then(giveBack);
      return claim;
    } catch (error) {
      giveBack();
      if (hasCode(error, "DATABASE_POOLER")) return await super.watch(wake);
      throw error;
    }
  }

  override async cleanup(...what: Parameters<JobBackend["cleanup"]>): Promise<number> {
    const total = await super.cleanup(...what);
    // PGlite has no autovacuum.
    if (this.inProcess && total > 0 && !this.db.inTransaction) await this.compact();
    return total;
  }

  /** For a role that does not own the table, the server passes over this with a warning. */
  async compact(signal?: AbortSignal): Promise<void> {
    await this.db.exec("vacuum (skip_locked) keelson_jobs", { signal, timeout: "1h" });
  }

  protected override async announce(news?: "cancelled"): Promise<void> {
    await this.db.exec("select pg_notify($1, $2)", [CHANNEL, news ?? ""]);
    this.wakeLocal(news);
  }

  #adding(jobs: NewJob[]): JobStatement {
    return {
      sql: "select job_id as id, created from keelson_jobs_enqueue($1::text::json, $2)",
      params: [JSON.stringify(jobs), this.tables.givenMs ?? null],
    };
  }

  async #turn(request: Exchange): Promise<ExchangeReply> {
    try {
      return await this.#send(request);
    } catch (error) {
      if (isSerializationFailure(error) && !this.#strict) {
        this.#strict = true;
        return await this.#turn(request);
      }
      if (!hasCode(error, UNTRANSLATABLE_CHARACTER)) this.tables.explain(error);
      return await this.#send({ ...request, outcomes: request.outcomes.map(inAscii) });
    }
  }

  async #send({ outcomes, renew, ...asked }: Exchange): Promise<ExchangeReply> {
    const isPlain = ({ result, error, value }: Outcome): boolean =>
      result === "completed" && error === undefined && value === undefined;
    const completed = outcomes.filter(isPlain);
    const request = JSON.stringify({
      ...asked,
      limits: asked.limits?.length ? asked.limits : undefined,
      nowMs: this.tables.givenMs,
      completedIds: `{${completed.map(({ id }) => id)}}`,
      completedLeases: `{${completed.map(({ lease }) => lease)}}`,
      heldIds: `{${renew.map(({ id }) => id)}}`,
      heldLeases: `{${renew.map(({ lease }) => lease)}}`,
      outcomes: completed.length < outcomes.length
        ? outcomes.filter((outcome) => !isPlain(outcome))
        : undefined,
    });
    // Two statements share a round trip only if they have no parameters.
    const [sql, params] = this.#strict
      ? [
        `set transaction isolation level read committed;
        select keelson_jobs_turn(E'${ascii(request).replace(/['\\]/g, "$&$&")}') as reply`,
        [],
      ]
      : ["select keelson_jobs_turn($1::text::json) as reply", [request]];
    // A silent connection must be given up while there is still time to renew on another.
    const timeout = this.inProcess ? undefined : Math.max(asked.leaseMs / 3, SHORTEST_TIMEOUT_MS);
    const row = await this.db.one<{ reply: string }>(sql, params, { timeout });
    const reply: Reply = JSON.parse(row.reply);
    return { ...reply, claimed: (reply.claimed ?? []).map((job) => claimedOf(job, reply.suspect)) };
  }
}
