// A worker's round trip, as one function. Part of a migration: see controls.ts.
import { PLANNED_BY_INDEX } from "./version1.ts";

// The server never parses `detail`, which may hold escapes that its encoding cannot.
const NOTED = `
create function keelson_jobs_noted(errors text[], attempt integer, at_ms float8, detail text)
returns text[] language sql stable as $$
  select case when detail is null then errors
    else errors[cardinality(errors) - 18:] || format('[%s,%s,%s]', attempt, at_ms::bigint, detail) end
$$;`;

// Takes the outcomes other than a plain completion, and gives the leases that were still good.
const SETTLE = `
create function keelson_jobs_settle(outcomes json, moment timestamptz, now_ms float8)
returns bigint[] ${PLANNED_BY_INDEX} as $$
declare
  honoured bigint[] := '{}';
  item record;
begin
  for item in select *, result = 'completed' as done from json_to_recordset(outcomes) as given (
    id bigint, lease bigint, result text, error text, detail text, value text, "delayMs" float8)
  loop
    update keelson_jobs set
      state = case when item.done then 'completed' when cancelled or item.result = 'dead' then 'dead'
        when item."delayMs" > 0 then 'delayed' else 'waiting' end,
      run_at = coalesce(
        case when not cancelled then moment + item."delayMs" * interval '1 ms' end, run_at),
      finished_at = case when item.done or cancelled or item.result = 'dead' then moment end,
      attempts = attempts - (item.result in ('released', 'snoozed'))::integer,
      error = case when cancelled and not item.done then 'The job was cancelled'
        else coalesce(item.error, error) end,
      errors = keelson_jobs_noted(errors, attempts, now_ms, coalesce(item.detail,
        case when not item.done then '{"name":"Error","message":' || to_json(item.error) || '}' end)),
      result = item.value, cancelled = cancelled and not item.done,
      lease = case when item.done then lease end, lease_ends_at = null
    where id = item.id and lease = item.lease;
    if found then honoured := honoured || item.lease; end if;
  end loop;
  return honoured;
end $$;`;

const TURN_FUNCTION = `
create function keelson_jobs_turn(request json) returns text ${PLANNED_BY_INDEX} as $$
declare
  expiry constant text := 'The lease expired: its worker died, stalled or was cut off';
  expiry_detail constant text :=
    '{"name":"KeelsonError","message":"' || expiry || '","code":"JOB_LEASE_LOST"}';
  asked record;
  moment timestamptz;
  now_ms float8;
  ends timestamptz;
  paused text[];
  stopping bigint[];
  any_limit boolean;
  any_parked boolean;
  any_expired boolean;
  any_due boolean;
  rule keelson_job_limits;
  rules keelson_job_limits[] := '{}';
  limited text[] := '{}';
  honoured bigint[] := '{}';
  chosen bigint[] := '{}';
  buried json[] := '{}';
  suspect bigint;
  suspect_name text;
  item record;
  more_work boolean := false;
  claimed json;
  due_in_ms float8;
begin
  select * into asked from json_to_record(request) as given (
    "completedIds" bigint[], "completedLeases" bigint[], outcomes json, "heldIds" bigint[],
    "heldLeases" bigint[], "leaseMs" float8, names text[], queues text[], wanted integer,
    "takeSuspect" boolean, limits json, "lookAhead" integer, "nowMs" float8);
  moment := coalesce(to_timestamp(asked."nowMs" / 1000), clock_timestamp());
  now_ms := floor(extract(epoch from moment) * 1000);
  ends := moment + asked."leaseMs" * interval '1 ms';

  -- A lease is never issued twice, so two lists match as exactly as a list of pairs would.
  -- A completed job keeps its lease, so a report that is sent again is honoured again.
  if cardinality(asked."completedIds") > 0 then
    with done as (
      update keelson_jobs
      set state = 'completed', finished_at = moment, lease_ends_at = null, cancelled = false
      where id = any(asked."completedIds") and lease = any(asked."completedLeases") returning lease)
    select array(select lease from done) into honoured;
  end if;
  if asked.outcomes is not null then
    honoured := honoured || keelson_jobs_settle(asked.outcomes, moment, now_ms);
    more_work := true;
  end if;
  if cardinality(asked."heldIds") > 0 then
    with renewed as (
      update keelson_jobs set lease_ends_at = ends
      where id = any(asked."heldIds") and lease = any(asked."heldLeases") and finished_at is null
      returning lease)
    select honoured || array(select lease from renewed) into honoured;
  end if;

  -- One look for all that is usually not there.
  select array(select queue from keelson_job_pauses),
    array(select lease from keelson_jobs where state = 'running' and cancelled order by lease),
    asked.limits is not null or exists (select from keelson_job_limits),
    exists (select from keelson_jobs where parked),
    exists (select from keelson_jobs where state = 'running' and lease_ends_at <= moment),
    exists (select from keelson_jobs where state = 'delayed' and run_at <= moment)
  into paused, stopping, any_limit, any_parked, any_expired, any_due;

  if asked.wanted = 0 then
    -- It takes nothing itself, so others may use the room that it has left under a limit.
    more_work := more_work or any_limit and cardinality(asked."completedIds") > 0;
  else
    if any_expired then
      for item in select id, name, queue, attempts, max_attempts, cancelled,
          cancelled or attempts >= max_attempts as dies from keelson_jobs
        where state = 'running' and lease_ends_at <= moment
        order by lease_ends_at limit 1000 for update skip locked
      loop
        if item.dies or item.attempts = 1 and item.max_attempts > 2 then
          update keelson_jobs set state = case when item.dies then 'dead' else 'waiting' end,
            finished_at = case when item.dies then moment end, lease = null, lease_ends_at = null,
            error = case when cancelled then 'The job was cancelled' else expiry end,
            errors = keelson_jobs_noted(errors, attempts, now_ms,
              case when not cancelled then expiry_detail end)
          where id = item.id;
          more_work := true;
          if item.dies and not item.cancelled then
            buried := buried || json_build_object('id', item.id::text, 'name', item.name,
              'queue', item.queue, 'attempts', item.attempts);
          end if;
        elsif asked."takeSuspect" and suspect is null and item.name = any(asked.names)
          and item.queue <> all(paused) and (asked.queues is null or item.queue = any(asked.queues))
        then
          suspect := item.id;
          suspect_name := item.name;
        end if;
      end loop;
    end if;

    if any_due then
      chosen := array(select id from keelson_jobs where state = 'delayed' and run_at <= moment
        order by run_at limit 1000 for update skip locked);
      update keelson_jobs set state = 'waiting' where id = any(chosen);
      more_work := more_work or found;
      if cardinality(chosen) = 1000 then due_in_ms := 0; end if;
      chosen := '{}';
    end if;

    -- Parked jobs whose limit has been lifted.
    if any_parked then
      update keelson_jobs set parked = false where id = any(array(
        select job.id from (
          select unnest(asked.names)
          except select name from keelson_job_limits where concurrency_per_key is not null
          except select value->>'name' from json_array_elements(asked.limits)
            where value->'concurrencyPerKey' is not null) as free (name),
        lateral (
          select id from keelson_jobs where parked and name = free.name
          limit 1000 for update skip locked) job));
      if found then due_in_ms := 0; end if;
    end if;

    if any_limit then
      -- In order of name, so that two workers never wait for each other's locks.
      for rule in select name, coalesce(stored.concurrency, declared.concurrency),
          coalesce(concurrency_per_key, "concurrencyPerKey"),
          coalesce(stored.rate, declared.rate), coalesce(per_ms, "perMs")
        from keelson_job_limits stored full join json_to_recordset(asked.limits) as declared (
          name text, concurrency integer, "concurrencyPerKey" integer, rate integer, "perMs" float8)
        using (name) where name = any(asked.names) order by name collate "C"
      loop
        limited := limited || rule.name;
        continue when rule.name is distinct from suspect_name and coalesce(
          (select id from keelson_jobs where state = 'waiting' and not parked and name = rule.name
            order by queue limit 1),
          (select id from keelson_jobs where parked and name = rule.name
            order by concurrency_key limit 1)) is null;
        select * into item from keelson_jobs_within(rule, asked.queues, paused, asked.wanted,
          coalesce(asked."lookAhead", 0), now_ms, rule.name is not distinct from suspect_name);
        if rule.name = suspect_name and not item.may_start then suspect := null; end if;
        chosen := chosen || item.ids;
        due_in_ms := least(due_in_ms, item.due_in_ms);
        if rule.rate is not null then rules := rules || rule; end if;
      end loop;
    end if;

    if cardinality(limited) < cardinality(asked.names) then
      select * into item from keelson_jobs_next(
        case when any_limit then array(select unnest(asked.names) except select unnest(limited))
          else asked.names end, asked.queues, paused, asked.wanted);
      chosen := chosen || item.ids;
      -- Rows that another worker had locked may be left over, so they are looked at soon.
      if item.contended then due_in_ms := least(due_in_ms, 25); end if;
    end if;
    if any_limit or suspect is not null then
      chosen := array(select id from keelson_jobs where id = any(chosen || suspect)
        order by id is distinct from suspect, priority desc, run_at, id limit asked.wanted);
    end if;

    if cardinality(chosen) > 0 then
      with taken as (
        update keelson_jobs set state = 'running', attempts = attempts + 1,
          lease = nextval('keelson_jobs_lease'), lease_ends_at = ends,
          parked = false, cancelled = false, debounce_key = null,
          error = case when id = suspect then expiry else error end,
          errors = case when id = suspect
            then keelson_jobs_noted(errors, attempts, now_ms, expiry_detail) else errors end
        where id = any(chosen)
        returning id, lease, name, queue, payload, attempts, max_attempts, priority, run_at, trace,
          unique_key is not null or name = any(limited) as alone)
      select json_agg(json_build_array(id::text, lease::text, name, queue, payload, attempts,
        max_attempts, (now_ms - date_part('epoch', greatest(run_at, 'epoch')) * 1000)::bigint,
        trace, alone) order by priority desc, run_at, id) into claimed from taken;

      -- A start counts for a period from now, after any wait for a lock, and up to a hundredth more.
      foreach rule in array rules loop
        insert into keelson_job_starts as known
        select rule.name, ceil(rule.per_ms / 100) * ceil((rule.per_ms + coalesce(asked."nowMs",
          date_part('epoch', clock_timestamp()) * 1000)) / ceil(rule.per_ms / 100)), count(*)
        from keelson_jobs where id = any(chosen) and name = rule.name having count(*) > 0
        on conflict (name, until_ms) do update set count = known.count + excluded.count;
      end loop;
    end if;

    if cardinality(chosen) < asked.wanted then
      due_in_ms := least(due_in_ms,
        (select greatest(date_part('epoch', run_at) * 1000 - now_ms, 5) from keelson_jobs
          where state = 'delayed' and run_at < 'infinity' order by run_at limit 1),
        (select date_part('epoch', lease_ends_at) * 1000 - now_ms + 1 from keelson_jobs
          where state = 'running' and lease_ends_at > moment and lease_ends_at < 'infinity'
          order by lease_ends_at limit 1));
    end if;
  end if;

  if more_work then perform pg_notify('keelson_jobs', ''); end if;
  return json_build_object('honoured', honoured::text[], 'cancelled', stopping::text[],
    'claimed', claimed, 'suspect', suspect::text, 'buried', buried, 'dueInMs', due_in_ms);
end $$;`;

export const TURN: string = NOTED + SETTLE + TURN_FUNCTION;
