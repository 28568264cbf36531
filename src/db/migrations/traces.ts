// What a statement that failed outside a transaction may have left behind.
import { type AnyDatabase, dialectOf } from "../database.ts";
import type { Row } from "../driver.ts";
import type { ScriptStatement } from "../split.ts";
import { CONCURRENTLY } from "./script.ts";

/** Statements that commit as they go. MySQL drops or grants each of a list on its own. */
const PIECEMEAL = {
  postgres: /^(?:call|do|alter\b[^]*\bconcurrently)\b/i,
  mysql: /^(?:call\b|begin\b|create\s+or\s+replace\s+table\b|(?:drop|grant|revoke)\b[^]*,)/i,
  sqlite: /^(?:insert|update)\s+or\s+fail\b/i,
};
const IF_NOT_EXISTS =
  /^create\s+(?:unique\s+)?index\s+(?:concurrently\s+)?if\s+not\s+exists\s+(?:"([^"]+)"|([^\s"]+))/i;

async function invalidIndexes(db: AnyDatabase): Promise<string[]> {
  // A partitioned table's index is invalid until each partition has its own, which is no failure.
  const rows = await db.all<{ name: string }>(
    `select relname as name from pg_catalog.pg_index join pg_catalog.pg_class c on c.oid = indexrelid
      where not indisvalid and relkind = 'i'`,
  );
  return rows.map(({ name }) => name);
}

/** Whether the database refused a statement, and is sure to be as it was before it. */
export async function leftNoTrace(db: AnyDatabase, sql: string, error: unknown): Promise<boolean> {
  const { severity, sqlState, errcode } = (error ?? {}) as Row;
  // After a timeout or a lost connection, the statement may have run to its end.
  const refused = severity === "ERROR" || sqlState || errcode || db.driver.batch;
  if (!refused || PIECEMEAL[dialectOf(db)].test(sql)) return false;
  return !CONCURRENTLY.test(sql) || (await invalidIndexes(db)).length === 0;
}

/** `if not exists` takes the remains of a failed build for an index, though it enforces nothing. */
export async function checkIndex(db: AnyDatabase, { sql }: ScriptStatement): Promise<void> {
  const [, quoted, bare] = dialectOf(db) === "postgres" && IF_NOT_EXISTS.exec(sql) || [];
  const name = quoted ?? bare?.toLowerCase();
  if (name === undefined || !(await invalidIndexes(db)).includes(name)) return;
  throw new Error(`the index ${name} is left from a build that failed, and is invalid. Drop it`);
}
