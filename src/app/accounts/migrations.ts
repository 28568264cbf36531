// A released migration is never edited: databases hold its checksum. Add another instead.
import type { MigrationFiles } from "../../db/mod.ts";

const links = (uuid: string): string =>
  `alter table accounts add column confirmed_at_ms bigint;
alter table accounts add column disabled_at_ms bigint;

create table keelson_account_links (
  id ${uuid} primary key,
  purpose text not null,
  email text not null,
  token_hash text unique,
  account_id ${uuid} references accounts (id) on delete cascade,
  password_version integer,
  name text,
  password_hash text,
  next_path text,
  used_at_ms bigint,
  asked_at_ms bigint not null,
  expires_at_ms bigint not null
);

create index keelson_account_links_email on keelson_account_links (email, asked_at_ms);
create index keelson_account_links_expiry on keelson_account_links (expires_at_ms);`;

export const POSTGRES_MIGRATIONS: MigrationFiles = {
  "001_accounts.up.sql": `create table accounts (
  id uuid primary key default gen_random_uuid(),
  email text not null unique,
  name text not null,
  password_hash text not null,
  password_version integer not null default 0,
  roles text[] not null default '{}',
  created_at timestamptz not null default now()
);`,
  "002_links.up.sql": links("uuid"),
};

export const SQLITE_MIGRATIONS: MigrationFiles = {
  "001_accounts.up.sql": `create table accounts (
  id text primary key not null,
  email text not null unique,
  name text not null,
  password_hash text not null,
  password_version integer not null default 0,
  roles text not null default '[]',
  created_at text not null default (strftime('%Y-%m-%dT%H:%M:%fZ'))
);`,
  "002_links.up.sql": links("text"),
};
