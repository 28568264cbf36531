import { type Clock, type Duration, parseDuration } from "../../core/mod.ts";
import { checkOneOf, checkOptions } from "../../internal/mod.ts";

/** How a host is down: it refuses connections, says nothing, or has a proxy that answers 503. */
export type OutageMode = "refuse" | "hang" | "unavailable";

/** Options for {@linkcode SimulatedNetwork.outage}. */
export interface OutageOptions {
  /** How long from now it begins. Default: 0. */
  after?: Duration;
  /** How long it lasts. Default: until `end()`. */
  duration?: Duration;
  /** What callers meet. Default: `"refuse"`. */
  mode?: OutageMode;
}

/** A time for which a host is down. */
export interface Outage {
  /** Brings the host back now, or calls off an outage that has not begun. */
  end(): void;
}

/** The outages of one host. They are judged on access, so they keep no simulation running. */
export class Outages {
  readonly #clock: Clock;
  readonly #windows = new Set<{ fromMs: number; toMs: number; mode: OutageMode }>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  add(options: OutageOptions): Outage {
    checkOptions("outage", options, ["after", "duration", "mode"]);
    const { after = 0, duration, mode = "refuse" } = options;
    const fromMs = this.#clock.monotonic() + parseDuration(after, "after");
    const toMs = duration === undefined ? Infinity : fromMs + parseDuration(duration);
    const window = {
      fromMs,
      toMs,
      mode: checkOneOf("mode", mode, ["refuse", "hang", "unavailable"]),
    };
    this.#windows.add(window);
    return { end: () => void this.#windows.delete(window) };
  }

  /** How the host is down now, if it is. */
  current(): OutageMode | undefined {
    const nowMs = this.#clock.monotonic();
    for (const window of this.#windows) {
      if (nowMs >= window.toMs) this.#windows.delete(window);
      else if (nowMs >= window.fromMs) return window.mode;
    }
    return undefined;
  }
}
