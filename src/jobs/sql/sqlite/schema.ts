import type { MigrationFiles } from "../../../db/mod.ts";

// A released migration is never edited: databases hold its checksum. Add another instead.

// The columns are those of PostgreSQL, with times in milliseconds. A lease is the job's id and the
// number of its claim, and no id is used twice.
const TABLES = `
create table keelson_jobs (
  id integer primary key autoincrement,
  priority integer not null,
  attempts integer not null default 0,
  max_attempts integer not null,
  claims integer not null default 0,
  lease text,
  lease_ends_at integer,
  created_at integer not null,
  run_at integer not null,
  finished_at integer,
  state text not null,
  parked integer not null default 0,
  cancelled integer not null default 0,
  name text not null,
  queue text not null,
  unique_key text,
  concurrency_key text not null default '',
  debounce_key text,
  trace text,
  error text,
  errors text,
  payload text,
  result text
);

create index keelson_jobs_waiting on keelson_jobs (name, queue, priority desc, run_at)
  where state = 'waiting' and not parked;
create index keelson_jobs_front on keelson_jobs (priority desc, run_at)
  where state = 'waiting' and not parked;
create index keelson_jobs_parked on keelson_jobs (name, concurrency_key, priority desc, run_at)
  where parked;
create index keelson_jobs_delayed on keelson_jobs (run_at) where state = 'delayed';
create index keelson_jobs_running on keelson_jobs (lease_ends_at) where state = 'running';
create index keelson_jobs_finished on keelson_jobs (state, finished_at)
  where state in ('completed', 'dead');
create unique index keelson_jobs_unique on keelson_jobs (unique_key, name)
  where unique_key is not null and finished_at is null;
create unique index keelson_jobs_debounce on keelson_jobs (debounce_key, name)
  where debounce_key is not null;

create table keelson_schedules (
  name text primary key,
  rule text not null,
  done_to_ms integer not null
) without rowid;

create table keelson_job_pauses (queue text primary key) without rowid;

create table keelson_job_limits (
  name text primary key,
  concurrency integer,
  concurrency_per_key integer,
  rate integer,
  per_ms integer
) without rowid;

create table keelson_job_starts (
  name text,
  until_ms integer,
  count integer not null,
  primary key (name, until_ms)
) without rowid;

create table keelson_job_turns (name text primary key, turn integer not null) without rowid;

create table keelson_job_leaders (
  name text primary key,
  term integer not null,
  renewed_at_ms integer not null,
  lease_ms integer not null
) without rowid;`;

export const FILES: MigrationFiles = { "001_jobs.up.sql": TABLES };
