import type { DatabaseDialect } from "../driver.ts";
import { ScriptError, type ScriptStatement, splitStatements } from "../split.ts";
import { invalid, type Migration, type Script } from "./parse.ts";

/** One migration in one direction, split and ready to run. */
export interface Step {
  migration: Migration;
  direction: "up" | "down";
  file: string;
  transactional: boolean;
  statements: ScriptStatement[];
}

/** The line that takes a migration out of its transaction. */
export const MARKER = '"-- keelson: no-transaction"';
/** PostgreSQL builds or drops such an index in several transactions of its own. */
export const CONCURRENTLY: RegExp =
  /^(?:create\s+(?:unique\s+)?index|drop\s+index|reindex\b[^"]*?)\s+concurrently\b/i;

const OPENS =
  /^(?:begin(?:\s+(?:deferred|immediate|exclusive))?(?:\s+(?:work|transaction))?|start\s+transaction)$/i;
const CLOSES = /^(?:commit|end)(?:\s+(?:work|transaction))?$/i;
const CONTROLS =
  /^(?:begin(?!\s+not\b)|start\s+transaction|commit|end|abort|rollback(?!.*\bto\b))\b/is;
const PRAGMA = /^pragma\b/i;

/** Takes out the `begin` and `commit` that wrap a script, as it gets a transaction anyway. */
function unwrap(all: ScriptStatement[], script: Script): ScriptStatement[] {
  // Prisma wraps only the part of a script that changes an enum.
  if (script.tool === "prisma") {
    return all.filter(({ sql }) => !OPENS.test(sql) && !CLOSES.test(sql));
  }
  const body = all.filter(({ sql }) => !PRAGMA.test(sql));
  const [first, last] = [body[0], body.at(-1)!];
  const wrapped = body.length > 1 && OPENS.test(first.sql) && CLOSES.test(last.sql);
  return wrapped ? all.filter((statement) => statement !== first && statement !== last) : all;
}

/** The statements to run. */
export function statementsOf(script: Script, dialect: DatabaseDialect): ScriptStatement[] {
  try {
    const all = splitStatements(script.text, dialect);
    if (!script.transactional) return all;
    const statements = unwrap(all, script);
    const control = statements.find(({ sql }) => CONTROLS.test(sql));
    if (!control) return statements;
    const message = `a migration that manages its own transactions needs the line ${MARKER}`;
    throw new ScriptError(control.line, message);
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    throw invalid(`${script.file} line ${error.line}: ${error.message}`);
  }
}

/** Throws `MIGRATION_INVALID` for a script that cannot be run. */
export function planStep(
  migration: Migration,
  direction: Step["direction"],
  dialect: DatabaseDialect,
): Step {
  const script = migration[direction];
  if (!script) throw invalid(`${migration.up.file} has no down migration`);
  const statements = statementsOf(script, dialect);
  // golang-migrate and Prisma have no marker: there such a statement is given a file to itself.
  const alone = script.tool !== "goose" && statements.length === 1 &&
    (CONCURRENTLY.test(statements[0].sql) || /^vacuum\b/i.test(statements[0].sql));
  const transactional = script.transactional && !alone;
  return { migration, direction, file: script.file, transactional, statements };
}
