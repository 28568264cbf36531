import { type Clock, KeelsonError } from "../core/mod.ts";
import { beginStatements } from "./begin.ts";
import { type AnySqlDriver, ignore, type Row, type SqlResult, type SqlText } from "./driver.ts";
import { noTransactions } from "./drivers/d1.ts";
import { Link } from "./link.ts";
import type { TransactionOptions } from "./options.ts";
import { changesSession } from "./session-changes.ts";
import { Mutex, QueryDeadline } from "./waiting.ts";

/** The sole use of a connection, until `release`. */
interface Hold {
  link: Link;
  /** The scope whose turn it is, if the connection was not taken for this hold alone. */
  scope?: Scope;
  release(): void | Promise<void>;
}

/** A session, a transaction or a savepoint. It holds its parent's turn for as long as it lasts. */
export interface Scope {
  readonly hold: Hold;
  /** 0 for a session, 1 for a transaction, and more for savepoints. */
  readonly depth: number;
  readonly isolation?: string;
  /** What to run once it has ended, to put its connection back as it was. */
  readonly epilogue?: string;
  readonly turns: Mutex;
  state: "open" | "ended" | "undone";
}

/** What bounds one statement. */
export interface Limits {
  timeoutMs?: number;
  signal?: AbortSignal;
  /** The caller will put back any setting that it changes. */
  restores?: boolean;
}

const MYSQL_DEADLOCK = 1213;
const POSTGRES_FAILED_TRANSACTION = "25P02";

function aborted(cause?: unknown): KeelsonError {
  return new KeelsonError(
    "TRANSACTION_ABORTED",
    "The transaction was rolled back, because a statement in it failed. " +
      "To carry on after an error, run that statement in a nested transaction",
    { cause },
  );
}

function leftOpen(what: string): KeelsonError {
  return new KeelsonError(
    "TRANSACTION_ABORTED",
    `The ${what} left a transaction open, which was rolled back. Use db.transaction()`,
  );
}

/** The innermost scope that has not ended well. Work that outlives a commit carries on outside. */
export function liveScope(scope: Scope | undefined): Scope | undefined {
  while (scope?.state === "ended") scope = scope.hold.scope;
  return scope;
}

/** Work that outlives a rollback is refused, or half of the transaction would be committed. */
function checkNotUndone(scope: Scope | undefined): void {
  for (; scope; scope = scope.hold.scope) {
    if (scope.state !== "undone") continue;
    throw new KeelsonError(
      "TRANSACTION_ABORTED",
      "This query belongs to a transaction that has been rolled back",
    );
  }
}

/** Runs statements in scopes, and begins and ends those scopes. */
export class Scopes {
  readonly driver: AnySqlDriver;
  readonly clock: Clock;
  readonly #timeoutMs: number;
  #stopped = false;
  #links = 0;
  #onIdle: () => void = ignore;

  constructor(driver: AnySqlDriver, clock: Clock, timeoutMs: number) {
    this.driver = driver;
    this.clock = clock;
    this.#timeoutMs = timeoutMs;
  }

  /** Runs `work` under a deadline. */
  async within<Value>(
    limits: Limits,
    work: (deadline: QueryDeadline) => Promise<Value>,
  ): Promise<Value> {
    const deadline = new QueryDeadline(
      this.clock,
      limits.timeoutMs ?? this.#timeoutMs,
      limits.signal,
    );
    try {
      return await work(deadline);
    } finally {
      deadline.clear();
    }
  }

  run(
    scope: Scope | undefined,
    sql: string,
    params: readonly unknown[],
    limits: Limits,
  ): Promise<SqlResult> {
    return this.within(limits, async (deadline) => {
      const hold = await this.#hold(scope, deadline);
      const wasOpen = hold.link.inTransaction;
      try {
        const result = await this.#send(hold.link, { sql, params }, limits, deadline);
        if (!hold.scope && hold.link.inTransaction) throw leftOpen("statement");
        return result;
      } catch (error) {
        // The database has undone the whole transaction, and would commit later statements alone.
        const deadlock = (error as Row | undefined)?.errno === MYSQL_DEADLOCK;
        if (deadlock || (wasOpen && !hold.link.inTransaction)) {
          for (let lost = hold.scope; lost?.depth; lost = lost.hold.scope) lost.state = "undone";
        }
        // A script or a procedure failed inside its own transaction, which later writes would join.
        if (!wasOpen && hold.link.inTransaction) {
          await hold.link.run("rollback", [], deadline).catch(() => hold.link.abandon());
        }
        throw error;
      } finally {
        await hold.release();
      }
    });
  }

  /** One deadline bounds all the statements. */
  batch(parent: Scope | undefined, texts: SqlText[], limits: Limits): Promise<SqlResult[]> {
    return this.within(limits, async (deadline) => {
      if (this.driver.batch) {
        this.checkRunning();
        return await deadline.wait("the batch", this.driver.batch(texts));
      }
      const scope = await this.#begin(parent, {}, deadline);
      try {
        const results = [];
        for (const text of texts) {
          results.push(await this.#send(scope.hold.link, text, limits, deadline));
        }
        await this.commit(scope);
        return results;
      } catch (error) {
        await this.rollback(scope);
        throw error;
      }
    });
  }

  openSession(dedicated: boolean): Scope {
    return { hold: this.#newHold(dedicated), depth: 0, turns: new Mutex(), state: "open" };
  }

  /** Rejects if the session `succeeded` and yet left a transaction open. */
  async closeSession(session: Scope, succeeded: boolean): Promise<void> {
    const done = await session.turns.take();
    session.state = "ended";
    done();
    const isOpen = session.hold.link.inTransaction;
    await session.hold.release();
    if (isOpen && succeeded) throw leftOpen("session");
  }

  begin(parent: Scope | undefined, options: TransactionOptions): Promise<Scope> {
    return this.within({}, (deadline) => this.#begin(parent, options, deadline));
  }

  async #begin(
    parent: Scope | undefined,
    options: TransactionOptions,
    deadline: QueryDeadline,
  ): Promise<Scope> {
    if (this.driver.batch) throw noTransactions();
    const hold = await this.#hold(parent, deadline);
    let epilogue;
    try {
      const statements = beginStatements(this.driver.dialect, hold.scope, options);
      for (const sql of statements.opening) await hold.link.run(sql, [], deadline);
      epilogue = statements.epilogue;
    } catch (error) {
      // A begin that timed out may still have been carried out.
      if (deadline.expired) hold.link.abandon();
      await hold.release();
      throw error;
    }
    const depth = (hold.scope?.depth ?? 0) + 1;
    const isolation = options.isolation ?? hold.scope?.isolation;
    return { hold, depth, isolation, epilogue, turns: new Mutex(), state: "open" };
  }

  /** After a rejection the scope is still held, and must be rolled back. */
  async commit(scope: Scope): Promise<void> {
    await this.#inTurn(scope, async (run) => {
      checkNotUndone(scope);
      const sql = scope.depth === 1 ? "commit" : `release savepoint keelson_${scope.depth}`;
      const { command } = await run(sql).catch((error) => {
        throw error?.code === POSTGRES_FAILED_TRANSACTION ? aborted(error) : error;
      });
      if (command === "ROLLBACK") throw aborted();
      scope.state = "ended";
      if (scope.epilogue) await run(scope.epilogue);
    });
    await scope.hold.release();
  }

  /** Never rejects: a connection that cannot roll back is closed, which has the same effect. */
  async rollback(scope: Scope): Promise<void> {
    scope.state = "undone";
    await this.#inTurn(scope, async (run) => {
      if (scope.epilogue) await run(scope.epilogue);
      if (scope.hold.link.inTransaction === false) return;
      if (scope.depth === 1) return void await run("rollback");
      if (scope.hold.scope!.state === "undone") return;
      await run(`rollback to savepoint keelson_${scope.depth}`);
      await run(`release savepoint keelson_${scope.depth}`);
    }).catch(() => scope.hold.link.abandon());
    await scope.hold.release();
  }

  start(): void {
    this.#stopped = false;
  }

  /** Refuses new work, and gives what is under way one timeout to finish. */
  async stop(): Promise<void> {
    this.#stopped = true;
    if (this.#links === 0) return;
    const idle = new Promise<void>((resolve) => this.#onIdle = resolve);
    await this.within({}, (deadline) => deadline.wait("queries", idle)).catch(ignore);
  }

  checkRunning(): void {
    if (this.#stopped) throw new KeelsonError("DATABASE_STOPPED", "The database has been stopped");
  }

  #send(
    link: Link,
    { sql, params = [] }: SqlText,
    limits: Limits,
    deadline: QueryDeadline,
  ): Promise<SqlResult> {
    return !limits.restores && changesSession(this.driver.dialect, sql, params)
      ? link.runChanging(sql, params, deadline)
      : link.run(sql, params, deadline);
  }

  #inTurn(
    scope: Scope,
    work: (run: (sql: string) => Promise<SqlResult>) => Promise<void>,
  ): Promise<void> {
    return this.within({}, async (deadline) => {
      const done = await this.#turn(scope, deadline);
      await work((sql) => scope.hold.link.run(sql, [], deadline)).finally(done);
    });
  }

  #turn(scope: Scope, deadline: QueryDeadline): Promise<() => void> {
    const stage = "other work in the same transaction or session";
    return deadline.wait(stage, scope.turns.take(), (done) => done());
  }

  async #hold(from: Scope | undefined, deadline: QueryDeadline): Promise<Hold> {
    for (let scope = liveScope(from); scope; scope = liveScope(scope)) {
      const release = await this.#turn(scope, deadline);
      try {
        checkNotUndone(scope);
      } catch (error) {
        release();
        throw error;
      }
      if (scope.state === "open") return { link: scope.hold.link, scope, release };
      release();
    }
    return this.#newHold(false);
  }

  #newHold(dedicated: boolean): Hold {
    this.checkRunning();
    const link = new Link(this.driver, this.clock, dedicated);
    this.#links++;
    const release = async (): Promise<void> => {
      await link.close();
      if (--this.#links === 0) this.#onIdle();
    };
    return { link, release };
  }
}
