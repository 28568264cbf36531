import { KeelsonError } from "../../core/mod.ts";
import { type AnyDatabase, dialectOf } from "../database.ts";
import type { SqlText } from "../driver.ts";
import type { Migration } from "./parse.ts";

/** A migration as the database remembers it. */
export interface Recorded {
  version: number;
  name: string;
  checksum: string;
  /** It began outside a transaction and has not been seen to finish. */
  partial: boolean;
  appliedAtMs: number;
}

/** Milliseconds since the epoch on the server's clock, whatever the session's time zone. */
export const NOW_MS = {
  postgres: "(extract(epoch from statement_timestamp()) * 1000)::bigint",
  mysql: "(timestampdiff(microsecond, '1970-01-01', utc_timestamp(6)) div 1000)",
  sqlite: "cast(round(unixepoch('subsec') * 1000) as integer)",
};

const EXISTS = {
  postgres: `select 1 from pg_catalog.pg_class
    where relname = 'keelson_migrations' and pg_catalog.pg_table_is_visible(oid)`,
  mysql: `select 1 from information_schema.tables
    where table_schema = database() and table_name = 'keelson_migrations'`,
  sqlite: "select 1 from sqlite_master where name = 'keelson_migrations'",
};

const CREATE = `create table if not exists keelson_migrations (
  sequence_name varchar(100) not null,
  version bigint not null,
  name varchar(200) not null,
  checksum varchar(100) not null,
  is_partial smallint not null,
  applied_at_ms bigint not null,
  primary key (sequence_name, version)
)`;

/** One sequence's rows in `keelson_migrations`. */
export class History {
  readonly #db: AnyDatabase;
  readonly #sequence: string;

  constructor(db: AnyDatabase, sequence: string) {
    this.#db = db;
    this.#sequence = sequence;
  }

  async create(): Promise<void> {
    // Even with "if not exists", creating needs a right that the role may lack.
    if (await this.#exists()) return;
    await this.#db.exec(dialectOf(this.#db) === "mysql" ? `${CREATE} charset utf8mb4` : CREATE);
  }

  async read(): Promise<Recorded[]> {
    if (!await this.#exists()) return [];
    const rows = await this.#run(
      "select * from keelson_migrations where sequence_name = ? order by version",
    );
    if (rows.some(({ checksum }) => !String(checksum).startsWith("v1:"))) {
      throw new KeelsonError("MIGRATION_CONFLICT", "A newer Keelson wrote keelson_migrations");
    }
    return rows.map((row) => ({
      version: Number(row.version),
      name: String(row.name),
      checksum: String(row.checksum),
      partial: Number(row.is_partial) === 1,
      appliedAtMs: Number(row.applied_at_ms),
    }));
  }

  async add(migration: Migration, partial: boolean): Promise<void> {
    const { sql, params } = this.addition(migration, partial);
    await this.#db.exec(sql, params);
  }

  /** Makes all of these changes or none. */
  async write(changes: SqlText[]): Promise<void> {
    const db = this.#db;
    if (db.batch) return void await db.batch(changes);
    await db.transaction(async () => {
      for (const { sql, params } of changes) await db.exec(sql, params);
    });
  }

  /** It fails if the version is recorded already. */
  addition({ version, name, checksum }: Migration, partial: boolean): SqlText {
    return this.#text(
      `insert into keelson_migrations
        (sequence_name, version, name, checksum, is_partial, applied_at_ms)
        values (?, ?, ?, ?, ${Number(partial)}, ${NOW_MS[dialectOf(this.#db)]})`,
      [version, name, checksum],
    );
  }

  removal(version: number): SqlText {
    return this.#text("delete from keelson_migrations where sequence_name = ? and version = ?", [
      version,
    ]);
  }

  async setPartial(version: number, partial: boolean): Promise<void> {
    await this.#run(
      `update keelson_migrations set is_partial = ${Number(partial)}
        where sequence_name = ? and version = ?`,
      [version],
    );
  }

  async remove(version: number): Promise<void> {
    await this.#run("delete from keelson_migrations where sequence_name = ? and version = ?", [
      version,
    ]);
  }

  async #exists(): Promise<boolean> {
    return (await this.#db.rows(EXISTS[dialectOf(this.#db)])).length > 0;
  }

  #run(text: string, values: unknown[] = []): Promise<Record<string, unknown>[]> {
    const { sql, params } = this.#text(text, values);
    return this.#db.rows(sql, params);
  }

  /** The first placeholder is always the sequence. */
  #text(text: string, values: unknown[]): SqlText {
    let count = 0;
    const sql = dialectOf(this.#db) === "mysql" ? text : text.replace(/\?/g, () => `$${++count}`);
    return { sql, params: [this.#sequence, ...values] };
  }
}
