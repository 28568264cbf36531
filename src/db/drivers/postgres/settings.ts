import type { Row } from "../../driver.ts";

type Query = (sql: string) => Promise<Row[]>;

/** The statement that sets each setting to what it is now. The role comes last. */
const SNAPSHOT = `select 'select ' || pg_catalog.string_agg(
    pg_catalog.format('pg_catalog.set_config(%L, %L, false)', name, setting), ', ') as sql,
    pg_catalog.quote_ident(session_user) as user
  from (
    select name, pg_catalog.current_setting(name) as setting from pg_catalog.pg_settings
      where source = 'session' and name not like 'transaction%'
    union all values ('role', pg_catalog.current_setting('role'))
  ) as changed`;

/** Notes a session's settings and role, and gives the SQL that puts them back. */
export async function settingsRestorer(query: Query): Promise<string> {
  const [{ sql, user }] = await query(SNAPSHOT);
  return `set session authorization ${user}; reset all; ${sql}`;
}
