// On Workers, signals and timers belong to the request that made them, and a request can be
// dropped without running its `finally` blocks. State that requests share must allow for both.

const ON_WORKERS = globalThis.navigator?.userAgent === "Cloudflare-Workers";
const BEAT_MS = 1000;
const SILENCE_MS = 10_000;

/** The part of a clock that a {@linkcode Heartbeat} needs. */
export interface BeatClock {
  monotonic(): number;
  every(intervalMs: number, callback: () => void, options: { background: true }): {
    cancel(): void;
  };
}

let sharedSignal: AbortSignal | undefined;

/** The signal for work whose caller gave none. */
export function neverAborted(): AbortSignal {
  if (ON_WORKERS) return new AbortController().signal;
  // Shared, as a new one costs more than a whole policy. It has no sources for AbortSignal.any to
  // follow and keeps no listeners, so nothing piles up on it.
  return sharedSignal ??= Object.defineProperty(AbortSignal.any([]), "addEventListener", {
    value(): void {},
    writable: true,
    configurable: true,
  });
}

/**
 * Shows other requests that this one still runs. Its timer also keeps Workers from ending a request
 * that waits only for another request.
 */
export class Heartbeat {
  readonly #clock: BeatClock;
  readonly #timer: { cancel(): void };
  #beatAtMs: number;

  /** Starts one on Workers. Elsewhere no request is ever dropped, so there is none. */
  static start(clock: BeatClock, onBeat: () => void): Heartbeat | undefined {
    return ON_WORKERS ? new Heartbeat(clock, onBeat) : undefined;
  }

  private constructor(clock: BeatClock, onBeat: () => void) {
    this.#clock = clock;
    this.#beatAtMs = clock.monotonic();
    this.#timer = clock.every(BEAT_MS, () => {
      const late = this.lost;
      this.#beatAtMs = clock.monotonic();
      // After a stall of the whole isolate every beat is late, and the others get their turn first.
      if (!late) onBeat();
    }, { background: true });
  }

  /** Whether the request is gone. */
  get lost(): boolean {
    return this.#clock.monotonic() - this.#beatAtMs > SILENCE_MS;
  }

  /** Ends it. Only the request that started it may call this. */
  stop(): void {
    this.#timer.cancel();
  }
}
