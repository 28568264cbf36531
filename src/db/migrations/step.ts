import { KeelsonError, messageOf } from "../../core/mod.ts";
import { type AnyDatabase, dialectOf } from "../database.ts";
import { ignore, type Row } from "../driver.ts";
import { settingsRestorer } from "../drivers/postgres/settings.ts";
import type { QueryOptions } from "../options.ts";
import { poolerRefusal, sharesSessions } from "../pooler.ts";
import { changesSession, RESTORES_SESSION } from "../session-changes.ts";
import type { ScriptStatement } from "../split.ts";
import { KEYS_STAY_ON, turnsKeysOff, withoutKeys } from "./foreign-keys.ts";
import type { History } from "./history.ts";
import { CONCURRENTLY, MARKER, type Step } from "./script.ts";
import { checkIndex, leftNoTrace } from "./traces.ts";

const RESTORING = { [RESTORES_SESSION]: true } as QueryOptions;
const CURES: Record<string, string> = {
  25001: `Give the file the line ${MARKER}`,
  "55P04": `Use it in a later migration, or give the file the line ${MARKER}`,
};
const NO_EXTENSION = "PGlite loads an extension only if it is named: --extension NAME on the " +
  "command line, or `extensions` in openDatabase()";

/** PostgreSQL says at which character of the statement it stumbled. */
function lineOf({ sql, line }: ScriptStatement, error: unknown): number {
  const position = Number((error as Row | undefined)?.position) || 0;
  return line + Array.from(sql).slice(0, position).filter((char) => char === "\n").length;
}

/** The SQL that undoes a migration's `set`, `set role` or `use`, which nothing else must meet. */
async function sessionRestorer(
  db: AnyDatabase,
  statements: ScriptStatement[],
): Promise<string | undefined> {
  const sets = (sql: string): boolean =>
    /^(?:set|call)\b/i.test(sql) || changesSession(dialectOf(db), sql);
  if (!statements.some(({ sql }) => sets(sql))) return undefined;
  if (dialectOf(db) === "postgres") return await settingsRestorer((sql) => db.rows(sql));
  if (dialectOf(db) !== "mysql") return undefined;
  const { name } = await db.one<{ name: string }>("select database() as name");
  return `use \`${name.replaceAll("`", "``")}\``;
}

/** Refuses at the start what would otherwise be refused half way. */
async function checkPooler({ driver }: AnyDatabase, statements: ScriptStatement[]): Promise<void> {
  if (!driver.proxied || !statements.some(({ sql }) => changesSession("postgres", sql))) return;
  if (!await sharesSessions(driver)) return;
  const what = 'Outside a transaction, its "set" would pass to other clients';
  throw poolerRefusal(what, "Migrate with a direct URL");
}

/**
 * Runs a step between two writes to the history, the first of which marks it as partial. A
 * transaction hides that mark. It survives only if something else did: with no transaction, or
 * once MySQL has committed for a change of schema.
 */
export class StepRun {
  readonly #db: AnyDatabase;
  readonly #history: History;
  readonly #step: Step;
  readonly #options: QueryOptions;
  #restorer: string | undefined;
  #running: ScriptStatement | undefined;
  #marked = false;

  constructor(db: AnyDatabase, history: History, step: Step, options: QueryOptions) {
    this.#db = db;
    this.#history = history;
    this.#step = step;
    // A pooler's server connection can be put back as it was only inside a transaction.
    this.#options = step.transactional ? { ...options, ...RESTORING } : options;
  }

  /** Gives false if another instance did the step first, as it may where there is no lock. */
  async run(): Promise<boolean> {
    const db = this.#db;
    const { transactional, statements } = this.#step;
    const keysOff = dialectOf(db) === "sqlite" && turnsKeysOff(statements);
    try {
      if (keysOff && db.driver.batch) throw new Error(KEYS_STAY_ON);
      if (!transactional) await checkPooler(db, statements);
      this.#restorer = await sessionRestorer(db, statements);
      if (!transactional) await this.#work();
      else if (db.driver.batch) await this.#batch();
      else if (keysOff) await withoutKeys(db, () => this.#work());
      else await db.transaction(() => this.#work());
      return true;
    } catch (cause) {
      const state = await this.#tidy(cause).catch(ignore);
      const wanted = this.#step.direction === "up" ? "applied" : "pending";
      if (state === wanted && !this.#marked) return false;
      throw this.#failure(cause, state === "partial");
    }
  }

  async #work(): Promise<void> {
    const { migration, direction, statements, transactional } = this.#step;
    const [history, { version }, up] = [this.#history, migration, direction === "up"];
    // PostgreSQL takes this only before the transaction's first query.
    const early = transactional && dialectOf(this.#db) === "postgres" &&
      /^set\s+transaction\b/i.test(statements[0]?.sql ?? "");
    if (early) await this.#execute(statements.slice(0, 1));
    await history.write(up ? history.addition(migration, true) : history.marking(version, true));
    this.#marked = true;
    await this.#execute(statements.slice(Number(early)));
    await this.#restore();
    await history.write(up ? history.marking(version, false) : history.removal(version));
  }

  async #execute(statements: ScriptStatement[]): Promise<void> {
    for (const statement of statements) {
      this.#running = statement;
      await this.#db.exec(statement.sql, this.#options);
      await checkIndex(this.#db, statement);
    }
    this.#running = undefined;
  }

  async #batch(): Promise<void> {
    const { migration, direction, statements } = this.#step;
    const [history, { version }] = [this.#history, migration];
    const record = direction === "up"
      ? [history.addition(migration, false)]
      : [history.presence(version), history.removal(version)];
    await this.#db.batch!([...record, ...statements], this.#options);
  }

  async #restore(): Promise<void> {
    if (this.#restorer) await this.#db.exec(this.#restorer, RESTORING);
  }

  /** Leaves the history true, and gives the state that it then shows. */
  async #tidy(cause: unknown): Promise<"pending" | "applied" | "partial"> {
    const { migration: { version }, direction, statements, transactional } = this.#step;
    const history = this.#history;
    // The script may have failed inside a transaction of its own.
    if (!transactional) await this.#db.exec("rollback").catch(ignore);
    await this.#restore();
    const first = this.#marked && this.#running === statements[0] ? this.#running : undefined;
    if (first && await leftNoTrace(this.#db, first.sql, cause)) {
      await history.write(
        direction === "up" ? history.removal(version) : history.marking(version, false),
      );
    }
    const record = (await history.read()).find((record) => record.version === version);
    return !record ? "pending" : record.partial ? "partial" : "applied";
  }

  #failure(cause: unknown, isPartial: boolean): KeelsonError {
    const [{ file, migration }, running] = [this.#step, this.#running];
    const where = running ? ` at line ${lineOf(running, cause)}` : "";
    const lines = [`${file} failed${where}: ${messageOf(cause)}`];
    const cure = CURES[String((cause as Row | undefined)?.code)];
    if (cure && this.#step.transactional) lines.push(cure);
    if (this.#db.driver.mode === "embedded" && /^create\s+extension/i.test(running?.sql ?? "")) {
      lines.push(NO_EXTENSION);
    }
    if (isPartial) {
      const index = CONCURRENTLY.test(running?.sql ?? "")
        ? ", and an invalid index may be left"
        : "";
      lines.push(
        `What it had done could not be rolled back${index}. Finish or undo it by hand, then mark ` +
          `version ${migration.version} as applied or pending`,
      );
    }
    return new KeelsonError("MIGRATION_FAILED", lines.join("\n"), { cause });
  }
}
