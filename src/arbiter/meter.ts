import type { Clock, Logger } from "../core/mod.ts";
import { durationHistogram, upDownCounter } from "../telemetry/mod.ts";
import type { Outcome, Place } from "./states.ts";

const inHand = upDownCounter("keelson.arbiter.requests", {
  description: "Requests that are arriving, waiting or running",
});
const waitTime = durationHistogram("keelson.arbiter.wait.duration", {
  description: "Time from a request's arrival to the start of its work",
});
const workTime = durationHistogram("keelson.arbiter.work.duration", {
  description: "Time spent in a request's work and finalize",
});
const totalTime = durationHistogram("keelson.arbiter.request.duration", {
  description: "Time from a request's arrival to its end",
});

interface Observers {
  readonly name: string;
  readonly clock: Clock;
  readonly logger?: Logger;
}

/** The metrics and the log line of one request. */
export class Meter {
  readonly #observers: Observers;
  readonly #key: unknown;
  readonly #arrivedAtMs: number;
  /** Fixed on arrival, so that an SDK installed midway never sees a fall without its rise. */
  readonly #counts = inHand.enabled;
  #startedAtMs: number | undefined;
  #place: Place = "gone";

  /** Gives none when nobody is listening. */
  static start(observers: Observers, key: unknown): Meter | undefined {
    return observers.logger || inHand.enabled ? new Meter(observers, key) : undefined;
  }

  private constructor(observers: Observers, key: unknown) {
    this.#observers = observers;
    // An object that serves as a key may hold anything.
    this.#key = Object(key) !== key || Array.isArray(key) ? key : undefined;
    this.#arrivedAtMs = observers.clock.monotonic();
  }

  move(to: Place): void {
    if (!this.#counts) return;
    const arbiter = this.#observers.name;
    if (this.#place !== "gone") inHand.add(-1, { arbiter, state: this.#place });
    if (to !== "gone") inHand.add(1, { arbiter, state: to });
    this.#place = to;
  }

  startWork(): void {
    const { name: arbiter, clock } = this.#observers;
    this.#startedAtMs = clock.monotonic();
    waitTime.record(this.#startedAtMs - this.#arrivedAtMs, { arbiter });
  }

  end(outcome: Outcome, error?: unknown): void {
    const { name: arbiter, clock, logger } = this.#observers;
    const nowMs = clock.monotonic();
    const latencyMs = nowMs - this.#arrivedAtMs;
    const attributes = { arbiter, outcome };
    totalTime.record(latencyMs, attributes);
    if (this.#startedAtMs !== undefined) workTime.record(nowMs - this.#startedAtMs, attributes);
    const level = outcome === "failed" || outcome === "refused" ? "warn" : "debug";
    logger?.[level](`request ${outcome}`, { arbiter, key: this.#key, latencyMs, error });
  }
}
