// The functions that choose which jobs a worker gets. Part of a migration: see controls.ts.
import { PLANNED_BY_INDEX } from "./version1.ts";

// Locks the first `wanted` jobs of some names and queues. `contended` says that another worker had
// locked some. They are usually at the front of the whole table, however many queues there are.
const NEXT = `
create function keelson_jobs_next(
  names text[], queues text[], paused text[], wanted integer, out ids bigint[], out contended boolean
) ${PLANNED_BY_INDEX} set enable_sort = off as $$
declare
  depth integer := wanted + 200;
  seen integer;
  served integer;
begin
  ids := array(
    select job.id from (
      select id, name, queue from keelson_jobs where state = 'waiting' and not parked
      order by -priority::bigint, run_at, id limit depth) front,
    lateral (
      -- The state is read again, in a form that tempts the planner to no other index.
      select id from keelson_jobs where id = front.id and state || '' = 'waiting'
      for update skip locked) job
    where name = any(names) and queue <> all(paused) and (queues is null or queue = any(queues))
    limit wanted);
  contended := false;
  if cardinality(ids) = wanted then return; end if;

  select count(*), count(*) filter (
    where name = any(names) and queue <> all(paused) and (queues is null or queue = any(queues)))
  into seen, served from (
    select name, queue from keelson_jobs where state = 'waiting' and not parked
    order by -priority::bigint, run_at, id limit depth) front;

  -- The front is full of others' jobs. Hops from queue to queue of each name instead.
  if seen = depth then
    with recursive lane as (
      (select name, queue, priority, run_at, id from keelson_jobs
        where state = 'waiting' and not parked
        order by name, queue, priority desc, run_at, id limit 1)
      union all
      select next.* from lane, lateral (
        (select name, queue, priority, run_at, id from keelson_jobs
          where state = 'waiting' and not parked and lane.name = any(names)
            and name = lane.name and queue > lane.queue
          order by queue, priority desc, run_at, id limit 1)
        union all
        (select name, queue, priority, run_at, id from keelson_jobs
          where state = 'waiting' and not parked and name > lane.name
          order by name, queue, priority desc, run_at, id limit 1)
        limit 1) next),
    best as (
      select name, queue from lane
      where name = any(names) and queue <> all(paused) and (queues is null or queue = any(queues))
      order by priority desc, run_at, id limit wanted)
    select (select count(*) from best), array(
      select head.id from best, lateral (
        select id, priority, run_at from keelson_jobs
        where state = 'waiting' and not parked and name = best.name and queue = best.queue
        order by priority desc, run_at, id limit wanted for update skip locked) head
      order by head.priority desc, head.run_at, head.id limit wanted)
    into served, ids;
  end if;
  contended := served > cardinality(ids);
end $$;`;

// Of the jobs in `front` and those that were parked, the first `room` whose keys are free. It parks
// the ones that stood in their way, and says whether there were any.
const BY_KEY = `
create function keelson_jobs_by_key(
  job_name text, queues text[], paused text[], per_key integer, room integer, front bigint[],
  out ids bigint[], out parked_some boolean
) ${PLANNED_BY_INDEX} set enable_sort = off as $$
declare
  busy jsonb := (select jsonb_object_agg(concurrency_key, count) from (
    select concurrency_key, count(*) from keelson_jobs
    where state = 'running' and name = job_name group by 1) running);
  blocked bigint[];
begin
  with recursive lane as (
    (select concurrency_key as key from keelson_jobs where parked and name = job_name
      order by concurrency_key limit 1)
    union all
    select next.* from lane, lateral (
      select concurrency_key from keelson_jobs
      where parked and name = job_name and concurrency_key > lane.key
      order by concurrency_key limit 1) next),
  offered as (
    select id, concurrency_key as key, priority, run_at, parked from keelson_jobs
    where id = any(front)
    union all
    select head.* from lane, lateral (
      select id, concurrency_key, priority, run_at, parked from keelson_jobs
      where parked and name = job_name and concurrency_key = lane.key
        and queue <> all(paused) and (queues is null or queue = any(queues))
      order by priority desc, run_at, id
      limit greatest(least(per_key - coalesce((busy->>lane.key)::integer, 0), room), 0)
      for update skip locked) head),
  judged as (
    select *, coalesce((busy->>key)::integer, 0)
      + row_number() over (partition by key order by priority desc, run_at, id) <= per_key as fits
    from offered),
  counted as (
    select *, sum(fits::integer) over (order by priority desc, run_at, id) as fitted from judged)
  select coalesce(array_agg(id) filter (where fits and fitted <= room), '{}'),
    array_agg(id) filter (where not fits and not parked and fitted < room)
  into ids, blocked from counted;
  parked_some := blocked is not null;
  if parked_some then update keelson_jobs set parked = true where id = any(blocked); end if;
end $$;`;

// Locks jobs of one name as far as its limits allow. The advisory lock lasts until the claim has
// committed, so the next worker counts it.
const WITHIN = `
create function keelson_jobs_within(
  rule keelson_job_limits, queues text[], paused text[], wanted integer, look_ahead integer,
  now_ms float8, has_suspect boolean, out ids bigint[], out may_start boolean, out due_in_ms float8
) ${PLANNED_BY_INDEX} as $$
declare
  room bigint := wanted;
  starts_left bigint;
  contended boolean;
  parked_some boolean;
begin
  if current_setting('transaction_isolation') not like 'read %' then
    raise serialization_failure using message = 'Limits on jobs need read committed isolation';
  end if;
  perform pg_advisory_xact_lock('keelson_jobs'::regclass::oid::integer, hashtext(rule.name));
  ids := '{}';
  may_start := true;
  if rule.concurrency is not null then
    select least(room, rule.concurrency - count(*)) into room from keelson_jobs
    where state = 'running' and name = rule.name;
  end if;
  if rule.rate is not null then
    delete from keelson_job_starts where name = rule.name and until_ms <= now_ms;
    select rule.rate - coalesce(sum(count), 0), coalesce(min(until_ms) - now_ms, rule.per_ms)
    into starts_left, due_in_ms from keelson_job_starts where name = rule.name;
    may_start := starts_left > 0;
    starts_left := starts_left - has_suspect::integer;
    room := least(room, starts_left);
  end if;
  if room > 0 then
    select next.* into ids, contended from keelson_jobs_next(array[rule.name], queues, paused,
      room::integer + case when rule.concurrency_per_key is null then 0 else look_ahead end) next;
    if rule.concurrency_per_key is not null then
      select keyed.* into ids, parked_some from keelson_jobs_by_key(
        rule.name, queues, paused, rule.concurrency_per_key, room::integer, ids) keyed;
    end if;
  end if;
  due_in_ms := least(case when cardinality(ids) >= starts_left then due_in_ms end,
    case when parked_some and cardinality(ids) < room then 0 when contended then 25 end);
end $$;`;

export const CHOOSING: string = NEXT + BY_KEY + WITHIN;
