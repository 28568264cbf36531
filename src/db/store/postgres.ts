import type { AnyDatabase } from "../database.ts";
import { NOW_MS } from "../migrations/history.ts";
import type { StoreTable } from "./table.ts";

const NOW = NOW_MS.postgres;
const LIVE = `(entry.expires_at_ms is null or entry.expires_at_ms > ${NOW})`;
const UPSERT = `insert into keelson_store as entry (name, value, expires_at_ms)
  values ($1, $2, ${NOW} + $3::bigint) on conflict (name) do update`;
const REPLACE = `${UPSERT} set value = excluded.value, expires_at_ms = excluded.expires_at_ms`;
const SUM = "entry.value::numeric + excluded.value::numeric";
const INCREMENT = `${UPSERT}
  set value = case when ${LIVE} then (${SUM})::text else excluded.value end,
    expires_at_ms = case when ${LIVE} then entry.expires_at_ms else excluded.expires_at_ms end
  where case
    when not ${LIVE} then true
    when entry.value ~ '^-?[0-9]{1,16}$' then abs(${SUM}) <= ${Number.MAX_SAFE_INTEGER}
    else false end
  returning value`;

const FILES = {
  "001_store.up.sql": `
    create table keelson_store (
      name text collate "C" primary key,
      value text not null,
      expires_at_ms bigint
    );
    create index keelson_store_expiry on keelson_store (expires_at_ms)
      where expires_at_ms is not null;`,
};

/** The store's table on PostgreSQL, where each change is one statement. */
export function postgresTable(db: AnyDatabase): StoreTable {
  const changes = async (sql: string, ...params: unknown[]): Promise<boolean> =>
    (await db.exec(sql, params)).affectedRows > 0;
  const value = async (sql: string, ...params: unknown[]): Promise<string | undefined> =>
    (await db.all<{ value: string }>(sql, params))[0]?.value;
  const get = (key: string): Promise<string | undefined> =>
    value(`select value from keelson_store entry where name = $1 and ${LIVE}`, key);
  const remove = `delete from keelson_store entry where name = $1 and ${LIVE}`;
  return {
    files: FILES,
    get,
    set: async (key, text, ttlMs) => void await changes(REPLACE, key, text, ttlMs ?? null),
    delete: (key) => changes(remove, key),
    increment: (key, amount, ttlMs) => value(INCREMENT, key, String(amount), ttlMs ?? null),
    async compareAndSet(key, expected, next, ttlMs) {
      if (next === undefined) {
        if (expected === undefined) return await get(key) === undefined;
        return await changes(`${remove} and value = $2`, key, expected);
      }
      if (expected === undefined) {
        return await changes(`${REPLACE} where not ${LIVE}`, key, next, ttlMs ?? null);
      }
      const update = `update keelson_store entry
        set value = $2, expires_at_ms = ${NOW} + $3::bigint
        where name = $1 and value = $4 and ${LIVE}`;
      return await changes(update, key, next, ttlMs ?? null, expected);
    },
    scan: (from, limit) =>
      db.all(
        `select name, value from keelson_store entry
          where name >= $1 and ${LIVE} order by name limit ${limit}`,
        [from],
      ),
    sweep: (limit) =>
      db.exec(`delete from keelson_store where name = any(array(
        select name from keelson_store where expires_at_ms <= ${NOW}
        limit ${limit} for update skip locked))`),
  };
}
