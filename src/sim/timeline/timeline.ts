import type { Clock } from "../../core/mod.ts";

/** One thing that happened in a run. */
export interface TimelineEvent {
  /** What kind of thing. A `note` is a value of `sim.observe`, or an error that was let pass. */
  kind: "step" | "request" | "store" | "queue" | "sql" | "node" | "note" | "failure";
  /** When it began, in simulated milliseconds. */
  atMs: number;
  /** When a step or a request ended. */
  endMs?: number;
  /** The node that did it, or `"steps"`. */
  lane: string;
  /** The host that a request went to. */
  to?: string;
  /** The step that set it off. Start-up, checks and background work have none. */
  step?: number;
  /** The operation's name, the method and URL, the call or the statement. */
  text: string;
  /** A request's headers, with credentials hidden. */
  headers?: string;
  /** A request's body, or a call's arguments. */
  sent?: string;
  /** What came of it. */
  result?: string;
  /** The fault that hit it, such as `"reply lost"`. */
  fault?: string;
}

/** The latest events of a run. */
export class Timeline {
  readonly #clock: Clock;
  readonly #limit: number;
  #events: TimelineEvent[] = [];
  #frozen = false;

  constructor(clock: Clock, limit: number) {
    this.#clock = clock;
    this.#limit = limit;
  }

  get events(): TimelineEvent[] {
    return this.#events.slice(-this.#limit);
  }

  /** Gives the event, for its result to be filled in later. */
  add(fields: Omit<TimelineEvent, "atMs">): TimelineEvent {
    const event = Object.assign(fields, { atMs: this.#clock.monotonic() });
    if (this.#frozen) return event;
    if (this.#events.push(event) >= 2 * this.#limit) this.#events = this.events;
    // What follows a failure would only push out what led to it.
    this.#frozen = event.kind === "failure";
    return event;
  }
}
