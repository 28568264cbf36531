import type { Heartbeat } from "../internal/mod.ts";
import type { Meter } from "./meter.ts";
import type { ArbiterContext } from "./options.ts";
import type { Outcome, Place } from "./states.ts";

/** The requests of one key. It exists only while there are some. */
export interface Lane<Request> {
  readonly identity: unknown;
  /** Not yet placed, in order of arrival: a slow `valid` must not let a later request overtake. */
  readonly arriving: Ticket<Request>[];
  readonly waiting: Ticket<Request>[];
  running: Ticket<Request> | undefined;
  /** How often the key has been freed. A verdict from before the last time may be out of date. */
  releases: number;
}

/** One request's stay in an arbiter. */
export class Ticket<Request> {
  readonly request: Request;
  readonly lane: Lane<Request>;
  place: Place = "arriving";
  /** Whether it has passed `valid` on arrival. */
  checked = false;
  heartbeat: Heartbeat | undefined;
  meter: Meter | undefined;
  /** What it counts as if it ends now. */
  outcome: Outcome = "invalid";
  /** Set when it must not start, or should stop if it has. */
  refusal: { readonly outcome: Outcome; readonly error: unknown } | undefined;
  /** Resumes the caller, whose own task does the rest: on Workers no other request may. */
  wake: (() => void) | undefined;
  #controller: AbortController | undefined;

  constructor(request: Request, lane: Lane<Request>) {
    this.request = request;
    this.lane = lane;
  }

  /** Made on first use, as a controller costs more than all the rest. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    this.abortIfRefused();
    return this.#controller.signal;
  }

  abortIfRefused(): void {
    if (this.refusal) this.#controller?.abort(this.refusal.error);
  }

  throwIfRefused(): void {
    if (this.refusal) throw this.refusal.error;
  }
}

/** The part of a ticket that the caller's functions see. */
export class TicketContext implements ArbiterContext {
  readonly #ticket: ArbiterContext;

  constructor(ticket: ArbiterContext) {
    this.#ticket = ticket;
  }

  get signal(): AbortSignal {
    return this.#ticket.signal;
  }
}
