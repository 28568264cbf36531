import { SimulatedClock, type Timer } from "../../core/mod.ts";
import { discard } from "./body.ts";
import type { Fate } from "./conditions.ts";
import { ConnectionReset, networkError, THIS_RUNTIME } from "./errors.ts";
import { type Answer, answer, type Server } from "./handler.ts";
import type { Outages } from "./outages.ts";
import type { Outgoing } from "./outgoing.ts";

/** How an exchange ended for its caller. */
export type ExchangeOutcome = "answered" | "dropped" | "lost" | "outage" | "timeout" | "aborted";

/** The end of an exchange: a response, or the error to reject with. */
export interface Ending extends Partial<Answer> {
  outcome: ExchangeOutcome;
  /** Hears what the caller reads of the body. */
  onRead?(value: unknown): void;
}

/** The far end of an exchange. */
export interface Destination {
  server: Server;
  outages: Pick<Outages, "current">;
}

/** A request as it leaves, with the hooks by which a run follows it. */
export interface Trip {
  to: Destination;
  outgoing: Outgoing;
  fate: Fate;
  /** Decides when, within its instant, a message that has arrived is delivered. */
  deliver?(arrive: () => void): void;
  /** Hears what the handler answered, even if the caller never will. */
  onAnswer?(answer: Answer): void;
  onEnd?(ending: Ending): void;
}

const REAL_TURNS = 20;
const { setImmediate } = globalThis as { setImmediate?(run: () => void): unknown };

/** Node reads a Blob in real turns. Only some are given: a stream may be waiting for the clock. */
async function briefly(reading: Promise<unknown>): Promise<void> {
  let read = false;
  reading.catch(() => {}).then(() => read = true);
  for (let turn = 0; setImmediate && !read && turn < REAL_TURNS; turn++) {
    await new Promise<void>((resolve) => setImmediate(resolve));
  }
}

/** One request and its reply. Each leg is a timer, so whatever it wakes has a turn to itself. */
export class Exchange {
  readonly #clock: SimulatedClock;
  readonly #trip: Trip;
  readonly #to: Destination;
  readonly #outgoing: Outgoing;
  readonly #fate: Fate;
  readonly #onEnd: (ending: Ending) => void;
  readonly #connection = new AbortController();
  readonly #deadline: Timer;
  /** Why nothing will have come, if the deadline passes. */
  #silence: ExchangeOutcome = "timeout";
  #ended = false;

  constructor(clock: SimulatedClock, trip: Trip, onEnd: (ending: Ending) => void) {
    const { to, outgoing, fate } = this.#trip = trip;
    this.#clock = clock;
    this.#to = to;
    this.#outgoing = outgoing;
    this.#fate = fate;
    this.#onEnd = onEnd;
    outgoing.signal?.addEventListener("abort", this);
    if (THIS_RUNTIME === "node" && outgoing.body instanceof Promise) {
      // The base method, which does not let paused calls go on.
      SimulatedClock.prototype.hold.call(clock, briefly(outgoing.body));
    }
    this.#deadline = clock.after(fate.timeoutMs, () => {
      const reason = `no reply from ${outgoing.url.host} in ${fate.timeoutMs} ms`;
      this.#hangUp({ outcome: this.#silence, error: networkError("ETIMEDOUT", reason) });
    });
    if (fate.dropped) this.#silence = "dropped";
    else {
      this.#travel(fate.outMs, () => this.#arrive());
      if (fate.duplicateMs !== undefined) this.#travel(fate.duplicateMs, () => this.#arriveAgain());
    }
  }

  /** Hears the caller's signal. */
  handleEvent(): void {
    this.#hangUp({ outcome: "aborted", error: this.#outgoing.signal!.reason });
  }

  #travel(delayMs: number, arrive: () => void): void {
    const { deliver } = this.#trip;
    this.#clock.after(delayMs, deliver ? () => deliver(arrive) : arrive);
  }

  async #arrive(): Promise<void> {
    if (this.#meetsOutage("ECONNREFUSED")) return;
    let answered: Answer;
    try {
      answered = await this.#handle();
    } catch (error) {
      return this.#sendBack({ outcome: "aborted", error });
    }
    if (answered.error instanceof ConnectionReset) {
      const error = networkError("ECONNRESET", answered.error.message);
      return this.#sendBack({ outcome: "outage", error });
    }
    this.#trip.onAnswer?.(answered);
    if (this.#meetsOutage("ECONNRESET")) return discard(answered.response);
    if (!this.#fate.replyLost) return this.#sendBack({ outcome: "answered", ...answered });
    this.#silence = "lost";
    discard(answered.response);
  }

  #arriveAgain(): void {
    if (this.#to.outages.current() !== undefined) return;
    // The first copy reports a body that cannot be read.
    this.#handle().then((answered) => {
      if (!(answered.error instanceof ConnectionReset)) this.#trip.onAnswer?.(answered);
      discard(answered.response);
    }, () => {});
  }

  /** Rejects only if the caller's own body fails. */
  async #handle(): Promise<Answer> {
    const { body } = this.#outgoing;
    const whole = body instanceof Promise ? await body.finally(this.#clock.reserveTurn()) : body;
    return answer(this.#to.server, this.#outgoing, whole, this.#connection, this.#clock);
  }

  #meetsOutage(code: "ECONNREFUSED" | "ECONNRESET"): boolean {
    const mode = this.#to.outages.current();
    if (mode === "hang") this.#silence = "outage";
    if (mode === "unavailable") {
      const response = new Response("Service Unavailable", { status: 503 });
      this.#sendBack({ outcome: "outage", response });
    }
    if (mode === "refuse") {
      const error = networkError(code, `${this.#outgoing.url.host} is down (${code})`);
      this.#sendBack({ outcome: "outage", error });
    }
    return mode !== undefined;
  }

  #sendBack(ending: Ending): void {
    this.#travel(this.#fate.backMs, () => {
      if (!this.#ended) this.#end(ending);
      else if (ending.response) discard(ending.response);
    });
  }

  /** A request that has left cannot be called back. The server learns later that nobody waits. */
  #hangUp(ending: Ending): void {
    this.#clock.after(this.#fate.outMs, () => this.#connection.abort(), { background: true });
    this.#end(ending);
  }

  #end(ending: Ending): void {
    this.#ended = true;
    this.#deadline.cancel();
    this.#outgoing.signal?.removeEventListener("abort", this);
    this.#trip.onEnd?.(ending);
    this.#onEnd(ending);
  }
}
