import type { Clock, Timer } from "../../core/mod.ts";
import { timedOut } from "../http/transport.ts";

/** Something that may have a request under way. */
export interface Watched {
  /** The signal of that request; `undefined` when there is none. */
  readonly signal: AbortSignal | undefined;
  readonly sentAtMs: number;
  readonly message: { timeoutMs: number };
  close(reason: unknown): void;
}

/** Each sweep looks at everything, so timeouts that fall close together share one. */
const SWEEP_MS = 5;

/**
 * Ends requests that time out or are aborted, with one timer for all and one listener for each
 * signal: a timer of its own would cost a request as much as parsing its reply.
 */
export class Watchdog {
  readonly all: Set<Watched> = new Set();
  readonly #clock: Clock;
  readonly #signals = new WeakSet<AbortSignal>();
  #lastSignal: AbortSignal | undefined;
  #sweeper: Timer | undefined;
  #sweepAtMs = Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Gets ready for a request that is about to be sent. */
  expect(signal: AbortSignal, nowMs: number, timeoutMs: number): void {
    if (signal !== this.#lastSignal) this.#listen(signal);
    if (nowMs + timeoutMs < this.#sweepAtMs) this.#sweepIn(timeoutMs, nowMs);
  }

  /** Closes everything. */
  stop(): void {
    this.#sweeper?.cancel();
    this.#sweepAtMs = Infinity;
    const reason = new DOMException("The transport was stopped", "AbortError");
    for (const watched of this.all) watched.close(reason);
  }

  #listen(signal: AbortSignal): void {
    this.#lastSignal = signal;
    if (this.#signals.has(signal)) return;
    this.#signals.add(signal);
    signal.addEventListener("abort", () => {
      for (const watched of this.all) if (watched.signal === signal) watched.close(signal.reason);
    }, { once: true });
  }

  #sweepIn(ms: number, nowMs: number): void {
    this.#sweeper?.cancel();
    this.#sweepAtMs = nowMs + ms;
    if (ms < Infinity) this.#sweeper = this.#clock.after(ms, this.#sweep, { background: true });
  }

  readonly #sweep = (): void => {
    const nowMs = this.#clock.monotonic();
    let nextMs = Infinity;
    for (const watched of this.all) {
      if (watched.signal === undefined) continue;
      const leftMs = watched.sentAtMs + watched.message.timeoutMs - nowMs;
      if (leftMs > 0) nextMs = Math.min(nextMs, leftMs);
      else watched.close(timedOut(watched.message.timeoutMs));
    }
    this.#sweepIn(Math.max(nextMs, SWEEP_MS), nowMs);
  };
}
