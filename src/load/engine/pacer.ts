import type { Timer } from "../../core/mod.ts";
import type { Arrivals } from "./arrivals.ts";
import { Calls, type Driver, type Picker, TURN_MS } from "./calls.ts";
import type { Stage } from "./journey.ts";

/** Sums of fractions can leave a timer a hair short of the moment it was set for. */
const ROUNDING_MS = 0.001;
/** With a slot free, an arrival is still sent this late, however short `maxWait` is. */
const GRACE_MS = 1000;

/**
 * The open model: sends arrivals at their planned times, whatever became of the earlier ones. There
 * is no queue to grow: arrivals that wait are just those that the schedule has not been asked for.
 */
export class Pacer implements Driver {
  readonly calls: Calls;
  readonly #stage: Stage;
  readonly #arrivals: Arrivals;
  readonly #pick: Picker;
  readonly #onChange: () => void;
  readonly #stride: number;
  #dueMs: number;
  #iteration: number;
  #timer: Timer | undefined;
  #wakeMs = 0;
  /** The last moment at which every slot was taken. */
  #fullAtMs = -1;

  /** `onChange` is called when the last arrival has gone, and as each call ends after that. */
  constructor(stage: Stage, arrivals: Arrivals, pick: Picker, onChange: () => void) {
    const { shard, firstIteration, maxConcurrency } = stage.settings;
    this.#stage = stage;
    this.#arrivals = arrivals;
    this.#pick = pick;
    this.#onChange = onChange;
    this.#stride = shard?.count ?? 1;
    this.#dueMs = arrivals.next();
    this.#iteration = firstIteration + (shard?.index ?? 1) - 1;
    this.calls = new Calls(stage, (nowMs) => {
      if (this.calls.active + 1 === maxConcurrency) this.#fullAtMs = nowMs;
      this.#pump(nowMs);
    });
  }

  get sending(): boolean {
    return this.#dueMs < Infinity;
  }

  start(): void {
    this.#pump(this.#stage.now());
  }

  /** Arrivals that were waiting are dropped. */
  stop(): void {
    const { recorder, settings, now } = this.#stage;
    // One that was only waiting for the next timer belongs to the time after the stop.
    const untilMs = now() - (this.calls.active < settings.maxConcurrency ? TURN_MS : 0);
    for (; this.#dueMs <= untilMs; this.#advance()) {
      recorder.dropped(this.#dueMs, this.#pick(this.#iteration).part);
    }
    this.#dueMs = Infinity;
    this.#timer?.cancel();
  }

  #advance(): void {
    this.#dueMs = this.#arrivals.next();
    this.#iteration += this.#stride;
  }

  readonly #wake = (): void => {
    const nowMs = this.#stage.now();
    this.#timer = undefined;
    this.#stage.recorder.woke(this.#wakeMs, nowMs);
    this.#wakeMs = nowMs;
    this.#pump(nowMs);
  };

  #pump(nowMs: number): void {
    const { recorder, now, settings: { maxConcurrency, maxWaitMs } } = this.#stage;
    const { calls } = this;
    while (this.#dueMs <= nowMs + ROUNDING_MS && nowMs < this.#wakeMs + TURN_MS) {
      const dueMs = this.#dueMs;
      const full = calls.active >= maxConcurrency;
      const expired = nowMs + ROUNDING_MS - dueMs >= maxWaitMs;
      if (full && !expired) break;
      const iteration = this.#iteration;
      const work = this.#pick(iteration);
      this.#advance();
      if (full || (expired && nowMs - dueMs > GRACE_MS)) recorder.dropped(dueMs, work.part);
      else {
        calls.send(work, iteration, dueMs, nowMs, dueMs + ROUNDING_MS < this.#fullAtMs);
        // Only the next send needs the time again.
        if (calls.active < maxConcurrency) nowMs = now();
      }
    }
    this.#arm(nowMs);
  }

  #arm(nowMs: number): void {
    const { maxConcurrency, maxWaitMs, clock } = this.#stage.settings;
    if (!this.sending) {
      this.#timer?.cancel();
      return this.#onChange();
    }
    const blocked = this.calls.active >= maxConcurrency && this.#dueMs <= nowMs + ROUNDING_MS;
    const wakeMs = blocked
      ? Math.min(this.#dueMs + maxWaitMs, nowMs + TURN_MS)
      // Time spent waiting for a slot is not the timer's lateness.
      : Math.max(this.#dueMs, this.#fullAtMs);
    if (this.#timer !== undefined && this.#wakeMs <= wakeMs) return;
    this.#timer?.cancel();
    this.#wakeMs = wakeMs;
    this.#timer = clock.after(Math.max(wakeMs - nowMs, 0), this.#wake);
  }
}
