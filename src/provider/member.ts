import { type Clock, KeelsonError, type Logger, messageOf } from "../core/mod.ts";
import { abortable } from "../internal/mod.ts";
import { bulkhead, type Policy, timeout } from "../resilience/mod.ts";
import type { Provider } from "./types.ts";

/** What the members of one roster share. */
export interface MemberSettings {
  readonly logger: Logger;
  readonly clock: Clock;
  readonly checkTimeoutMs: number;
}

const MAX_WAITING = 100_000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;

/** Runs work one at a time. Not a shared promise: Workers can drop the request that would settle it. */
export function inTurns(clock: Clock): Policy {
  return bulkhead({ maxConcurrency: 1, maxQueue: MAX_WAITING, clock });
}

/** One provider in a manager: whether it runs, and the calls that it has in hand. */
export class Member<Managed extends Provider> {
  readonly name: string;
  readonly provider: Managed;
  readonly #settings: MemberSettings;
  readonly #checkDeadline: Policy;
  readonly #starts: Policy;
  #wanted = false;
  #running = false;
  #pauseMs = FIRST_PAUSE_MS;
  #pausedUntilMs = -Infinity;
  #calls = 0;
  #onIdle: (() => void) | undefined;
  /** What its last start failed with. Each failure is a new object. */
  failure: Error | undefined;

  constructor(name: string, provider: Managed, settings: MemberSettings) {
    this.name = name;
    this.provider = provider;
    this.#settings = settings;
    this.#checkDeadline = timeout(settings.checkTimeoutMs, { clock: settings.clock });
    this.#starts = inTurns(settings.clock);
  }

  get running(): boolean {
    return this.#running;
  }

  get busy(): boolean {
    return this.#calls > 0;
  }

  /** Starts it. A failure later than `knownFailure` answers for this attempt too. */
  start(knownFailure: Error | undefined, signal?: AbortSignal): Promise<void> {
    this.#wanted = true;
    const started = this.#starts.run(async () => {
      if (this.#running || !this.#wanted) return;
      if (this.failure !== knownFailure) throw this.failure;
      try {
        await this.provider.start?.();
      } catch (cause) {
        const message = `Could not start ${this.name}: ${messageOf(cause)}`;
        throw this.failure = new KeelsonError("START_FAILED", message, { cause });
      }
      // A slow start can outlast the manager, or this provider's place in it.
      if (this.#wanted) this.#running = true;
      else await this.provider.stop?.();
    }, { signal });
    return abortable(started, signal);
  }

  /** Starts it unless that was tried lately, and waits no longer than for a check. Never fails. */
  async tryToStart(signal?: AbortSignal): Promise<void> {
    const { clock, logger, checkTimeoutMs } = this.#settings;
    if (this.#running || clock.monotonic() < this.#pausedUntilMs) return;
    this.#pausedUntilMs = clock.monotonic() + checkTimeoutMs + this.#pauseMs;
    try {
      await this.#checkDeadline.run(({ signal }) => this.start(this.failure, signal), { signal });
    } catch (error) {
      signal?.throwIfAborted();
      logger.warn("provider did not start", { provider: this.name, error });
      this.#pausedUntilMs = clock.monotonic() + this.#pauseMs;
      this.#pauseMs = Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS);
    }
  }

  async stop(): Promise<void> {
    const wasRunning = this.#running;
    this.#wanted = this.#running = false;
    this.#pausedUntilMs = -Infinity;
    this.#pauseMs = FIRST_PAUSE_MS;
    if (wasRunning) await this.provider.stop?.();
  }

  async isAvailable(signal?: AbortSignal): Promise<boolean> {
    const { provider } = this;
    if (!provider.available) return true;
    try {
      return await this.#checkDeadline.run(({ signal }) => provider.available!({ signal }), {
        signal,
      });
    } catch (error) {
      signal?.throwIfAborted();
      this.#settings.logger.warn("availability check failed", { provider: this.name, error });
      return false;
    }
  }

  /** Counts a call in. Each must be counted out with `leave`. */
  enter(): void {
    this.#calls++;
  }

  leave(): void {
    if (--this.#calls === 0) this.#onIdle?.();
  }

  /** Calls `callback` when the last call in hand ends. */
  whenIdle(callback: () => void): void {
    this.#onIdle = callback;
  }
}
