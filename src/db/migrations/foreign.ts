// What other migration tools have recorded in a database.
import { type AnyDatabase, dialectOf } from "../database.ts";
import type { Row } from "../driver.ts";

/** Another tool's history. */
export interface ForeignHistory {
  tool: string;
  table: string;
  /** The versions that it applied. Absent for a tool whose records are not understood. */
  versions?: number[];
  /** It keeps only its latest version, which stands for all before it. */
  cumulative?: boolean;
  /** A version that it began and did not finish. */
  unfinished?: number;
}

type Reading = Omit<ForeignHistory, "table">;

const numberOf = (name: unknown): number => parseInt(String(name));
const isSet = (flag: unknown): boolean => Number(flag) === 1;

/** golang-migrate and dbmate use one name, as do Rails and others, whose versions are alike. */
function schemaMigrations(rows: Row[]): Reading {
  const versions = rows.map(({ version }) => numberOf(version));
  if (!("dirty" in rows[0])) return { tool: "dbmate", versions };
  const unfinished = isSet(rows[0].dirty) ? versions[0] : undefined;
  return { tool: "golang-migrate", versions, cumulative: true, unfinished };
}

/** Older releases of goose add a row to undo a version, so the last row of each decides. */
function goose(rows: Row[]): Reading {
  const latest = new Map(
    rows.toSorted((a, b) => Number(a.id) - Number(b.id))
      .map((row) => [Number(row.version_id), isSet(row.is_applied)]),
  );
  // It starts its table with a version 0 that has no file.
  return { tool: "goose", versions: [...latest.keys()].filter((v) => v !== 0 && latest.get(v)) };
}

function prisma(rows: Row[]): Reading {
  const standing = rows.filter((row) => row.rolled_back_at === null);
  const failed = standing.find((row) => row.finished_at === null);
  return {
    tool: "Prisma",
    versions: standing.map((row) => numberOf(row.migration_name)),
    unfinished: failed && numberOf(failed.migration_name),
  };
}

const READERS: Record<string, (rows: Row[]) => Reading> = {
  schema_migrations: schemaMigrations,
  goose_db_version: goose,
  _prisma_migrations: prisma,
  d1_migrations: (rows) => ({ tool: "wrangler", versions: rows.map((row) => numberOf(row.name)) }),
  __drizzle_migrations: () => ({ tool: "Drizzle" }),
  flyway_schema_history: () => ({ tool: "Flyway" }),
  _sqlx_migrations: () => ({ tool: "sqlx" }),
  atlas_schema_revisions: () => ({ tool: "Atlas" }),
  gorp_migrations: () => ({ tool: "sql-migrate" }),
  pgmigrations: () => ({ tool: "node-pg-migrate" }),
};

const NAMES = Object.keys(READERS).map((name) => `'${name}'`).join(", ");
const FIND = {
  // Three tools keep a schema of their own. Other schemas may be tenants, or Supabase's "auth".
  postgres: `select relname as name, c.oid::regclass::text as reference
    from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = relnamespace
    where relname in (${NAMES}) and relkind = 'r' and pg_catalog.has_table_privilege(c.oid, 'select')
      and (pg_catalog.pg_table_is_visible(c.oid)
      or nspname in ('drizzle', 'supabase_migrations', 'atlas_schema_revisions')
        and pg_catalog.current_schema() = 'public'
        and pg_catalog.has_schema_privilege(n.oid, 'usage'))`,
  mysql: `select table_name as name, table_name as reference from information_schema.tables
    where table_schema = database() and table_name in (${NAMES})`,
  sqlite: `select name, name as reference from sqlite_master where name in (${NAMES})`,
};

/** The histories, with something applied, that other tools keep in this database. */
export async function foreignHistories(db: AnyDatabase): Promise<ForeignHistory[]> {
  const found: ForeignHistory[] = [];
  const tables = await db.all<{ name: string; reference: string }>(FIND[dialectOf(db)]);
  for (const { name, reference: table } of tables) {
    const rows = await db.rows(`select * from ${table}`);
    if (rows.length === 0) continue;
    const { versions, ...reading } = READERS[name](rows);
    if (versions?.some(Number.isNaN)) found.push({ tool: "another tool", table });
    else if (versions?.length !== 0) found.push({ ...reading, table, versions });
  }
  return found;
}

/** Whether a tool has applied a version. One that is not understood may have applied any. */
export function hasApplied({ versions, cumulative }: ForeignHistory, version: number): boolean {
  if (!versions) return true;
  return cumulative ? version <= versions[0] : versions.includes(version);
}
