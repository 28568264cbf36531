import type { Clock } from "../core/mod.ts";
import { Heartbeat } from "../internal/mod.ts";

/** One call's claim on a slot: first a place in the line, then the slot itself. */
export interface Ticket {
  state: "waiting" | "holding" | "done";
  readonly weight: number;
  readonly heartbeat: Heartbeat | undefined;
  wake: (() => void) | undefined;
  before: Ticket | undefined;
  after: Ticket | undefined;
}

/** A semaphore with a first-come line, which a waiter can leave in constant time. */
export class Slots {
  readonly #size: number;
  readonly #clock: Clock;
  /** Holders that have a heartbeat. */
  readonly #watched = new Set<Ticket>();
  #first: Ticket | undefined;
  #last: Ticket | undefined;
  holding = 0;
  waiting = 0;
  /** The sum over holders and waiters. */
  weight = 0;

  constructor(size: number, clock: Clock) {
    this.#size = size;
    this.#clock = clock;
  }

  /** Whether a newcomer would have to wait. */
  isFull(): boolean {
    if (this.holding >= this.#size) this.#reclaim();
    return this.holding >= this.#size;
  }

  /** Takes a slot, or a place in the line. Every ticket must be given to `leave`. */
  join(weight: number): Ticket {
    const ticket: Ticket = {
      state: "waiting",
      weight,
      heartbeat: Heartbeat.start(this.#clock, this.#reclaim),
      wake: undefined,
      before: undefined,
      after: undefined,
    };
    this.weight += weight;
    if (this.holding < this.#size) this.#grant(ticket);
    else this.#link(ticket);
    return ticket;
  }

  /** Waits for the ticket's slot, and says whether it came within `maxWaitMs`. */
  async turn(ticket: Ticket, signal: AbortSignal, maxWaitMs = Infinity): Promise<boolean> {
    if (ticket.state === "waiting" && !signal.aborted) {
      const { promise, resolve } = Promise.withResolvers<unknown>();
      const wake = ticket.wake = () => resolve(undefined);
      const timer = maxWaitMs === Infinity ? undefined : this.#clock.after(maxWaitMs, wake);
      signal.addEventListener("abort", wake);
      await promise;
      // Undone here, not by the waker: on Workers that is another request, which may not touch them.
      timer?.cancel();
      signal.removeEventListener("abort", wake);
    }
    signal.throwIfAborted();
    return ticket.state !== "waiting";
  }

  leave(ticket: Ticket): void {
    ticket.heartbeat?.stop();
    this.#drop(ticket);
  }

  /** Frees the slots of requests that Workers dropped. */
  readonly #reclaim = (): void => {
    for (const ticket of this.#watched) if (ticket.heartbeat!.lost) this.#drop(ticket);
  };

  #drop(ticket: Ticket): void {
    const { state } = ticket;
    if (state === "done") return;
    ticket.state = "done";
    if (state === "waiting") this.#unlink(ticket);
    else this.#handOver(ticket);
    // Fractional weights would otherwise leave a rounding error behind.
    this.weight = this.holding === 0 ? 0 : this.weight - ticket.weight;
  }

  #handOver(holder: Ticket): void {
    this.holding--;
    if (holder.heartbeat) this.#watched.delete(holder);
    const next = this.#first;
    if (next === undefined) return;
    this.#unlink(next);
    this.#grant(next);
    next.wake?.();
  }

  #grant(ticket: Ticket): void {
    ticket.state = "holding";
    this.holding++;
    if (ticket.heartbeat) this.#watched.add(ticket);
  }

  #link(ticket: Ticket): void {
    ticket.before = this.#last;
    if (this.#last) this.#last.after = ticket;
    else this.#first = ticket;
    this.#last = ticket;
    this.waiting++;
  }

  #unlink(ticket: Ticket): void {
    const { before, after } = ticket;
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
    ticket.before = ticket.after = undefined;
    this.waiting--;
  }
}
