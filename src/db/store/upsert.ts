import { type AnyDatabase, dialectOf } from "../database.ts";
import { NOW_MS } from "../migrations/history.ts";
import type { MigrationFiles } from "../migrations/parse.ts";
import type { StoreTable } from "./statements.ts";

/** The SQL in which PostgreSQL and SQLite differ. `entry` is the stored row. */
export interface UpsertSql {
  files: MigrationFiles;
  /** The stored value plus the `excluded` one. */
  sum: string;
  holdsInteger: string;
  sweep(limit: number): string;
}

/** The store's table on a database with `on conflict`, where each change is one statement. */
export function upsertTable(db: AnyDatabase, own: UpsertSql): StoreTable {
  const now = NOW_MS[dialectOf(db)];
  const live = `(entry.expires_at_ms is null or entry.expires_at_ms > ${now})`;
  const expiry = `${now} + cast($3 as bigint)`;
  const upsert = `insert into keelson_store as entry (name, value, expires_at_ms)
    values ($1, $2, ${expiry}) on conflict (name) do update`;
  const replace = `${upsert} set value = excluded.value, expires_at_ms = excluded.expires_at_ms`;
  const increment = `${upsert}
    set value = case when ${live} then cast(${own.sum} as text) else excluded.value end,
      expires_at_ms = case when ${live} then entry.expires_at_ms else excluded.expires_at_ms end
    where case
      when not ${live} then true
      when ${own.holdsInteger} then abs(${own.sum}) <= ${Number.MAX_SAFE_INTEGER}
      else false end
    returning value`;
  const remove = `delete from keelson_store as entry where name = $1 and ${live}`;
  const update = `update keelson_store as entry set value = $2, expires_at_ms = ${expiry}
    where name = $1 and value = $4 and ${live}`;

  const changes = async (sql: string, ...params: unknown[]): Promise<boolean> =>
    (await db.exec(sql, params)).affectedRows > 0;
  const value = async (sql: string, ...params: unknown[]): Promise<string | undefined> =>
    (await db.all<{ value: string }>(sql, params))[0]?.value;
  const get = (key: string): Promise<string | undefined> =>
    value(`select value from keelson_store entry where name = $1 and ${live}`, key);
  return {
    files: own.files,
    get,
    set: async (key, text, ttlMs) => void await changes(replace, key, text, ttlMs ?? null),
    delete: (key) => changes(remove, key),
    increment: (key, amount, ttlMs) => value(increment, key, String(amount), ttlMs ?? null),
    async compareAndSet(key, expected, next, ttlMs) {
      if (next === undefined) {
        if (expected === undefined) return await get(key) === undefined;
        return await changes(`${remove} and value = $2`, key, expected);
      }
      if (expected === undefined) {
        return await changes(`${replace} where not ${live}`, key, next, ttlMs ?? null);
      }
      return await changes(update, key, next, ttlMs ?? null, expected);
    },
    scan: (from, limit) =>
      db.all(
        `select name, value from keelson_store entry
          where name >= $1 and ${live} order by name limit ${limit}`,
        [from],
      ),
    sweep: (limit) => db.exec(own.sweep(limit)),
  };
}
