import type { MigrationFiles } from "../../../db/mod.ts";

// A released migration is never edited: databases hold its checksum. Add another instead.

// Each state has an index that holds nothing else, so no step reads past rows that it does not want.
const TABLES = `
create table keelson_jobs (
  id bigint generated always as identity primary key,
  priority integer not null,
  attempts integer not null default 0,
  max_attempts integer not null,
  lease bigint,
  lease_ends_at timestamptz,
  created_at timestamptz not null,
  run_at timestamptz not null,
  finished_at timestamptz,
  state text collate "C" not null,
  name text collate "C" not null,
  queue text collate "C" not null,
  unique_key text collate "C",
  error text,
  payload text
) with (autovacuum_vacuum_scale_factor = 0.02, vacuum_index_cleanup = on, vacuum_truncate = off);

create sequence keelson_jobs_lease cache 100 owned by keelson_jobs.lease;

create index keelson_jobs_waiting on keelson_jobs (name, queue, priority desc, run_at, id)
  where state = 'waiting';
create index keelson_jobs_delayed on keelson_jobs (run_at) where state = 'delayed';
create index keelson_jobs_running on keelson_jobs (lease_ends_at) where state = 'running';
create index keelson_jobs_finished on keelson_jobs (state, finished_at)
  where state in ('completed', 'dead');
create unique index keelson_jobs_unique on keelson_jobs (unique_key, name)
  where unique_key is not null and finished_at is null;

create table keelson_schedules (
  name text collate "C" primary key,
  rule text not null,
  done_to_ms bigint not null
);`;

// A queue's statistics are always stale, and a plan made for an empty table would read all of it.
export const PLANNED_BY_INDEX = `language plpgsql
set enable_seqscan = off set enable_bitmapscan = off set jit = off
set plan_cache_mode = force_generic_plan`;

const ADD = `
create function keelson_jobs_add(jobs json) returns table (job_id bigint, created boolean)
${PLANNED_BY_INDEX} as $$
declare
  moment timestamptz := statement_timestamp();
  job record;
  due timestamptz;
  any_created boolean := false;
begin
  for job in select * from json_to_recordset(jobs) as given (
    name text, queue text, payload text, priority integer, "maxAttempts" integer,
    "uniqueKey" text, "delayMs" float8, "runAtMs" float8)
  loop
    due := coalesce(to_timestamp(job."runAtMs" / 1000), moment + job."delayMs" * interval '1 ms');
    -- The holder of the key can finish between the two statements.
    loop
      insert into keelson_jobs
        (name, queue, payload, priority, max_attempts, unique_key, created_at, run_at, state)
      values (job.name, job.queue, job.payload, job.priority, job."maxAttempts", job."uniqueKey",
        moment, due, case when due > moment then 'delayed' else 'waiting' end)
      on conflict (unique_key, name) where unique_key is not null and finished_at is null
      do nothing returning id into job_id;
      created := found;
      exit when created;
      select id into job_id from keelson_jobs
      where unique_key = job."uniqueKey" and name = job.name and finished_at is null;
      exit when found;
    end loop;
    any_created := any_created or created;
    return next;
  end loop;
  if any_created then perform pg_notify('keelson_jobs', ''); end if;
end $$;`;

const EXCHANGE = `
create function keelson_jobs_exchange(
  completed_ids bigint[], completed_leases bigint[], other_outcomes json,
  held_ids bigint[], held_leases bigint[], lease_ms float8,
  names text[], queues text[], wanted integer, take_suspect boolean, expiry_error text
) returns text ${PLANNED_BY_INDEX} as $$
declare
  moment timestamptz := clock_timestamp();
  ends timestamptz := moment + lease_ms * interval '1 ms';
  honoured bigint[] := '{}';
  chosen bigint[] := '{}';
  buried json[] := '{}';
  suspect bigint;
  item record;
  promoted integer := 0;
  more_work boolean := false;
  any_waiting boolean := false;
  claimed json;
  due_in_ms float8;
begin
  -- A lease is never issued twice, so two lists match as exactly as a list of pairs would.
  -- A completed job keeps its lease, so a report that is sent again is honoured again.
  if cardinality(completed_ids) > 0 then
    with done as (
      update keelson_jobs set state = 'completed', finished_at = moment, lease_ends_at = null
      where id = any(completed_ids) and lease = any(completed_leases) returning lease)
    select array(select lease from done) into honoured;
  end if;

  if other_outcomes is not null then
    for item in select * from json_to_recordset(other_outcomes)
      as given (id bigint, lease bigint, result text, error text, "delayMs" float8)
    loop
      update keelson_jobs set
        state = case when item.result = 'dead' then 'dead'
          when item."delayMs" > 0 then 'delayed' else 'waiting' end,
        run_at = coalesce(moment + item."delayMs" * interval '1 ms', run_at),
        finished_at = case when item.result = 'dead' then moment end,
        attempts = attempts - (item.result = 'released')::integer,
        error = coalesce(item.error, error), lease = null, lease_ends_at = null
      where id = item.id and lease = item.lease;
      if found then honoured := honoured || item.lease; end if;
      more_work := more_work or item.result <> 'dead';
    end loop;
  end if;

  if cardinality(held_ids) > 0 then
    with renewed as (
      update keelson_jobs set lease_ends_at = ends
      where id = any(held_ids) and lease = any(held_leases) and finished_at is null returning lease)
    select honoured || array(select lease from renewed) into honoured;
  end if;

  if wanted > 0 then
    for item in select id, name, queue, attempts, max_attempts from keelson_jobs
      where state = 'running' and lease_ends_at <= moment
      order by lease_ends_at limit 1000 for update skip locked
    loop
      if item.attempts >= item.max_attempts then
        update keelson_jobs set state = 'dead', finished_at = moment, error = expiry_error,
          lease = null, lease_ends_at = null where id = item.id;
        buried := buried || json_build_object('id', item.id::text, 'name', item.name,
          'queue', item.queue, 'attempts', item.attempts);
      elsif item.attempts = 1 and item.max_attempts > 2 then
        update keelson_jobs set state = 'waiting', error = expiry_error,
          lease = null, lease_ends_at = null where id = item.id;
        more_work := true;
      elsif take_suspect and suspect is null and item.name = any(names)
        and (queues is null or item.queue = any(queues)) then
        suspect := item.id;
      end if;
    end loop;

    chosen := array(select id from keelson_jobs where state = 'delayed' and run_at <= moment
      order by run_at limit 1000 for update skip locked);
    promoted := cardinality(chosen);
    if promoted > 0 then update keelson_jobs set state = 'waiting' where id = any(chosen); end if;

    -- Hops from one pair of name and queue to the next, then merges the heads of those served.
    with recursive lane as (
      (select name, queue from keelson_jobs where state = 'waiting'
        order by name desc, queue desc limit 1)
      union all
      select next.* from lane, lateral (
        select name, queue from keelson_jobs
        where state = 'waiting' and (name, queue) < (lane.name, lane.queue)
        order by name desc, queue desc limit 1) next),
    served as (
      select * from lane where name = any(names) and (queues is null or queue = any(queues)))
    select exists (select from served), array(
      select head.id from served, lateral (
        select id, priority, run_at from keelson_jobs
        where state = 'waiting' and name = served.name and queue = served.queue
        order by priority desc, run_at, id limit wanted for update skip locked) head
      order by head.priority desc, head.run_at, head.id
      limit wanted - (suspect is not null)::integer)
    into any_waiting, chosen;
    if suspect is not null then chosen := suspect || chosen; end if;

    if cardinality(chosen) > 0 then
      with taken as (
        update keelson_jobs set state = 'running', attempts = attempts + 1,
          lease = nextval('keelson_jobs_lease'), lease_ends_at = ends,
          error = case when id = suspect then expiry_error else error end
        where id = any(chosen)
        returning id, lease, name, queue, payload, attempts, max_attempts, priority, run_at)
      select json_agg(json_build_array(
        id::text, lease::text, name, queue, payload, attempts, max_attempts)
        order by priority desc, run_at, id) into claimed from taken;
    end if;

    -- Waiting rows that another worker had locked may be left over, so they are looked at soon.
    if cardinality(chosen) < wanted then
      due_in_ms := case when promoted = 1000 then 0 else least(
        case when any_waiting then 25 end,
        (select greatest(extract(epoch from run_at - moment) * 1000, 5) from keelson_jobs
          where state = 'delayed' order by run_at limit 1),
        (select extract(epoch from lease_ends_at - moment) * 1000 + 1 from keelson_jobs
          where state = 'running' and lease_ends_at > moment order by lease_ends_at limit 1)) end;
    end if;
  end if;

  if more_work or promoted > 0 then perform pg_notify('keelson_jobs', ''); end if;
  return json_build_object('honoured', honoured::text[], 'claimed', claimed,
    'suspect', suspect::text, 'buried', buried, 'dueInMs', due_in_ms);
end $$;`;

export const VERSION_1: MigrationFiles = { "001_jobs.up.sql": TABLES + ADD + EXCHANGE };
