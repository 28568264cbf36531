const BUCKETS = 10;

/** Counts calls and failures over a rolling window, in constant memory. */
export class FailureWindow {
  readonly #bucketMs: number;
  readonly #buckets: { number: number; calls: number; failures: number }[] = [];
  calls = 0;
  failures = 0;

  constructor(windowMs: number) {
    this.#bucketMs = windowMs / BUCKETS;
  }

  record(nowMs: number, failed: boolean): void {
    const number = Math.floor(nowMs / this.#bucketMs);
    const buckets = this.#buckets;
    while (buckets.length > 0 && buckets[0].number <= number - BUCKETS) {
      const { calls, failures } = buckets.shift()!;
      this.calls -= calls;
      this.failures -= failures;
    }
    if (buckets.at(-1)?.number !== number) buckets.push({ number, calls: 0, failures: 0 });
    const bucket = buckets[buckets.length - 1];
    bucket.calls++;
    this.calls++;
    if (!failed) return;
    bucket.failures++;
    this.failures++;
  }

  clear(): void {
    this.#buckets.length = this.calls = this.failures = 0;
  }
}
