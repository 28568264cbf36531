import type { AnyDatabase } from "../database.ts";
import { NOW_MS } from "../migrations/history.ts";
import type { StoreTable } from "./statements.ts";

const NOW = NOW_MS.mysql;
const LIVE = `(expires_at_ms is null or expires_at_ms > ${NOW})`;
const INSERT = "insert into keelson_store (name, value, expires_at_ms)";

// Binary columns, because MySQL's text comparison ignores case, accents and trailing spaces.
const FILES = {
  "001_store.up.sql": `
    create table keelson_store (
      name varbinary(2048) primary key,
      value longblob not null,
      expires_at_ms bigint,
      index keelson_store_expiry (expires_at_ms)
    ) engine InnoDB row_format dynamic;`,
};

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const decode = (bytes: unknown): string =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes as Uint8Array);

/** The store's table on MySQL, where a change that depends on the old value locks its row. */
export function mysqlTable(db: AnyDatabase): StoreTable {
  async function get(key: string, lock = ""): Promise<string | undefined> {
    const sql = `select value from keelson_store where name = ? and ${LIVE} ${lock}`;
    const [row] = await db.rows(sql, [encode(key)]);
    return row && decode(row.value);
  }

  async function set(key: string, text: string, ttlMs: number | undefined): Promise<void> {
    await db.exec(
      `${INSERT} values (?, ?, ${NOW} + ?)
        on duplicate key update value = values(value), expires_at_ms = values(expires_at_ms)`,
      [encode(key), encode(text), ttlMs ?? null],
    );
  }

  async function remove(key: string): Promise<boolean> {
    const sql = `delete from keelson_store where name = ? and ${LIVE}`;
    return (await db.exec(sql, [encode(key)])).affectedRows > 0;
  }

  function locked<Value>(key: string, change: (text?: string) => Promise<Value>): Promise<Value> {
    return db.transaction(async () => {
      // An absent key gets an expired row to lock: locking the gap instead would deadlock.
      await db.exec(`${INSERT} values (?, '', 0) on duplicate key update name = name`, [
        encode(key),
      ]);
      return await change(await get(key, "for update"));
    });
  }

  return {
    files: FILES,
    get: (key) => get(key),
    set,
    delete: remove,
    increment: (key, amount, ttlMs) =>
      locked(key, async (text) => {
        const sum = Number(text ?? 0) + amount;
        if (!Number.isSafeInteger(sum)) return undefined;
        if (text === undefined) await set(key, String(sum), ttlMs);
        else {await db.exec("update keelson_store set value = ? where name = ?", [
            `${sum}`,
            encode(key),
          ]);}
        return String(sum);
      }),
    compareAndSet: (key, expected, next, ttlMs) =>
      locked(key, async (text) => {
        if (text !== expected) return false;
        await (next === undefined ? remove(key) : set(key, next, ttlMs));
        return true;
      }),
    async scan(from, limit) {
      const rows = await db.rows(
        `select name, value from keelson_store where name >= ? and ${LIVE} order by name limit ?`,
        [encode(from), limit],
      );
      return rows.map(({ name, value }) => ({ name: decode(name), value: decode(value) }));
    },
    async sweep(limit) {
      // Deleting by the expiry index would lock in the opposite order to the writers.
      const expired = `select name from keelson_store where expires_at_ms <= ${NOW} limit ${limit}`;
      const names = (await db.rows(expired)).map(({ name }) => name);
      if (names.length === 0) return;
      await db.exec(
        `delete keelson_store from keelson_store force index (primary)
          where name in (${names.map(() => "?")}) and expires_at_ms <= ${NOW}`,
        names,
      );
    },
  };
}
