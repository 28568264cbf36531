import type { StoredLimits } from "./limits.ts";

/** What one name's limits leave for more jobs, as a store hands them out. */
export class Allowance {
  readonly limits: StoredLimits;
  readonly #byKey = new Map<string, number>();
  #running = 0;
  #starts: number;

  /** `starts` is how many count against the rate now. */
  constructor(limits: StoredLimits, starts: number) {
    this.limits = limits;
    this.#starts = starts;
  }

  get startsLeft(): number {
    return (this.limits.rate ?? Infinity) - this.#starts;
  }

  /** How many more jobs may start, if their keys allow. */
  get room(): number {
    return Math.min((this.limits.concurrency ?? Infinity) - this.#running, this.startsLeft);
  }

  admits(key: string): boolean {
    return (this.#byKey.get(key) ?? 0) < (this.limits.concurrencyPerKey ?? Infinity);
  }

  countRunning(key: string, count = 1): void {
    this.#running += count;
    this.#byKey.set(key, (this.#byKey.get(key) ?? 0) + count);
  }

  countStart(): void {
    this.#starts++;
  }
}
