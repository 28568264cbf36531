import { TimeoutError } from "../core/mod.ts";
import { Heartbeat } from "../internal/mod.ts";
import { ArbiterError, refusalOf, superseded } from "./errors.ts";
import type { Meter } from "./meter.ts";
import type { Settings } from "./options.ts";
import type { Outcome, Place } from "./states.ts";
import { type Lane, Ticket } from "./ticket.ts";

const SWEEP_INTERVAL_MS = 500;

function remove<Item>(items: Item[], item: Item): void {
  if (items[0] === item) items.shift();
  else items.splice(items.indexOf(item), 1);
}

/** Decides who runs, waits or is dropped. Every method is synchronous, and so atomic. */
export class KeyLanes<Request> {
  readonly #settings: Settings<Request>;
  readonly #lanes = new Map<unknown, Lane<Request>>();
  #sweptAtMs = -Infinity;
  /** The requests in hand. */
  size = 0;
  running = 0;
  /** Told when the last request has gone. */
  onEmpty: (() => void) | undefined;

  constructor(settings: Settings<Request>) {
    this.#settings = settings;
  }

  get keys(): number {
    return this.#lanes.size;
  }

  tickets(): Ticket<Request>[] {
    // Holders come last, so that dropping these in order promotes nobody.
    return [...this.#lanes.values()].flatMap(({ arriving, waiting, running }) =>
      [...arriving.toReversed(), ...waiting].concat(running ?? [])
    );
  }

  /** Takes a request in. Every ticket must be given to `leave`. */
  enter(identity: unknown, request: Request, meter: Meter | undefined): Ticket<Request> {
    const { clock, maxRequests } = this.#settings;
    const heartbeat = Heartbeat.start(clock, this.#reclaim);
    if (heartbeat) this.#reclaim();
    if (this.size >= maxRequests) {
      heartbeat?.stop();
      throw new ArbiterError("ARBITER_FULL", `The arbiter already has ${maxRequests} requests`);
    }
    let lane = this.#lanes.get(identity);
    if (lane === undefined) {
      lane = { identity, arriving: [], waiting: [], running: undefined, releases: 0 };
      this.#lanes.set(identity, lane);
    }
    const ticket = new Ticket(request, lane);
    ticket.heartbeat = heartbeat;
    ticket.meter = meter;
    meter?.move("arriving");
    lane.arriving.push(ticket);
    this.size++;
    return ticket;
  }

  /** Places a request that is valid, as soon as those that came before it have been. */
  admit(ticket: Ticket<Request>): void {
    ticket.checked = true;
    this.#placeArrivals(ticket.lane);
  }

  /** Drops a request that does not hold its key. One that does is only told, through its signal. */
  interrupt(ticket: Ticket<Request>, outcome: Outcome, error: unknown): void {
    ticket.refusal ??= { outcome, error };
    if (ticket.place !== "running") this.leave(ticket);
    ticket.abortIfRefused();
    ticket.wake?.();
  }

  leave(ticket: Ticket<Request>): void {
    const { lane, place } = ticket;
    if (place === "gone") return;
    if (place === "running") this.#release(lane);
    else remove(lane[place], ticket);
    this.#move(ticket, "gone");
    this.#placeArrivals(lane);
    if (lane.running === undefined && lane.arriving.length === 0) this.#lanes.delete(lane.identity);
    if (this.size === 0) this.onEmpty?.();
  }

  #release(lane: Lane<Request>): void {
    lane.releases++;
    lane.running = lane.waiting.shift();
    if (lane.running) this.#move(lane.running, "running");
  }

  #placeArrivals(lane: Lane<Request>): void {
    while (lane.arriving.length > 0 && lane.arriving[0].checked) {
      const ticket = lane.arriving.shift()!;
      if (lane.running === undefined) this.#move(lane.running = ticket, "running");
      else this.#queue(ticket, lane.running);
    }
  }

  #queue(ticket: Ticket<Request>, running: Ticket<Request>): void {
    const { maxQueue, evicts } = this.#settings;
    const { waiting } = ticket.lane;
    const lost = this.#loses(ticket, running) ?? this.#loses(ticket, waiting.at(-1));
    if (lost) return this.#drop(ticket, "superseded", lost.error);
    if (waiting.length >= maxQueue) {
      if (!evicts || maxQueue === 0) {
        const message = `The key is busy, and ${maxQueue} more requests are waiting for it`;
        return this.#drop(ticket, "refused", new ArbiterError("ARBITER_FULL", message));
      }
      const oldest = waiting.shift()!;
      // Two requests may each claim to supersede the other. The loser still gets an error.
      const { error } = this.#loses(oldest, ticket) ?? { error: superseded() };
      this.#drop(oldest, "superseded", error);
    }
    waiting.push(ticket);
    this.#move(ticket, "waiting");
  }

  /** Why `ticket` does not supersede `other`, if it does not. */
  #loses(ticket: Ticket<Request>, other?: Ticket<Request>): { error: unknown } | undefined {
    const { supersedes } = this.#settings;
    if (supersedes === undefined || other === undefined) return undefined;
    try {
      const verdict = supersedes(ticket.request, other.request);
      return verdict === true ? undefined : { error: refusalOf("supersedes", verdict, superseded) };
    } catch (error) {
      return { error };
    }
  }

  #drop(ticket: Ticket<Request>, outcome: Outcome, error: unknown): void {
    ticket.refusal = { outcome, error };
    this.#move(ticket, "gone");
  }

  #move(ticket: Ticket<Request>, to: Place): void {
    if (ticket.place === "running") this.running--;
    if (to === "running") this.running++;
    if (to === "gone") this.size--;
    ticket.meter?.move(to);
    ticket.place = to;
    if (to !== "waiting") ticket.wake?.();
  }

  /** Frees what was held by requests that Workers dropped without running their `finally`. */
  readonly #reclaim = (): void => {
    const nowMs = this.#settings.clock.monotonic();
    if (nowMs - this.#sweptAtMs < SWEEP_INTERVAL_MS) return;
    this.#sweptAtMs = nowMs;
    for (const ticket of this.tickets().filter(({ heartbeat }) => heartbeat?.lost)) {
      ticket.refusal ??= { outcome: "cancelled", error: new TimeoutError("The request stalled") };
      this.leave(ticket);
    }
  };
}
