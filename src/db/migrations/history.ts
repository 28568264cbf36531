import { KeelsonError } from "../../core/mod.ts";
import { type AnyDatabase, dialectOf } from "../database.ts";
import type { SqlText } from "../driver.ts";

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

/**
 * The table's full name, so that a migration's `use` or `set search_path` cannot hide it. On
 * PostgreSQL a migration may also have changed the default search path for good: the table is then
 * where the old one put it. A path that the client chose is a tenant's, and is not looked beyond.
 */
const FIND = {
  postgres: `select pg_catalog.format('%I.keelson_migrations', nspname) as name,
      pg_catalog.pg_table_is_visible(c.oid) as visible
    from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = relnamespace
    where relname = 'keelson_migrations' and (pg_catalog.pg_table_is_visible(c.oid)
      or nspname in ('public', current_user) and exists (
        select from pg_catalog.pg_settings where name = 'search_path' and (
          source in ('database', 'configuration file') or source in ('user', 'database user')
            and pg_catalog.pg_get_userbyid(relowner) = current_user)))
    order by visible desc`,
  mysql: `select concat('\`', replace(table_schema, '\`', '\`\`'), '\`.keelson_migrations') as name,
      1 as visible
    from information_schema.tables
    where table_schema = database() and table_name = 'keelson_migrations'`,
  sqlite: "select name, 1 as visible from sqlite_master where name = 'keelson_migrations'",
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

/** One sequence's rows in `keelson_migrations`. Its changes go where the last read found them. */
export class History {
  readonly #db: AnyDatabase;
  readonly #sequence: string;
  #table: string | undefined;

  constructor(db: AnyDatabase, sequence: string) {
    this.#db = db;
    this.#sequence = sequence;
  }

  async create(): Promise<void> {
    await this.read();
    // Even with "if not exists", creating needs a right that the role may lack.
    if (this.#table) return;
    await this.#db.exec(dialectOf(this.#db) === "mysql" ? `${CREATE} charset utf8mb4` : CREATE);
    await this.read();
  }

  async read(): Promise<Recorded[]> {
    const found = await this.#db.all<{ name: string; visible: unknown }>(FIND[dialectOf(this.#db)]);
    // Keelson's own tables are out of sight along with their history, and are made anew.
    const tables = found.filter(({ visible }) => visible || !this.#sequence.startsWith("keelson:"));
    for (const { name } of tables) {
      const records = await this.#readFrom(name);
      if (records.length === 0) continue;
      this.#table = name;
      return records;
    }
    this.#table = tables.find(({ visible }) => visible)?.name;
    return [];
  }

  /** Makes all of these changes or none. */
  async write(...changes: SqlText[]): Promise<void> {
    const db = this.#db;
    const each = async (): Promise<void> => {
      for (const { sql, params } of changes) await db.exec(sql, params);
    };
    if (changes.length <= 1) await each();
    else await (db.driver.batch ? db.batch!(changes) : db.transaction(each));
  }

  /** It fails if the version is recorded already. */
  addition(
    { version, name, checksum }: Pick<Recorded, "version" | "name" | "checksum">,
    partial: boolean,
  ): SqlText {
    return this.#text(
      `insert into @ (sequence_name, version, name, checksum, is_partial, applied_at_ms)
        values (?, ?, ?, ?, ${Number(partial)}, ${NOW_MS[dialectOf(this.#db)]})`,
      [version, name, checksum],
    );
  }

  marking(version: number, partial: boolean): SqlText {
    const sql = `update @ set is_partial = ${
      Number(partial)
    } where sequence_name = ? and version = ?`;
    return this.#text(sql, [version]);
  }

  removal(version: number): SqlText {
    return this.#text("delete from @ where sequence_name = ? and version = ?", [version]);
  }

  /** For a batch, which has no lock: it fails, on a null, unless the version is recorded. */
  presence(version: number): SqlText {
    return this.#text(
      `insert into @ (name) select null
        where not exists (select 1 from @ where sequence_name = ? and version = ?)`,
      [version],
    );
  }

  async #readFrom(table: string): Promise<Recorded[]> {
    const select = "select * from @ where sequence_name = ? order by version";
    const { sql, params } = this.#text(select, [], table);
    const rows = await this.#db.rows(sql, params);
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

  /** `@` is the table, and the first placeholder is always the sequence. */
  #text(text: string, values: unknown[], table = this.#table ?? "keelson_migrations"): SqlText {
    let count = 0;
    const sql = dialectOf(this.#db) === "mysql" ? text : text.replace(/\?/g, () => `$${++count}`);
    return { sql: sql.replaceAll("@", () => table), params: [this.#sequence, ...values] };
  }
}
