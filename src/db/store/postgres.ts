import type { AnyDatabase } from "../database.ts";
import { NOW_MS } from "../migrations/history.ts";
import type { StoreTable } from "./statements.ts";
import { upsertTable } from "./upsert.ts";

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

/** The store's table on PostgreSQL. */
export function postgresTable(db: AnyDatabase): StoreTable {
  return upsertTable(db, {
    files: FILES,
    sum: "entry.value::numeric + excluded.value::numeric",
    holdsInteger: "entry.value ~ '^-?[0-9]{1,16}$'",
    sweep: (limit) =>
      `delete from keelson_store where name = any(array(
        select name from keelson_store where expires_at_ms <= ${NOW_MS.postgres}
        limit ${limit} for update skip locked))`,
  });
}
