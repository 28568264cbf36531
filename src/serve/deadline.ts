import type { Clock, Timer } from "../core/mod.ts";

/** A time limit that is cheap to move later, as one on a busy socket is at every chunk. */
export class MovableTimer {
  readonly #clock: Clock;
  readonly #onPassed: () => void;
  #dueMs = Infinity;
  #timerDueMs = Infinity;
  #timer: Timer | undefined;

  constructor(clock: Clock, onPassed: () => void) {
    this.#clock = clock;
    this.#onPassed = onPassed;
  }

  /** Puts the limit this far from now, in place of any other. */
  set(delayMs: number): void {
    this.#dueMs = this.#clock.monotonic() + delayMs;
    if (this.#dueMs < this.#timerDueMs) this.#arm(delayMs);
  }

  /** Lifts the limit, but keeps the timer for the next `set`. */
  lift(): void {
    this.#dueMs = Infinity;
  }

  /** Lifts the limit and frees the timer. */
  cancel(): void {
    this.#timer?.cancel();
    this.#dueMs = this.#timerDueMs = Infinity;
  }

  #arm(delayMs: number): void {
    this.#timer?.cancel();
    this.#timerDueMs = this.#dueMs;
    this.#timer = this.#clock.after(delayMs, () => this.#check(), { background: true });
  }

  #check(): void {
    const leftMs = this.#dueMs - this.#clock.monotonic();
    this.#timerDueMs = Infinity;
    if (leftMs <= 0) this.#onPassed();
    else if (leftMs < Infinity) this.#arm(leftMs);
  }
}

/** Whether `work` settles within the time. It is not interrupted if it does not. */
export async function settlesWithin(
  clock: Clock,
  limitMs: number,
  work: Promise<unknown>,
): Promise<boolean> {
  const { promise, resolve } = Promise.withResolvers<boolean>();
  const timer = clock.after(limitMs, () => resolve(false));
  work.then(() => resolve(true), () => resolve(true));
  const inTime = await promise;
  timer.cancel();
  return inTime;
}

/** Counts work in progress, for a shutdown to wait on. */
export class Pending {
  count = 0;
  #waiting: (() => void)[] = [];

  begin(): void {
    this.count++;
  }

  readonly end = (): void => {
    if (--this.count > 0 || this.#waiting.length === 0) return;
    for (const resolve of this.#waiting.splice(0)) resolve();
  };

  /** Resolves once nothing is in progress. */
  async none(): Promise<void> {
    if (this.count > 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }
}
