import {
  activeSimulation,
  checkInteger,
  checkNumber,
  checkOptions,
  type Duration,
  formatDuration,
  Heap,
  parseDuration,
  watchSubtle,
} from "../internal/mod.ts";
import {
  type Clock,
  repeatOn,
  sleepOn,
  type SleepOptions,
  type Timer,
  type TimerOptions,
} from "./clock.ts";
import { KeelsonError } from "./errors.ts";
import { ClockTurns } from "./turns.ts";

/** Options for {@linkcode SimulatedClock}. */
export interface SimulatedClockOptions {
  /** The wall time to start from. Default: 2026-01-01T00:00:00Z. */
  start?: number | Date;
  /** Timers that may fire without time moving before that counts as a loop. Default: 1,000,000. */
  maxTimersPerInstant?: number;
}

/** Options for {@linkcode SimulatedClock.run}. */
export interface SimulatedRunOptions {
  /** Simulated time after which unfinished work counts as stuck. Default: `"365d"`. */
  limit?: Duration;
}

interface Pending {
  dueMs: number;
  order: number;
  background: boolean;
  callback: () => void;
  heapIndex: number;
}

/** Request bodies and streams can need several turns of the real event loop to settle. */
const TURNS_BEFORE_STUCK = 20;

/** Added to the order of a timer that must fire after all others of its instant. */
const LAST = 2 ** 52;

function epochMs(name: string, time: number | Date): number {
  return checkNumber(name, time instanceof Date ? time.getTime() : time);
}

/**
 * A clock that moves only when told to. Timers fire in order of due time, and ties in the order
 * they were made, so a run is the same every time.
 *
 * @example An hour passes at once
 * ```ts
 * import assert from "node:assert/strict";
 * import { SimulatedClock } from "@keelson/kit/core";
 *
 * const clock = new SimulatedClock();
 * await clock.run(() => clock.sleep("1h"));
 * assert.deepEqual(clock.monotonic(), 3_600_000);
 * ```
 */
export class SimulatedClock implements Clock {
  readonly #timers = new Heap<Pending>((a, b) =>
    a.dueMs < b.dueMs || (a.dueMs === b.dueMs && a.order < b.order)
  );
  readonly #turns = new ClockTurns();
  readonly #maxTimersPerInstant: number;
  #originMs: number;
  #elapsedMs = 0;
  #made = 0;
  #foreground = 0;
  #firedThisInstant = 0;

  /** Makes a clock that stands still at `options.start`. */
  constructor(options: SimulatedClockOptions = {}) {
    const { start = Date.UTC(2026, 0, 1), maxTimersPerInstant = 1_000_000 } = checkOptions(
      "SimulatedClock",
      options,
      ["start", "maxTimersPerInstant"],
    );
    this.#originMs = epochMs("start", start);
    this.#maxTimersPerInstant = checkInteger("maxTimersPerInstant", maxTimersPerInstant, {
      min: 1,
    });
  }

  /** How many timers are waiting, background ones included. */
  get pending(): number {
    return this.#timers.size;
  }

  /** The simulated wall time, in whole milliseconds like `Date.now()`. */
  now(): number {
    return Math.floor(this.#originMs + this.#elapsedMs);
  }

  /** Simulated milliseconds since the clock was made. */
  monotonic(): number {
    return this.#elapsedMs;
  }

  /** Calls `callback` once the clock has moved on by `delay`. */
  after(delay: Duration, callback: () => void, options?: TimerOptions): Timer {
    const delayMs = parseDuration(delay, "delay");
    return this.#schedule(delayMs, this.#made++, callback, options?.background === true);
  }

  /** Calls `callback` each time the clock moves on by `interval`. */
  every(interval: Duration, callback: () => void, options?: TimerOptions): Timer {
    return repeatOn(this, interval, callback, options);
  }

  /** Resolves once the clock has moved on by `delay`. */
  sleep(delay: Duration, options?: SleepOptions): Promise<void> {
    return sleepOn(this, delay, options);
  }

  /** Steps the wall time, as a time daemon would. Timers and `monotonic()` are not affected. */
  set(time: number | Date): void {
    this.#originMs = epochMs("time", time) - this.#elapsedMs;
  }

  /** Moves time on, firing due timers in order and letting promises settle after each. */
  async advance(duration: Duration): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const arrival = this.#schedule(parseDuration(duration), LAST + this.#made++, resolve, false);
    try {
      await this.#drive(promise, Infinity);
    } finally {
      arrival.cancel();
    }
  }

  /** Moves time on and fires due timers, without waiting for promises. For synchronous code. */
  advanceSync(duration: Duration): void {
    const targetMs = this.#elapsedMs + parseDuration(duration);
    while (this.#fireNext(targetMs));
    this.#moveTo(targetMs);
  }

  /** Keeps time still until real I/O, such as a query to a server, has settled. Returns `work`. */
  hold<Value>(work: Promise<Value>): Promise<Value> {
    this.#turns.hold(work);
    return work;
  }

  /**
   * Takes a place in line, and returns a function that waits at that place until all other work of
   * the instant has come to rest. Await it after work that takes more ticks on one runtime than on
   * another, such as reading a body, and what follows runs in the same order everywhere.
   */
  reserveTurn(): () => Promise<void> {
    const place = this.#made++;
    return () => this.#turns.wait(place);
  }

  /**
   * Jumps from timer to timer until `work` settles. Rejects with the code `SIMULATION_STUCK` when
   * nothing is left that could wake it, or at `options.limit`. The work may itself call `run` or
   * `advance`.
   */
  async run<Value>(
    work: Promise<Value> | (() => Value | Promise<Value>),
    options: SimulatedRunOptions = {},
  ): Promise<Value> {
    return await this.#drive(work, parseDuration(options.limit ?? "365d", "limit"));
  }

  /**
   * Like `hold`, and what follows `work` runs in the order of the calls, whichever really ends
   * first. The work must wait for nothing of this clock's.
   */
  protected absorb<Value>(work: Promise<Value>): Promise<Value> {
    return this.#turns.absorb(this.#made++, work);
  }

  #schedule(delayMs: number, order: number, callback: () => void, background: boolean): Timer {
    const timer = { dueMs: this.#elapsedMs + delayMs, order, background, callback, heapIndex: -1 };
    this.#timers.push(timer);
    if (!background) this.#foreground++;
    return { cancel: () => this.#remove(timer) };
  }

  async #drive<Value>(
    work: Promise<Value> | (() => Value | Promise<Value>),
    limitMs: number,
  ): Promise<Value> {
    const deadlineMs = this.#elapsedMs + limitMs;
    const driver = this.#turns.enter();
    // A run of a Simulation knows which calls are its own, and watches for itself.
    const unwatch = activeSimulation() ? undefined : watchSubtle((work) => this.absorb(work));
    try {
      const result = Promise.resolve(typeof work === "function" ? work() : work);
      let settled = false;
      const markSettled = (): boolean => settled = true;
      const ended = result.then(markSettled, markSettled);

      for (let idleTurns = 0; idleTurns < TURNS_BEFORE_STUCK;) {
        await this.#turns.settle(driver);
        while (!settled && this.#turns.driver !== driver) {
          await Promise.race([this.#turns.driver, ended]);
          if (this.#turns.driver === driver) await this.#turns.settle(driver);
          idleTurns = 0;
        }
        if (settled) return result;
        idleTurns = this.#foreground > 0 && this.#fireNext(deadlineMs) ? 0 : idleTurns + 1;
        if (idleTurns > 0) this.#turns.slowDown();
      }
    } finally {
      unwatch?.();
      this.#turns.leave(driver);
    }
    throw new KeelsonError(
      "SIMULATION_STUCK",
      this.#foreground > 0
        ? `The work did not finish in ${formatDuration(limitMs)} of simulated time`
        : "The work waits for something that no timer will bring: a deadlock, or real I/O outside hold()",
    );
  }

  #fireNext(untilMs: number): boolean {
    const timer = this.#timers.peek();
    if (timer === undefined || timer.dueMs > untilMs) return false;
    this.#moveTo(timer.dueMs);
    if (++this.#firedThisInstant > this.#maxTimersPerInstant) {
      throw new KeelsonError(
        "SIMULATION_STUCK",
        `More than ${this.#maxTimersPerInstant} timers fired without time moving`,
      );
    }
    this.#remove(timer);
    timer.callback();
    return true;
  }

  #moveTo(elapsedMs: number): void {
    if (elapsedMs <= this.#elapsedMs) return;
    this.#elapsedMs = elapsedMs;
    this.#firedThisInstant = 0;
  }

  #remove(timer: Pending): void {
    if (timer.heapIndex >= 0 && !timer.background) this.#foreground--;
    this.#timers.remove(timer);
  }
}
