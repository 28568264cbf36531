import { Random, type Timer } from "../../core/mod.ts";
import { callHook } from "../../internal/mod.ts";
import { type Measurement, summarize } from "../report/totals.ts";
import type { Traffic } from "../http/traffic.ts";
import { hasFailedSoFar } from "./abort.ts";
import { Arrivals } from "./arrivals.ts";
import type { Driver, Picker } from "./calls.ts";
import { ClosedLoop } from "./closed.ts";
import type { Stage } from "./journey.ts";
import { Pacer } from "./pacer.ts";
import { type Interval, INTERVAL_MS, Recorder } from "./recorder.ts";
import type { Schedule } from "./schedule.ts";
import type { LoadProgress, Settings } from "./settings.ts";
import type { Tally } from "./tally.ts";

/** One series of arrivals, and what to do for each. */
export interface Lane extends Pick<Schedule, "segments" | "closed"> {
  name: string;
  pick: Picker;
}

/** What the engine runs. */
export interface Lanes {
  lanes: readonly Lane[];
  /** The targets, steps and operations that are known ahead. */
  parts: readonly Tally[];
  plannedMs: number;
}

/** Whoever stops a run is waiting, and may be about to kill the process. */
const STOPPED_DRAIN_MS = 5000;

/** Drives lanes side by side, from the first arrival to the end of the drain. */
export class Engine {
  readonly recorder: Recorder;
  readonly #plannedMs: number;
  readonly #isClosed: boolean;
  readonly #settings: Settings;
  readonly #calls = new AbortController();
  readonly #result = Promise.withResolvers<Measurement>();
  readonly #startedAtMs: number;
  readonly #now: () => number;
  readonly #drivers: Driver[];
  #ticker: Timer | undefined;
  #drainTimer: Timer | undefined;
  #timeIsUp = false;
  #stoppedBy: "signal" | "threshold" | undefined;
  #stoppedAtMs = Infinity;
  #finished = false;

  constructor({ lanes, parts, plannedMs }: Lanes, settings: Settings, traffic: Traffic) {
    const { clock, seed, poisson, shard } = settings;
    const recorder = this.recorder = new Recorder(parts, (interval) => this.#onInterval(interval));
    this.#plannedMs = plannedMs;
    this.#isClosed = lanes.some(({ closed }) => closed);
    this.#settings = settings;
    this.#startedAtMs = clock.now();
    const originMs = clock.monotonic();
    const now = this.#now = () => clock.monotonic() - originMs;
    const stage: Stage = { settings, recorder, traffic, signal: this.#calls.signal, now };
    const random = new Random(seed);
    const check = (): void => this.#check();
    this.#drivers = lanes.map(({ segments, closed, pick }) => {
      if (closed) return new ClosedLoop(stage, closed, pick, check);
      const arrivals = new Arrivals(segments, poisson ? random.fork() : undefined, shard);
      return new Pacer(stage, arrivals, pick, check);
    });
  }

  run(): Promise<Measurement> {
    const { signal } = this.#settings;
    signal?.addEventListener("abort", this.#interrupt);
    this.#tick();
    if (signal?.aborted) this.#interrupt();
    else for (const driver of this.#drivers) driver.start();
    return this.#result.promise;
  }

  readonly #interrupt = (): void => this.#stop("signal");

  /** Wakes on each whole second, and at the end of the last phase. */
  readonly #tick = (): void => {
    const nowMs = this.#now();
    this.recorder.advance(nowMs);
    if (this.#finished) return;
    // A closed model is over when its loop says so.
    this.#timeIsUp ||= this.#isClosed || nowMs >= this.#plannedMs;
    const secondMs = (Math.floor(nowMs / INTERVAL_MS) + 1) * INTERVAL_MS;
    const nextMs = this.#timeIsUp ? secondMs : Math.min(secondMs, this.#plannedMs);
    // The floor keeps a rounding error from asking for a delay too small to move the clock.
    this.#ticker = this.#settings.clock.after(Math.max(nextMs - nowMs, 0.001), this.#tick);
    if (nowMs >= this.#settings.abortAfterMs && this.#mayAbort()) {
      const waiting = this.#drivers.flatMap(({ calls }) => calls.all)
        .flatMap((call) => call.waiting(nowMs));
      const { limits } = this.#settings;
      if (hasFailedSoFar(limits, this.recorder.totals(), waiting)) this.#stop("threshold");
    }
    this.#check();
  };

  #sending(): boolean {
    return this.#drivers.some(({ sending }) => sending);
  }

  #mayAbort(): boolean {
    return this.#isClosed ? this.#sending() : this.#now() < this.#plannedMs;
  }

  #stop(reason: "signal" | "threshold"): void {
    if (this.#stoppedBy !== undefined || this.#finished) return;
    this.#stoppedBy = reason;
    this.#stoppedAtMs = this.#now();
    this.#timeIsUp = true;
    for (const driver of this.#drivers) driver.stop();
    this.#drainFor(Math.min(this.#settings.drainTimeoutMs, STOPPED_DRAIN_MS));
    this.#check();
  }

  #check(): void {
    if (this.#finished || !this.#timeIsUp || this.#sending()) return;
    if (this.recorder.active === 0) this.#finish();
    else if (this.#drainTimer === undefined) this.#drainFor(this.#settings.drainTimeoutMs);
  }

  /** After that, the calls in flight count as failed, with the time that they have taken so far. */
  #drainFor(ms: number): void {
    this.#drainTimer?.cancel();
    this.#drainTimer = this.#settings.clock.after(ms, () => {
      const reason = new DOMException("Still in flight when the run ended", "AbortError");
      for (const { calls } of this.#drivers) for (const call of calls.all) call.fail(reason);
      this.#calls.abort(reason);
    });
  }

  #finish(): void {
    this.#finished = true;
    this.#ticker?.cancel();
    this.#drainTimer?.cancel();
    this.#settings.signal?.removeEventListener("abort", this.#interrupt);
    const durationMs = this.#now();
    this.recorder.finish(durationMs);
    const openMs = Math.max(Math.min(this.#plannedMs, this.#stoppedAtMs), this.recorder.lastSentMs);
    this.#result.resolve({
      totals: this.recorder.totals(),
      startedAtMs: this.#startedAtMs,
      durationMs,
      // A closed model's rate is that of its replies, so the wait for the last ones is part of it.
      sendingMs: this.#isClosed ? durationMs : openMs,
      interrupted: this.#stoppedBy === "signal",
      aborted: this.#stoppedBy === "threshold",
    });
  }

  #onInterval(interval: Interval): void {
    const { onProgress, logger, breaksAbortRule } = this.#settings;
    // Both come later, because whatever stops the run must not find a request half recorded.
    if (this.#mayAbort() && breaksAbortRule(interval)) {
      queueMicrotask(() => this.#stop("threshold"));
    }
    if (onProgress === undefined) return;
    const progress = this.#progress(interval);
    queueMicrotask(() => callHook("onProgress", onProgress, progress, logger));
  }

  #progress({ startMs, endMs, latency }: Interval): LoadProgress {
    const { counts: { total, failed, dropped }, active, parts, causes } = this.recorder;
    return {
      startMs: this.#startedAtMs + startMs,
      endMs: this.#startedAtMs + endMs,
      histogram: latency,
      elapsedMs: endMs,
      plannedMs: this.#plannedMs,
      total,
      failed,
      dropped,
      active,
      operations: Array.from(parts.values(), (part) => {
        const { name, counts, latency } = part.totals();
        return { name, ...counts, latency: summarize(latency) };
      }),
      statuses: Object.fromEntries(this.recorder.statuses()),
      causes: causes.list(),
    };
  }
}
