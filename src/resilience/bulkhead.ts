import { type Clock, type Duration, formatDuration, systemClock } from "../core/mod.ts";
import { checkInteger, checkOptions, parsePositiveDuration } from "../internal/mod.ts";
import { BulkheadFullError } from "./errors.ts";
import {
  type InnerContext,
  invoke,
  ON_ABANDONED,
  type Policy,
  runner,
  type Work,
} from "./policy.ts";
import { Slots, type Ticket } from "./slots.ts";

/** Options for {@linkcode bulkhead}. */
export interface BulkheadOptions {
  /** The most calls that run at once. Default: 10. */
  maxConcurrency?: number;
  /** The most calls that wait for a slot. Default: 0, or 1,000 if `maxWait` is given. */
  maxQueue?: number;
  /** The longest that a call waits for a slot. Default: until it is cancelled. */
  maxWait?: Duration;
  /** The source of time. */
  clock?: Clock;
}

/** What {@linkcode bulkhead} makes. */
export interface Bulkhead extends Policy {
  /** The calls that hold a slot. */
  readonly running: number;
  /** The calls that wait for one. */
  readonly waiting: number;
}

/**
 * Limits how many calls run at once. A slot is held until the work settles, even if the caller or
 * a timeout has given up on it, since the callee is still busy.
 *
 * With no slot, and no room or time to wait, `run` rejects with a `BulkheadFullError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { bulkhead } from "@keelson/kit/resilience";
 *
 * const one = bulkhead({ maxConcurrency: 1, maxQueue: 1 });
 * const calls = await Promise.allSettled([1, 2, 3].map((n) => one.run(() => n)));
 * assert.deepEqual(calls.map(({ status }) => status), ["fulfilled", "fulfilled", "rejected"]);
 * ```
 */
export function bulkhead(options: BulkheadOptions = {}): Bulkhead {
  checkOptions("bulkhead", options, ["maxConcurrency", "maxQueue", "maxWait", "clock"]);
  const { maxWait } = options;
  const size = checkInteger("maxConcurrency", options.maxConcurrency ?? 10, { min: 1 });
  const maxWaitMs = maxWait === undefined ? Infinity : parsePositiveDuration(maxWait, "maxWait");
  const maxQueue = checkInteger("maxQueue", options.maxQueue ?? (maxWait ? 1000 : 0), { min: 0 });
  const slots = new Slots(size, options.clock ?? systemClock);

  /** Runs `work` in the ticket's slot, which is given up when all that it started has settled. */
  function occupy<Value>(ticket: Ticket, work: Work<Value>, context: InnerContext): Promise<Value> {
    let unsettled = 1;
    function settled(): void {
      if (--unsettled === 0) slots.leave(ticket);
    }
    function onAbandoned(abandoned: Promise<unknown>): void {
      unsettled++;
      abandoned.then(settled, settled);
      context[ON_ABANDONED]?.(abandoned);
    }
    const { signal, attempt, weight } = context;
    const inner: InnerContext = { signal, attempt, weight, [ON_ABANDONED]: onAbandoned };
    const result = invoke(work, inner);
    result.then(settled, settled);
    return result;
  }

  async function runInTurn<Value>(work: Work<Value>, context: InnerContext): Promise<Value> {
    if (slots.waiting >= maxQueue) {
      throw new BulkheadFullError(`The bulkhead is full: ${size} running, ${maxQueue} waiting`);
    }
    const ticket = slots.join(0);
    try {
      if (!await slots.turn(ticket, context.signal, maxWaitMs)) {
        throw new BulkheadFullError(`No slot came free in ${formatDuration(maxWaitMs)}`);
      }
    } catch (error) {
      slots.leave(ticket);
      throw error;
    }
    return await occupy(ticket, work, context);
  }

  return {
    run: runner((work, context) =>
      slots.isFull() ? runInTurn(work, context) : occupy(slots.join(0), work, context)
    ),
    get running() {
      return slots.holding;
    },
    get waiting() {
      return slots.waiting;
    },
  };
}
