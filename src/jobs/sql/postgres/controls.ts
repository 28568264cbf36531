// The migration that adds limits, pauses, cancelling, debounce, results, errors and leaders.
// Once released it is never edited, nor are the texts that it is made of: databases hold its checksum.
import type { MigrationFiles } from "../../../db/mod.ts";
import { CHOOSING } from "./choosing.ts";
import { TURN } from "./turn.ts";
import { PLANNED_BY_INDEX } from "./version1.ts";

// Workers queue up behind a wait for this lock, so it never waits long enough to cost a lease.
const LOCK = `
do $$ declare usual text := current_setting('lock_timeout'); begin
  loop
    begin
      set local lock_timeout = '1s';
      lock table keelson_jobs;
      exit;
    exception when lock_not_available then perform pg_sleep(1);
    end;
  end loop;
  perform set_config('lock_timeout', usual, true);
end $$;`;

// A parked job is a waiting one that was found at the front while its key was busy. It leaves the
// common indexes for one by key, so that no claim reads past it again.
const TABLES = `
alter table keelson_jobs
  add parked boolean not null default false,
  add cancelled boolean not null default false,
  add concurrency_key text collate "C" not null default '',
  add debounce_key text collate "C",
  add trace text,
  add result text,
  add errors text[];

drop index keelson_jobs_waiting;
create index keelson_jobs_waiting on keelson_jobs (name, queue, priority desc, run_at, id)
  where state = 'waiting' and not parked;
create index keelson_jobs_front on keelson_jobs ((-priority::bigint), run_at, id)
  where state = 'waiting' and not parked;
create index keelson_jobs_parked on keelson_jobs (name, concurrency_key, priority desc, run_at, id)
  where parked;
create index keelson_jobs_stopping on keelson_jobs (lease) where state = 'running' and cancelled;
create unique index keelson_jobs_debounce on keelson_jobs (debounce_key, name)
  where debounce_key is not null;

create table keelson_job_pauses (queue text collate "C" primary key);

create table keelson_job_limits (
  name text collate "C" primary key,
  concurrency integer,
  concurrency_per_key integer,
  rate integer,
  per_ms float8
);

create table keelson_job_starts (
  name text collate "C",
  until_ms float8,
  count integer not null,
  primary key (name, until_ms)
);

create table keelson_job_leaders (
  name text collate "C" primary key,
  term integer not null,
  renewed_at_ms float8 not null,
  lease_ms float8 not null
);`;

// A worker that runs as another role must not stop at the upgrade.
const GRANTS = `
do $$ declare role text; begin
  for role in select case when grantee = 0 then 'public' else grantee::regrole::text end
    from pg_class, aclexplode(relacl)
    where oid = 'keelson_jobs'::regclass and privilege_type = 'UPDATE'
  loop
    execute 'grant select, insert, update, delete on keelson_job_pauses, keelson_job_limits, '
      || 'keelson_job_starts, keelson_job_leaders to ' || role;
  end loop;
end $$;`;

const ENQUEUE = `
create function keelson_jobs_enqueue(jobs json, now_ms float8)
returns table (job_id bigint, created boolean) ${PLANNED_BY_INDEX} as $$
declare
  moment timestamptz := coalesce(to_timestamp(now_ms / 1000), statement_timestamp());
  job record;
  due timestamptz;
  any_change boolean := false;
begin
  for job in select * from json_to_recordset(jobs) as given (
    name text, queue text, payload text, priority integer, "maxAttempts" integer, "delayMs" float8,
    "runAtMs" float8, "uniqueKey" text, "concurrencyKey" text, "debounceKey" text,
    "maxWaitMs" float8, trace text)
  loop
    due := coalesce(to_timestamp(job."runAtMs" / 1000), moment + job."delayMs" * interval '1 ms');
    -- The holder of a key can give it up between two statements.
    loop
      insert into keelson_jobs (name, queue, payload, priority, max_attempts, unique_key,
        concurrency_key, debounce_key, trace, created_at, run_at, state)
      values (job.name, job.queue, job.payload, job.priority, job."maxAttempts", job."uniqueKey",
        coalesce(job."concurrencyKey", ''), job."debounceKey", job.trace, moment, due,
        case when due > moment then 'delayed' else 'waiting' end)
      on conflict do nothing returning id into job_id;
      created := found;
      exit when created;
      if job."debounceKey" is not null then
        update keelson_jobs set queue = job.queue, payload = job.payload, priority = job.priority,
          max_attempts = job."maxAttempts", concurrency_key = coalesce(job."concurrencyKey", ''),
          trace = job.trace, state = 'delayed', parked = false,
          run_at = least(due, created_at + job."maxWaitMs" * interval '1 ms')
        where debounce_key = job."debounceKey" and name = job.name returning id into job_id;
        any_change := true;
      else
        select id into job_id from keelson_jobs
        where unique_key = job."uniqueKey" and name = job.name and finished_at is null;
      end if;
      exit when found;
    end loop;
    any_change := any_change or created;
    return next;
  end loop;
  if any_change then perform pg_notify('keelson_jobs', ''); end if;
end $$;`;

// The round trip of version 1 becomes a way into the new one, so its workers obey pauses and stored
// limits. They know of no cancelling, but they stop a job whose lease is not renewed.
const FOR_VERSION_1 = `
create or replace function keelson_jobs_exchange(
  completed_ids bigint[], completed_leases bigint[], other_outcomes json,
  held_ids bigint[], held_leases bigint[], lease_ms float8,
  names text[], queues text[], wanted integer, take_suspect boolean, expiry_error text
) returns text language plpgsql as $$
declare
  reply jsonb := keelson_jobs_turn(json_build_object(
    'completedIds', completed_ids, 'completedLeases', completed_leases, 'outcomes', other_outcomes,
    'heldIds', held_ids, 'heldLeases', held_leases, 'leaseMs', lease_ms, 'names', names,
    'queues', queues, 'wanted', wanted, 'takeSuspect', take_suspect));
begin
  return jsonb_set(reply, '{honoured}',
    (reply->'honoured') - array(select jsonb_array_elements_text(reply->'cancelled')));
end $$;`;

export const CONTROLS: MigrationFiles = {
  "001_controls.up.sql": LOCK + TABLES + GRANTS + ENQUEUE + CHOOSING + TURN + FOR_VERSION_1,
};
