import { Random, type Timer } from "../../core/mod.ts";
import type { Histogram } from "../../histogram/mod.ts";
import { callHook } from "../../internal/mod.ts";
import { Arrivals } from "./arrivals.ts";
import { Pacer } from "./pacer.ts";
import type { Segment } from "./phases.ts";
import { INTERVAL_MS, type OperationTally, Recorder } from "./recorder.ts";
import type { Scenario } from "./scenario.ts";
import type { OperationProgress, Settings } from "./settings.ts";
import { judge } from "../report/thresholds.ts";
import { distributionOf, summarize, type Totals } from "../report/totals.ts";

/** One series of arrivals, and what to do for each. */
export interface Lane {
  name: string;
  segments: Segment[];
  scenario: Scenario;
  operation?: OperationTally;
}

/** What a run measured, and how it ended. */
export interface Measurement {
  totals: Totals;
  startedAtMs: number;
  durationMs: number;
  interrupted: boolean;
  aborted: boolean;
}

/** Whoever stops a run is waiting, and may be about to kill the process. */
const STOPPED_DRAIN_MS = 5000;

/** Drives lanes side by side, from the first arrival to the end of the drain. */
export class Engine {
  readonly #lanes: readonly Lane[];
  readonly #plannedMs: number;
  readonly #settings: Settings;
  readonly #recorder = new Recorder((...interval) => this.#onInterval(...interval));
  readonly #calls = new AbortController();
  readonly #result = Promise.withResolvers<Measurement>();
  readonly #startedAtMs: number;
  readonly #originMs: number;
  readonly #pacers: Pacer[];
  #ticker: Timer | undefined;
  #drainTimer: Timer | undefined;
  #timeIsUp = false;
  #stoppedBy: "signal" | "threshold" | undefined;
  #finished = false;

  constructor(lanes: readonly Lane[], plannedMs: number, settings: Settings) {
    const { clock, seed, poisson, shard, maxConcurrency, maxWaitMs } = settings;
    this.#lanes = lanes;
    this.#plannedMs = plannedMs;
    this.#settings = settings;
    this.#startedAtMs = clock.now();
    this.#originMs = clock.monotonic();
    const random = new Random(seed);
    this.#pacers = lanes.map(({ segments, scenario, operation }) =>
      new Pacer({
        arrivals: new Arrivals(segments, poisson ? random.fork() : undefined, shard),
        scenario,
        operation,
        maxConcurrency,
        maxWaitMs,
        shard,
        recorder: this.#recorder,
        clock,
        originMs: this.#originMs,
        signal: this.#calls.signal,
        onChange: () => this.#check(),
      })
    );
  }

  run(): Promise<Measurement> {
    const { signal } = this.#settings;
    signal?.addEventListener("abort", this.#interrupt);
    this.#tick();
    if (signal?.aborted) this.#interrupt();
    else for (const pacer of this.#pacers) pacer.start();
    return this.#result.promise;
  }

  #now(): number {
    return this.#settings.clock.monotonic() - this.#originMs;
  }

  readonly #interrupt = (): void => this.#stop("signal");

  /** Wakes on each whole second, and at the end of the last phase. */
  readonly #tick = (): void => {
    const nowMs = this.#now();
    this.#recorder.advance(nowMs);
    if (this.#finished) return;
    this.#timeIsUp ||= nowMs >= this.#plannedMs;
    const secondMs = (Math.floor(nowMs / INTERVAL_MS) + 1) * INTERVAL_MS;
    const nextMs = this.#timeIsUp ? secondMs : Math.min(secondMs, this.#plannedMs);
    // The floor keeps a rounding error from asking for a delay too small to move the clock.
    this.#ticker = this.#settings.clock.after(Math.max(nextMs - nowMs, 0.001), this.#tick);
    if (nowMs >= this.#settings.abortAfterMs && !this.#timeIsUp) this.#abortOnFailure();
    this.#check();
  };

  #abortOnFailure(): void {
    const rows = judge(this.#settings.limits, this.#recorder.totals());
    if (rows.some(({ pass, actual }) => !pass && actual !== null)) this.#stop("threshold");
  }

  #stop(reason: "signal" | "threshold"): void {
    if (this.#stoppedBy !== undefined || this.#finished) return;
    this.#stoppedBy = reason;
    this.#timeIsUp = true;
    for (const pacer of this.#pacers) pacer.stop();
    this.#drainFor(Math.min(this.#settings.drainTimeoutMs, STOPPED_DRAIN_MS));
    this.#check();
  }

  #check(): void {
    if (this.#finished || !this.#timeIsUp || this.#pacers.some((pacer) => pacer.sending)) return;
    if (this.#recorder.active === 0) this.#finish();
    else if (this.#drainTimer === undefined) this.#drainFor(this.#settings.drainTimeoutMs);
  }

  #drainFor(ms: number): void {
    this.#drainTimer?.cancel();
    this.#drainTimer = this.#settings.clock.after(ms, () => {
      const reason = new DOMException("Still in flight when the run ended", "AbortError");
      for (const pacer of this.#pacers) pacer.abandon(reason);
      this.#calls.abort(reason);
    });
  }

  #finish(): void {
    this.#finished = true;
    this.#ticker?.cancel();
    this.#drainTimer?.cancel();
    this.#settings.signal?.removeEventListener("abort", this.#interrupt);
    const durationMs = this.#now();
    this.#recorder.finish(durationMs);
    this.#result.resolve({
      totals: this.#recorder.totals(),
      startedAtMs: this.#startedAtMs,
      durationMs,
      interrupted: this.#stoppedBy === "signal",
      aborted: this.#stoppedBy === "threshold",
    });
  }

  #onInterval(startMs: number, endMs: number, histogram: Histogram): void {
    const { onProgress, logger } = this.#settings;
    if (onProgress === undefined) return;
    const { counts: { total, failed, dropped }, active } = this.#recorder;
    const progress = {
      startMs: this.#startedAtMs + startMs,
      endMs: this.#startedAtMs + endMs,
      histogram,
      elapsedMs: endMs,
      plannedMs: this.#plannedMs,
      total,
      failed,
      dropped,
      active,
      operations: this.#lanes.flatMap(progressOf),
    };
    // Later, because a hook that stops the run must not find a request half recorded.
    queueMicrotask(() => callHook("onProgress", onProgress, progress, logger));
  }
}

function progressOf({ name, operation }: Lane): OperationProgress[] {
  if (operation === undefined) return [];
  const { failed, dropped, latency } = operation;
  const total = latency.count;
  return [{ name, total, failed, dropped, latency: summarize(distributionOf(latency)) }];
}
