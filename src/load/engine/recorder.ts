import { Histogram } from "../../histogram/mod.ts";
import { Causes } from "../report/causes.ts";
import { Timeline } from "../report/timeline.ts";
import {
  addCount,
  type Counts,
  distributionOf,
  sumNetworks,
  type Totals,
} from "../report/totals.ts";
import { isHttpStatus } from "../report/warnings.ts";
import type { Outcome } from "./diagnose.ts";
import { Meter, Tally, toMicros } from "./tally.ts";

export const INTERVAL_MS = 1000;
/** Timers are a millisecond or two late on an idle machine. */
const LATE_MS = 10;
const MAX_PARTS = 200;
const OTHER_STEPS = "(other steps)";

/** One second of a run. */
export interface Interval {
  startMs: number;
  endMs: number;
  latency: Histogram;
  failed: number;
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
  lastSentMs = 0;
  /** For requests that belong to no part. */
  readonly meter: Meter = new Meter();
  readonly causes: Causes = new Causes();
  readonly parts: Map<string, Tally>;
  /** Numbers that calls gave, which were taken for statuses and are none of HTTP's. */
  readonly oddStatuses: Set<number> = new Set();
  readonly #maxParts: number;
  readonly #generator = { late_ms: 0, max_lag_ms: 0, cpu_share: 0, starved: 0, fetch_limit: 0 };
  readonly #statuses = new Float64Array(1000);
  readonly #errors = new Map<string, number>();
  readonly #timeline = new Timeline(INTERVAL_MS);
  readonly #latency = new Histogram();
  readonly #successLatency = new Histogram();
  readonly #serviceTime = new Histogram();
  readonly #onInterval: (interval: Interval) => void;
  /** A latency is recorded once, in one of these, and reaches the rest a second at a time. */
  #successes = new Histogram();
  readonly #failures = new Histogram();
  #intervalStartMs = 0;
  #wokeAtMs = 0;

  constructor(parts: readonly Tally[], onInterval: (interval: Interval) => void) {
    this.parts = new Map(parts.map((part) => [part.name, part]));
    this.#maxParts = parts.length + MAX_PARTS;
    this.#onInterval = onInterval;
  }

  /** The tally of a step. A script names its steps as it goes, and may never stop. */
  step(name: string): Tally {
    const known = this.parts.get(name);
    if (known?.kind === "step") return known;
    if (known) return this.step(`${name} (step)`);
    if (this.parts.size >= this.#maxParts && name !== OTHER_STEPS) return this.step(OTHER_STEPS);
    const tally = new Tally(name, "step");
    this.parts.set(name, tally);
    return tally;
  }

  sent(dueMs: number, nowMs: number, queued: boolean): void {
    this.#scheduled(dueMs);
    this.lastSentMs = nowMs;
    if (queued) this.counts.queued++;
    if (++this.active > this.counts.maxActive) this.counts.maxActive = this.active;
  }

  dropped(dueMs: number, part: Tally | undefined): void {
    this.#scheduled(dueMs);
    this.#lost(dueMs, part);
  }

  ended(
    dueMs: number,
    nowMs: number,
    latencyMs: number,
    serviceMs: number,
    outcome: Outcome,
    part: Tally | undefined,
  ): void {
    this.advance(nowMs);
    this.active--;
    const ok = typeof outcome === "number";
    if (!ok && outcome.starved) {
      this.#generator.starved++;
      return this.#lost(dueMs, part);
    }
    const latency = toMicros(latencyMs);
    this.counts.total++;
    this.#serviceTime.record(toMicros(serviceMs));
    this.countStatus(outcome);
    part?.add(latency, outcome);
    if (ok) {
      this.#successes.record(latency);
      return part?.timing.record(toMicros(serviceMs));
    }
    this.#failures.record(latency);
    this.counts.failed++;
    this.#timeline.at(nowMs).failed++;
    addCount(this.#errors, outcome.category);
    this.causes.add(outcome.cause);
  }

  countStatus(outcome: Outcome): void {
    this.#statuses[typeof outcome === "number" ? outcome : outcome.status]++;
  }

  /** Notes that a bare number was taken for a status. */
  tookForStatus(status: number): void {
    if (status !== 200 && status !== 0 && !isHttpStatus(status)) this.oddStatuses.add(status);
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
    if (this.#successes.count + this.#failures.count > 0) this.#closeInterval(nowMs);
  }

  statuses(): Map<number, number> {
    return new Map([...this.#statuses.entries()].filter(([status, n]) => status > 0 && n > 0));
  }

  /** The figures so far. The whole run's latency covers the intervals that are closed. */
  totals(): Totals {
    const { late_ms, max_lag_ms } = this.#generator;
    const parts = Array.from(this.parts.values(), (part) => part.totals());
    return {
      counts: this.counts,
      latency: distributionOf(this.#latency),
      successLatency: distributionOf(this.#successLatency),
      serviceTime: distributionOf(this.#serviceTime),
      statuses: this.statuses(),
      errors: this.#errors,
      causes: this.causes,
      network: sumNetworks([this.meter.totals(), ...parts.map(({ network }) => network)]),
      generator: {
        ...this.#generator,
        late_ms: Math.round(late_ms),
        max_lag_ms: toMicros(max_lag_ms) / 1000,
      },
      timeline: this.#timeline,
      parts,
    };
  }

  #scheduled(dueMs: number): void {
    this.counts.scheduled++;
    this.#timeline.at(dueMs).scheduled++;
  }

  #lost(dueMs: number, part: Tally | undefined): void {
    this.counts.dropped++;
    this.#timeline.at(dueMs).dropped++;
    if (part) part.dropped++;
  }

  #closeInterval(endMs: number): void {
    const [startMs, latency, failed] = [
      this.#intervalStartMs,
      this.#successes,
      this.#failures.count,
    ];
    this.#intervalStartMs = endMs;
    this.#successLatency.merge(latency);
    latency.merge(this.#failures);
    this.#successes = new Histogram();
    this.#failures.reset();
    const stretch = this.#timeline.at(startMs);
    stretch.total += latency.count;
    stretch.histogram.merge(latency);
    this.#latency.merge(latency);
    this.#onInterval({ startMs, endMs, latency, failed });
  }
}
