import type { Clock, Timer } from "../../core/mod.ts";
import type { Arrivals, Shard } from "./arrivals.ts";
import type { OperationTally, Recorder } from "./recorder.ts";
import {
  diagnose,
  diagnoseStatus,
  type Diagnosis,
  drain,
  type Scenario,
  type ScenarioOutcome,
  statusOf,
} from "./scenario.ts";

export interface PacerOptions {
  arrivals: Arrivals;
  scenario: Scenario;
  operation?: OperationTally;
  maxConcurrency: number;
  maxWaitMs: number;
  shard?: Shard;
  recorder: Recorder;
  clock: Clock;
  /** The start of the run, on the monotonic clock. */
  originMs: number;
  signal: AbortSignal;
  /** Called when the last arrival has gone, and again when the last call has ended. */
  onChange(): void;
}

/** Room for one call. Slots are reused with their callbacks, so a call allocates next to nothing. */
interface Slot {
  busy: boolean;
  dueMs: number;
  sentMs: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Sums of fractions can leave a timer a hair short of the moment it was set for. */
const ROUNDING_MS = 0.001;
/** How long sending may keep timers, and with them I/O and signals, waiting. */
const TURN_MS = 50;
/** With a slot free, an arrival is still sent this late, however short `maxWait` is. */
const GRACE_MS = 1000;

/**
 * Sends arrivals at their planned times, whatever became of the earlier ones. There is no queue to
 * grow: arrivals that wait are just those that the schedule has not yet been asked for.
 */
export class Pacer {
  readonly #options: PacerOptions;
  readonly #slots: Slot[] = [];
  readonly #free: Slot[] = [];
  #active = 0;
  #dueMs: number;
  #iteration: number;
  #timer: Timer | undefined;
  #wakeMs = 0;
  /** The last moment at which every slot was taken. */
  #fullAtMs = -1;

  constructor(options: PacerOptions) {
    this.#options = options;
    this.#dueMs = options.arrivals.next();
    this.#iteration = (options.shard?.index ?? 1) - 1;
  }

  get sending(): boolean {
    return this.#dueMs < Infinity;
  }

  start(): void {
    this.#pump(this.#now());
  }

  /** Sends no more. Arrivals that were waiting are dropped. */
  stop(): void {
    const { recorder, operation, maxConcurrency } = this.#options;
    // One that was only waiting for the next timer belongs to the time after the stop.
    const untilMs = this.#now() - (this.#active < maxConcurrency ? TURN_MS : 0);
    for (; this.#dueMs <= untilMs; this.#advance()) recorder.dropped(this.#dueMs, operation);
    this.#dueMs = Infinity;
    this.#timer?.cancel();
  }

  /** Counts the calls in flight as failed, with the time that they have taken so far. */
  abandon(reason: unknown): void {
    for (const slot of this.#slots) slot.reject(reason);
  }

  #now(): number {
    return this.#options.clock.monotonic() - this.#options.originMs;
  }

  #advance(): void {
    this.#dueMs = this.#options.arrivals.next();
    this.#iteration += this.#options.shard?.count ?? 1;
  }

  readonly #wake = (): void => {
    const nowMs = this.#now();
    this.#timer = undefined;
    this.#options.recorder.woke(this.#wakeMs, nowMs);
    this.#wakeMs = nowMs;
    this.#pump(nowMs);
  };

  #pump(nowMs: number): void {
    const { maxConcurrency, maxWaitMs, recorder, operation } = this.#options;
    while (this.#dueMs <= nowMs + ROUNDING_MS && nowMs < this.#wakeMs + TURN_MS) {
      const dueMs = this.#dueMs;
      const full = this.#active >= maxConcurrency;
      const expired = nowMs + ROUNDING_MS - dueMs >= maxWaitMs;
      if (full && !expired) break;
      const iteration = this.#iteration;
      this.#advance();
      if (full || (expired && nowMs - dueMs > GRACE_MS)) recorder.dropped(dueMs, operation);
      else {
        this.#send(dueMs, nowMs, iteration);
        // Only the next send needs the time again.
        if (this.#active < maxConcurrency) nowMs = this.#now();
      }
    }
    this.#arm(nowMs);
  }

  #arm(nowMs: number): void {
    const { maxConcurrency, maxWaitMs, clock, onChange } = this.#options;
    if (!this.sending) {
      this.#timer?.cancel();
      return onChange();
    }
    const blocked = this.#active >= maxConcurrency && this.#dueMs <= nowMs + ROUNDING_MS;
    const wakeMs = blocked
      ? Math.min(this.#dueMs + maxWaitMs, nowMs + TURN_MS)
      // Time spent waiting for a slot is not the timer's lateness.
      : Math.max(this.#dueMs, this.#fullAtMs);
    if (this.#timer !== undefined && this.#wakeMs <= wakeMs) return;
    this.#timer?.cancel();
    this.#wakeMs = wakeMs;
    this.#timer = clock.after(Math.max(wakeMs - nowMs, 0), this.#wake);
  }

  #send(dueMs: number, nowMs: number, iteration: number): void {
    const { scenario, signal, recorder } = this.#options;
    const slot = this.#free.pop() ?? this.#newSlot();
    slot.busy = true;
    slot.dueMs = dueMs;
    slot.sentMs = nowMs;
    this.#active++;
    recorder.sent(dueMs, dueMs + ROUNDING_MS < this.#fullAtMs);
    try {
      Promise.resolve(scenario({ signal, iteration })).then(slot.resolve, slot.reject);
    } catch (error) {
      queueMicrotask(() => slot.reject(error));
    }
  }

  #newSlot(): Slot {
    const slot: Slot = {
      busy: false,
      dueMs: 0,
      sentMs: 0,
      resolve: (value) => {
        if (typeof value === "object" && value instanceof Response) {
          return void drain(value).then(slot.resolve, slot.reject);
        }
        const status = statusOf(value);
        const ownMs = typeof value === "object"
          ? (value as ScenarioOutcome)?.durationMs
          : undefined;
        this.#end(slot, status >= 400 ? diagnoseStatus(status) : status, ownMs);
      },
      reject: (error) => this.#end(slot, diagnose(error), undefined),
    };
    this.#slots.push(slot);
    return slot;
  }

  #end(slot: Slot, outcome: number | Diagnosis, ownMs: unknown): void {
    if (!slot.busy) return;
    const { maxConcurrency, recorder, operation } = this.#options;
    const nowMs = this.#now();
    const usable = typeof ownMs === "number" && ownMs > 0 && ownMs < 2 ** 40;
    const serviceMs = usable ? ownMs : nowMs - slot.sentMs;
    slot.busy = false;
    this.#free.push(slot);
    if (this.#active-- === maxConcurrency) this.#fullAtMs = nowMs;
    recorder.ended(slot.dueMs, nowMs, serviceMs, outcome, operation);
    this.#pump(nowMs);
  }
}
