// A worker's round trip to a memory store.
import { Allowance } from "../allowance.ts";
import {
  emptyReply,
  type Exchange,
  type ExchangeReply,
  KEPT_ERRORS,
  type Lease,
  LEASE_EXPIRED,
  LEASE_EXPIRED_DETAIL,
  type Outcome,
} from "../backend.ts";
import { countsUntil, limitsInForce } from "../limits.ts";
import type { Entry } from "./entry.ts";
import type { Gates } from "./lanes.ts";
import type { Table } from "./table.ts";

/** A worker sends the same lists every time. */
const sets = new WeakMap<readonly string[], Set<string>>();

function setOf(list: readonly string[]): Set<string> {
  if (!sets.has(list)) sets.set(list, new Set(list));
  return sets.get(list)!;
}

function noteError(table: Table, entry: Entry, error?: string, detail?: string): void {
  entry.error = error ?? entry.error;
  if (detail === undefined) return;
  const record = `[${entry.attempts},${table.clock.now()},${detail}]`;
  entry.errors = [...entry.errors ?? [], record].slice(-KEPT_ERRORS);
}

function settle(table: Table, entry: Entry, outcome: Outcome): void {
  const { result, delayMs = 0 } = outcome;
  noteError(table, entry, outcome.error, outcome.detail);
  if (result === "released" || result === "snoozed") entry.attempts--;
  if (result === "completed") {
    entry.result = outcome.value ?? null;
    entry.cancelled = false;
  }
  if (entry.cancelled) table.cancel(entry, false);
  else if (result === "completed" || result === "dead") table.finish(entry, result);
  else table.schedule(entry, result === "released" ? entry.runAtMs : table.clock.now() + delayMs);
}

/** Deals with expired leases, and returns the suspects among their jobs. */
function reap(table: Table, reply: ExchangeReply): Entry[] {
  const suspects: Entry[] = [];
  const nowMs = table.clock.monotonic();
  for (const entry of table.running) {
    if (entry.leaseEndsMs > nowMs) continue;
    const spent = entry.attempts >= entry.maxAttempts;
    if (entry.cancelled) table.cancel(entry, false);
    else if (!spent && (entry.attempts > 1 || entry.maxAttempts <= 2)) suspects.push(entry);
    else {
      noteError(table, entry, LEASE_EXPIRED, LEASE_EXPIRED_DETAIL);
      if (spent) {
        table.finish(entry, "dead");
        reply.buried.push(entry);
      } else table.schedule(entry, entry.runAtMs);
    }
  }
  return suspects;
}

function allowancesOf(table: Table, request: Exchange): Map<string, Allowance> {
  const allowances = new Map<string, Allowance>();
  for (const [name, limits] of limitsInForce(request.limits, table.limits.values())) {
    const starts = table.starts.get(name) ?? new Map<number, number>();
    let counted = 0;
    for (const [untilMs, count] of starts) {
      if (untilMs <= table.clock.now()) starts.delete(untilMs);
      else counted += count;
    }
    table.starts.set(name, starts);
    allowances.set(name, new Allowance(limits, counted));
  }
  for (const entry of table.running) allowances.get(entry.name)?.countRunning(entry.concurrencyKey);
  return allowances;
}

function claim(table: Table, request: Exchange, reply: ExchangeReply): void {
  const nowMs = table.clock.now();
  const suspects = reap(table, reply);
  for (let due; (due = table.delayed.peek()) && due.runAtMs <= nowMs;) {
    table.schedule(due, due.runAtMs);
  }
  const allowances = allowancesOf(table, request);
  const [names, queues] = [setOf(request.names), request.queues && setOf(request.queues)];
  const gates: Gates = {
    name: ({ name }) => names.has(name) && (allowances.get(name)?.room ?? 1) > 0,
    queue: ({ queue }) => (queues?.has(queue) ?? true) && !table.paused.has(queue),
    concurrencyKey: (entry) => allowances.get(entry.name)?.admits(entry.concurrencyKey) ?? true,
  };

  function take(entry: Entry, suspect: boolean): void {
    const { id, name, queue, payload, maxAttempts, trace } = entry;
    const allowance = allowances.get(name);
    if (suspect) noteError(table, entry, LEASE_EXPIRED, LEASE_EXPIRED_DETAIL);
    else allowance?.countRunning(entry.concurrencyKey);
    if (allowance?.limits.perMs) {
      const [starts, untilMs] = [
        table.starts.get(name)!,
        countsUntil(nowMs, allowance.limits.perMs),
      ];
      starts.set(untilMs, (starts.get(untilMs) ?? 0) + 1);
      allowance.countStart();
    }
    const lease = table.start(entry, request.leaseMs, allowance !== undefined);
    reply.claimed.push({
      id,
      lease,
      name,
      queue,
      payload,
      attempts: entry.attempts,
      maxAttempts,
      waitedMs: nowMs - entry.runAtMs,
      trace,
      exclusive: entry.limited || entry.uniqueKey !== undefined,
      suspect,
    });
  }

  const suspect = suspects.find((entry) =>
    names.has(entry.name) && gates.queue(entry) && (allowances.get(entry.name)?.startsLeft ?? 1) > 0
  );
  if (suspect && request.takeSuspect) take(suspect, true);
  for (let next; reply.claimed.length < request.wanted && (next = table.waiting.first(gates));) {
    take(next, false);
  }

  let dueInMs = (table.delayed.peek()?.runAtMs ?? Infinity) - nowMs;
  for (const [name, { startsLeft }] of allowances) {
    if (startsLeft > 0) continue;
    dueInMs = Math.min(dueInMs, Math.min(...table.starts.get(name)!.keys()) - nowMs);
  }
  const monotonicMs = table.clock.monotonic();
  for (const { leaseEndsMs } of table.running) {
    if (leaseEndsMs > monotonicMs) dueInMs = Math.min(dueInMs, leaseEndsMs - monotonicMs);
  }
  reply.dueInMs = dueInMs === Infinity ? null : dueInMs;
}

export function exchange(table: Table, request: Exchange): ExchangeReply {
  const reply = emptyReply();
  const held = ({ id, lease }: Lease): Entry | undefined => {
    const entry = table.entries.get(id);
    if (entry?.lease !== lease) return undefined;
    reply.honoured.push(lease);
    return entry;
  };
  for (const outcome of request.outcomes) {
    const entry = held(outcome);
    if (entry) settle(table, entry, outcome);
  }
  for (const lease of request.renew) {
    const entry = held(lease);
    if (entry) entry.leaseEndsMs = table.clock.monotonic() + request.leaseMs;
  }
  if (request.wanted > 0) claim(table, request, reply);
  for (const { cancelled, lease } of table.running) if (cancelled) reply.cancelled.push(lease!);
  return reply;
}
