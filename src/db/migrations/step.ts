import { KeelsonError, messageOf } from "../../core/mod.ts";
import { type AnyDatabase, dialectOf } from "../database.ts";
import { type DatabaseDialect, ignore, type Row } from "../driver.ts";
import type { History } from "./history.ts";
import { type Migration, type Script, statementsOf } from "./parse.ts";
import { turnsKeysOff, withoutKeys } from "./run-sqlite.ts";
import type { ScriptStatement } from "../split.ts";

/** One migration in one direction, split and ready to run. */
export interface Step {
  migration: Migration;
  direction: "up" | "down";
  script: Script;
  statements: ScriptStatement[];
}

export function planStep(
  migration: Migration,
  direction: Step["direction"],
  dialect: DatabaseDialect,
): Step {
  const script = migration[direction]!;
  return { migration, direction, script, statements: statementsOf(script, dialect) };
}

/** PostgreSQL says at which character of the statement it stumbled. */
function lineOf({ sql, line }: ScriptStatement, error: unknown): number {
  const position = Number((error as Row | undefined)?.position) || 0;
  return line + Array.from(sql).slice(0, position).filter((char) => char === "\n").length;
}

/** Dumps empty the search path, which would hide the history and misplace later migrations. */
async function searchPathRestorer(db: AnyDatabase): Promise<() => Promise<unknown>> {
  if (dialectOf(db) !== "postgres") return () => Promise.resolve();
  const { path } = await db.one("select current_setting('search_path') as path");
  return () => db.exec("select pg_catalog.set_config('search_path', $1, false)", [path]);
}

/**
 * Runs a step between two writes to the history, the first of which marks it as partial. A
 * transaction hides that mark. It survives only if something else did: with no transaction, or
 * once MySQL has committed for a change of schema.
 */
export async function runStep(
  db: AnyDatabase,
  history: History,
  { migration, direction, script, statements }: Step,
  timeout: number,
): Promise<boolean> {
  const { version } = migration;
  const up = direction === "up";
  const restorePath = await searchPathRestorer(db);
  let running: ScriptStatement | undefined;

  async function work(): Promise<void> {
    await (up ? history.add(migration, true) : history.setPartial(version, true));
    for (running of statements) await db.exec(running.sql, { timeout });
    running = undefined;
    await restorePath();
    await (up ? history.setPartial(version, false) : history.remove(version));
  }

  /** Leaves the history true, and says whether part of the step stays in effect. */
  async function tidy(): Promise<boolean> {
    // The script may have failed inside a transaction of its own.
    if (!script.transactional) await db.exec("rollback").catch(ignore);
    await restorePath();
    if (running && running === statements[0]) {
      await (up ? history.remove(version) : history.setPartial(version, false));
    }
    return (await history.read()).some((record) => record.version === version && record.partial);
  }

  try {
    const keysOff = dialectOf(db) === "sqlite" && turnsKeysOff(statements);
    if (keysOff && db.driver.batch) throw new Error("D1 cannot turn foreign keys off");
    if (!script.transactional) await work();
    else if (db.driver.batch) {
      const record = up ? history.addition(migration, false) : history.removal(version);
      await db.batch!([record, ...statements], { timeout });
    } else await (keysOff ? withoutKeys(db, work) : db.transaction(work));
    return true;
  } catch (cause) {
    // D1 has no lock: of two instances, the second fails to record the step, and changes nothing.
    if (up && db.driver.batch) {
      if ((await history.read()).some((r) => r.version === version && !r.partial)) return false;
    }
    const where = running ? ` at line ${lineOf(running, cause)}` : "";
    const advice = await tidy().catch(ignore)
      ? `\nIts earlier statements could not be rolled back. Finish or undo it by hand, then mark ` +
        `version ${version} as applied or pending`
      : "";
    const message = `${script.file} failed${where}: ${messageOf(cause)}${advice}`;
    throw new KeelsonError("MIGRATION_FAILED", message, { cause });
  }
}
