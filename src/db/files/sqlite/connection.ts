import type { DatabaseSync, StatementSync } from "node:sqlite";
import { systemClock } from "../../../core/mod.ts";
import type { Row, SqlConnection, SqlResult } from "../../driver.ts";
import {
  changesRows,
  effectOf,
  narrowInteger,
  type SqliteStatement,
  sqliteStatements,
} from "../../drivers/sqlite-statements.ts";
import type { Mutex } from "../../waiting.ts";
import { isBusy } from "./engine.ts";

const RETRY_MS = 2;
const MAX_KEPT = 100;
const KEPT_VERBS = ["select", "insert", "update", "delete"];
const COUNTERS = { sql: "select changes() as changes, last_insert_rowid() as id", verb: "select" };
const keptStatements = new WeakMap<DatabaseSync, Map<string, StatementSync>>();
const READING_VERBS = ["select", "values", "explain", "pragma"];

function plainRow(row: Row): Row {
  const plain = { ...row };
  for (const name in plain) {
    if (typeof plain[name] === "bigint") plain[name] = narrowInteger(plain[name]);
  }
  return plain;
}

/** Only what reads or writes rows is kept, and not with a `*`, whose columns may change. */
function prepare(
  engine: DatabaseSync,
  { sql, verb }: Omit<SqliteStatement, "values">,
): StatementSync {
  const kept = keptStatements.get(engine) ?? new Map<string, StatementSync>();
  const found = kept.get(sql);
  if (found) return found;
  const prepared = engine.prepare(sql);
  prepared.setReadBigInts(true);
  if (!KEPT_VERBS.includes(verb) || /\*\s*(?:,|from\b|$)/i.test(sql)) return prepared;
  if (kept.size >= MAX_KEPT) kept.delete(kept.keys().next().value!);
  keptStatements.set(engine, kept.set(sql, prepared));
  return prepared;
}

function execute(engine: DatabaseSync, statement: SqliteStatement): SqlResult {
  // A number is bound as a real, which a text column would keep as "1.0".
  const values = statement.values.map((v) => Number.isSafeInteger(v) ? BigInt(v as number) : v);
  const rows = prepare(engine, statement).all(...values).map(plainRow);
  if (!changesRows(statement)) return { rows, affectedRows: 0 };
  const [{ changes, id }] = prepare(engine, COUNTERS).all();
  return { rows, ...effectOf(statement, changes as bigint, id as bigint) };
}

/**
 * One use of a SQLite connection. SQLite's own wait for the write lock would block the event loop,
 * and with it any holder in this process, so writers here take turns, and the wait for another
 * process is made of short tries.
 */
export class SqliteConnection implements SqlConnection {
  readonly #engine: DatabaseSync;
  readonly #writers: Mutex;
  readonly #giveBack: (broken: boolean) => void;
  #endTurn: (() => void) | undefined;
  #cancel: ((error: Error) => void) | undefined;

  constructor(engine: DatabaseSync, writers: Mutex, giveBack: (broken: boolean) => void) {
    this.#engine = engine;
    this.#writers = writers;
    this.#giveBack = giveBack;
  }

  get inTransaction(): boolean {
    return this.#engine.isTransaction;
  }

  async run(sql: string, params: readonly unknown[]): Promise<SqlResult> {
    let result: SqlResult = { rows: [], affectedRows: 0 };
    for (const statement of sqliteStatements(sql, params)) result = await this.#run(statement);
    return result;
  }

  /** Ends a wait for the write lock. A statement that has started cannot be interrupted. */
  cancel(): Promise<void> {
    this.#cancel?.(new Error("The statement was cancelled"));
    return Promise.resolve();
  }

  release(broken: boolean): void {
    this.cancel();
    this.#giveBack(broken || this.inTransaction);
    this.#endTurn?.();
  }

  async #run(statement: SqliteStatement): Promise<SqlResult> {
    const reads = READING_VERBS.includes(statement.verb) || statement.sql === "begin deferred";
    const opening = !this.inTransaction;
    if (opening && !reads) await this.#takeTurn();
    try {
      while (true) {
        try {
          return execute(this.#engine, statement);
        } catch (error) {
          // Inside a transaction no wait helps: what it has read is already out of date.
          if (!isBusy(error) || !opening) throw error;
        }
        await this.#unlessCancelled(systemClock.sleep(RETRY_MS));
      }
    } finally {
      if (!this.inTransaction) {
        this.#endTurn?.();
        this.#endTurn = undefined;
      }
    }
  }

  async #takeTurn(): Promise<void> {
    const turn = this.#writers.take();
    this.#endTurn = await this.#unlessCancelled(turn).catch((error) => {
      turn.then((end) => end());
      throw error;
    });
  }

  #unlessCancelled<Value>(wait: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#cancel = reject;
      wait.then(resolve, reject);
    });
  }
}
