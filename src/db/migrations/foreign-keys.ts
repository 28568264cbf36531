import type { AnyDatabase } from "../database.ts";
import type { ScriptStatement } from "../split.ts";

const KEYS_OFF = /^pragma\s+foreign_keys\s*[=(]\s*['"]?(?:off|false|no|0)\b/i;

/** Why such a script is refused on D1. */
export const KEYS_STAY_ON: string = "D1 cannot turn foreign keys off, so dropping a table would " +
  "delete the rows that cascade from it. If none do, use pragma defer_foreign_keys = on instead";

/**
 * Whether a script turns foreign keys off, as one that rebuilds a table does. SQLite ignores that
 * inside a transaction, and dropping the old table would then delete the rows that refer to it.
 */
export function turnsKeysOff(statements: ScriptStatement[]): boolean {
  return statements.some(({ sql }) => KEYS_OFF.test(sql));
}

/** Runs `work` in a transaction with foreign keys off, and checks them before the commit. */
export async function withoutKeys(db: AnyDatabase, work: () => Promise<void>): Promise<void> {
  await db.exec("pragma foreign_keys = off");
  try {
    await db.transaction(async () => {
      const before = (await db.rows("pragma foreign_key_check")).length;
      await work();
      const orphans = await db.rows("pragma foreign_key_check");
      if (orphans.length <= before) return;
      const { table, parent } = orphans.at(-1)!;
      throw new Error(`it leaves rows of ${table} that refer to no row of ${parent}`);
    });
  } finally {
    await db.exec("pragma foreign_keys = on");
  }
}
