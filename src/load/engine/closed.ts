import type { Duration, Timer } from "../../core/mod.ts";
import { checkInteger, checkOptions, parsePositiveDuration } from "../../internal/mod.ts";
import type { Shard } from "./arrivals.ts";
import { Calls, type Driver, type Picker, TURN_MS } from "./calls.ts";
import type { Stage } from "./journey.ts";
import { MAX_CONCURRENCY } from "./settings.ts";

/** The closed model: each connection sends when it has its last reply, until either limit. */
export interface ClosedModel {
  /** How many calls are in flight at all times. Shards divide them. */
  connections: number;
  /** How many calls to make in all. */
  requests?: number;
  /** How long to go on sending. */
  duration?: Duration;
}

/** A checked closed model. A limit that was not given is `Infinity`. */
export interface Closed {
  connections: number;
  requests: number;
  durationMs: number;
}

const BEAT_MS = 20;
/** On a simulated clock, calls that take no time would otherwise never reach the next beat. */
const MAX_CALLS_IN_AN_INSTANT = 10_000;

export function checkClosed(closed: ClosedModel, shard?: Shard): Closed {
  checkOptions("closed", closed, ["connections", "requests", "duration"]);
  const { requests, duration } = closed;
  const bounds = { min: 1, max: MAX_CONCURRENCY };
  const connections = checkInteger("closed.connections", closed.connections, bounds);
  if (requests === undefined && duration === undefined) {
    throw new TypeError("closed needs requests or a duration, or it would never end");
  }
  if (shard && connections < shard.count) {
    throw new RangeError(
      `closed.connections must be at least one for each of ${shard.count} shards`,
    );
  }
  return {
    connections,
    requests: requests === undefined
      ? Infinity
      : checkInteger("closed.requests", requests, { min: 1 }),
    durationMs: duration === undefined
      ? Infinity
      : parsePositiveDuration(duration, "closed.duration"),
  };
}

/** Keeps a fixed number of calls in flight. */
export class ClosedLoop implements Driver {
  readonly calls: Calls;
  sending = true;
  readonly #stage: Stage;
  readonly #closed: Closed;
  readonly #pick: Picker;
  readonly #onChange: () => void;
  readonly #connections: number;
  readonly #stride: number;
  #made: number;
  #timer: Timer | undefined;
  #beatMs = 0;
  #instantMs = 0;
  #callsInInstant = 0;

  constructor(stage: Stage, closed: Closed, pick: Picker, onChange: () => void) {
    const { index, count } = stage.settings.shard ?? { index: 1, count: 1 };
    this.#stage = stage;
    this.#closed = closed;
    this.#pick = pick;
    this.#onChange = onChange;
    this.#connections = Math.ceil((closed.connections - index + 1) / count);
    this.#stride = count;
    this.#made = index - 1;
    this.calls = new Calls(stage, (nowMs) => this.#pump(nowMs));
  }

  /** Also each beat, which shows that timers still get their turn. */
  readonly start = (): void => {
    const { now, recorder, settings } = this.#stage;
    const nowMs = now();
    if (this.#timer !== undefined) recorder.woke(this.#beatMs + BEAT_MS, nowMs);
    this.#beatMs = nowMs;
    this.#timer = settings.clock.after(BEAT_MS, this.start);
    this.#pump(nowMs);
  };

  stop(): void {
    this.sending = false;
    this.#timer?.cancel();
  }

  #pump(nowMs: number): void {
    const { requests, durationMs } = this.#closed;
    const { calls } = this;
    while (this.sending) {
      if (this.#made >= requests || nowMs >= durationMs) this.stop();
      else if (calls.active >= this.#connections || !this.#maySend(nowMs)) return;
      else {
        const iteration = this.#stage.settings.firstIteration + this.#made;
        this.#made += this.#stride;
        calls.send(this.#pick(iteration), iteration, nowMs, nowMs, false);
        if (calls.active < this.#connections) nowMs = this.#stage.now();
      }
    }
    this.#onChange();
  }

  /** Calls that wait for nothing chain through microtasks, so now and then they must give way. */
  #maySend(nowMs: number): boolean {
    if (nowMs !== this.#instantMs) this.#callsInInstant = 0;
    this.#instantMs = nowMs;
    return nowMs < this.#beatMs + TURN_MS && ++this.#callsInInstant <= MAX_CALLS_IN_AN_INSTANT;
  }
}
