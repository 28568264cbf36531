import { Histogram } from "../../histogram/mod.ts";
import type { Diagnosis } from "./scenario.ts";
import { Timeline } from "../report/timeline.ts";
import { addCause, addCount, type Counts, distributionOf, type Totals } from "../report/totals.ts";

export const INTERVAL_MS = 1000;
/** Timers are a millisecond or two late on an idle machine. */
const LATE_MS = 10;

/** The running figures of one operation of a module. */
export class OperationTally {
  failed = 0;
  dropped = 0;
  readonly latency = new Histogram();
  readonly timing = new Histogram();
}

function toMicros(ms: number): number {
  return ms > 0 ? Math.round(ms * 1000) : 0;
}

/** Keeps the figures of a run. All times are milliseconds from its start. */
export class Recorder {
  readonly counts: Counts = {
    scheduled: 0,
    total: 0,
    failed: 0,
    dropped: 0,
    queued: 0,
    maxActive: 0,
  };
  active = 0;
  readonly #generator = { late_ms: 0, max_lag_ms: 0, cpu_share: 0, starved: 0, fetch_limit: 0 };
  readonly #statuses = new Map<number, number>();
  readonly #errors = new Map<string, number>();
  readonly #causes = new Map<string, number>();
  readonly #timeline = new Timeline(INTERVAL_MS);
  readonly #latency = new Histogram();
  readonly #serviceTime = new Histogram();
  readonly #onInterval: (startMs: number, endMs: number, latency: Histogram) => void;
  /** A latency is recorded once, here, and reaches the other histograms a second at a time. */
  #interval = new Histogram();
  #intervalStartMs = 0;
  #wokeAtMs = 0;

  constructor(onInterval: (startMs: number, endMs: number, latency: Histogram) => void) {
    this.#onInterval = onInterval;
  }

  sent(dueMs: number, queued: boolean): void {
    this.#scheduled(dueMs);
    if (queued) this.counts.queued++;
    if (++this.active > this.counts.maxActive) this.counts.maxActive = this.active;
  }

  dropped(dueMs: number, operation?: OperationTally): void {
    this.#scheduled(dueMs);
    this.#lost(dueMs, operation);
  }

  ended(
    dueMs: number,
    nowMs: number,
    serviceMs: number,
    outcome: number | Diagnosis,
    operation?: OperationTally,
  ): void {
    this.advance(nowMs);
    this.active--;
    const ok = typeof outcome === "number";
    if (!ok && outcome.starved) {
      this.#generator.starved++;
      return this.#lost(dueMs, operation);
    }
    const latency = toMicros(nowMs - dueMs);
    this.counts.total++;
    this.#interval.record(latency);
    this.#serviceTime.record(toMicros(serviceMs));
    operation?.latency.record(latency);
    const status = ok ? outcome : outcome.status;
    if (status !== 0) addCount(this.#statuses, status);
    if (ok) return operation?.timing.record(toMicros(serviceMs));

    this.counts.failed++;
    this.#timeline.at(nowMs).failed++;
    if (operation) operation.failed++;
    addCount(this.#errors, outcome.category);
    addCause(this.#causes, outcome.cause);
  }

  /** Notes that a timer meant for `wantedMs` fired at `nowMs`. */
  woke(wantedMs: number, nowMs: number): void {
    const generator = this.#generator;
    const lagMs = nowMs - wantedMs;
    generator.max_lag_ms = Math.max(generator.max_lag_ms, lagMs);
    // One stall makes the timers of all operations late, and is counted once.
    if (lagMs > LATE_MS) generator.late_ms += nowMs - Math.max(wantedMs, this.#wokeAtMs);
    this.#wokeAtMs = nowMs;
  }

  /** Closes the intervals that are over. */
  advance(nowMs: number): void {
    while (nowMs >= this.#intervalStartMs + INTERVAL_MS) {
      this.#closeInterval(this.#intervalStartMs + INTERVAL_MS);
    }
  }

  /** Closes the last interval, however short. */
  finish(nowMs: number): void {
    this.advance(nowMs);
    if (this.#interval.count > 0) this.#closeInterval(nowMs);
  }

  /** The figures so far. Latency covers the intervals that are closed. */
  totals(): Totals {
    const { late_ms, max_lag_ms } = this.#generator;
    return {
      counts: this.counts,
      latency: distributionOf(this.#latency),
      serviceTime: distributionOf(this.#serviceTime),
      statuses: this.#statuses,
      errors: this.#errors,
      causes: this.#causes,
      generator: {
        ...this.#generator,
        late_ms: Math.round(late_ms),
        max_lag_ms: toMicros(max_lag_ms) / 1000,
      },
      timeline: this.#timeline,
    };
  }

  #scheduled(dueMs: number): void {
    this.counts.scheduled++;
    this.#timeline.at(dueMs).scheduled++;
  }

  #lost(dueMs: number, operation: OperationTally | undefined): void {
    this.counts.dropped++;
    this.#timeline.at(dueMs).dropped++;
    if (operation) operation.dropped++;
  }

  #closeInterval(endMs: number): void {
    const [startMs, interval] = [this.#intervalStartMs, this.#interval];
    this.#intervalStartMs = endMs;
    this.#interval = new Histogram();
    const stretch = this.#timeline.at(startMs);
    stretch.total += interval.count;
    stretch.histogram.merge(interval);
    this.#latency.merge(interval);
    this.#onInterval(startMs, endMs, interval);
  }
}
