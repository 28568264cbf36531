import type { Clock } from "../core/mod.ts";
import type { Claim } from "../db/mod.ts";

/** Lets a loop sleep until it is called or its time is up. A call while it is awake is kept. */
export class Bell {
  readonly #clock: Clock;
  #rung = false;
  #wake: (() => void) | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  readonly ring = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  async wait(waitMs: number): Promise<void> {
    if (!this.#rung) {
      const timer = waitMs === Infinity
        ? undefined
        : this.#clock.after(Math.max(waitMs, 0), this.ring);
      await new Promise<void>((resolve) => this.#wake = resolve);
      timer?.cancel();
    }
    this.#rung = false;
    this.#wake = undefined;
  }
}

/** Sleeps, and wakes early without an error if `signal` aborts. */
export function pause(clock: Clock, waitMs: number, signal: AbortSignal): Promise<void> {
  return clock.sleep(waitMs, { signal }).catch(() => {});
}

/** What {@linkcode keepClaim} holds, and what it does meanwhile. */
export interface Keeping {
  clock: Clock;
  signal: AbortSignal;
  retryMs: number;
  acquire(): Promise<Claim>;
  /** Runs until `held` aborts. */
  use(held: AbortSignal): Promise<void>;
  onError(error: unknown): void;
}

/** Holds a subscription until `signal` aborts, and takes it again whenever it is lost. */
export async function keepClaim(keeping: Keeping): Promise<void> {
  const { clock, signal, retryMs } = keeping;
  while (!signal.aborted) {
    let claim: Claim | undefined;
    try {
      claim = await keeping.acquire();
      if (!signal.aborted) {
        await keeping.use(AbortSignal.any([signal, claim.signal]));
        claim.signal.throwIfAborted();
      }
    } catch (error) {
      if (!signal.aborted) keeping.onError(error);
    }
    await claim?.release();
    await pause(clock, retryMs, signal);
  }
}

/** A claim on something in this process. */
export function localClaim(onRelease: () => void): Claim {
  const controller = new AbortController();
  function release(): Promise<void> {
    if (!controller.signal.aborted) onRelease();
    return Promise.resolve(controller.abort());
  }
  return { signal: controller.signal, release, [Symbol.asyncDispose]: release };
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}
