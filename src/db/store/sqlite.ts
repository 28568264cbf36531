import type { AnyDatabase } from "../database.ts";
import { NOW_MS } from "../migrations/history.ts";
import type { StoreTable } from "./statements.ts";
import { upsertTable } from "./upsert.ts";

const NOW = NOW_MS.sqlite;
const SUM = "cast(entry.value as integer) + cast(excluded.value as integer)";

const FILES = {
  "001_store.up.sql": `
    create table keelson_store (
      name text primary key,
      value text not null,
      expires_at_ms integer
    ) without rowid;
    create index keelson_store_expiry on keelson_store (expires_at_ms)
      where expires_at_ms is not null;`,
};

/** The store's table on SQLite and D1. */
export function sqliteTable(db: AnyDatabase): StoreTable {
  return upsertTable(db, {
    files: FILES,
    sum: SUM,
    holdsInteger: "cast(cast(entry.value as integer) as text) = entry.value",
    sweep: (limit) =>
      `delete from keelson_store where name in (
        select name from keelson_store where expires_at_ms <= ${NOW} limit ${limit})`,
  });
}
