/** Runs work one at a time, such as a bulkhead of one. */
interface Turns {
  run<Value>(work: () => Promise<Value>, options: { signal?: AbortSignal }): Promise<Value>;
}

/**
 * Lets callers that overlap share one run of some work. They take turns rather than share a promise.
 * Each run is then its caller's own, so when that caller is cancelled, or dropped by Workers, the
 * next in line takes over.
 */
export class SingleFlight<Value> {
  readonly #turns: Turns;
  #last: { value: Value } | { error: unknown } | undefined;

  constructor(turns: Turns) {
    this.#turns = turns;
  }

  /** A run that ends while this caller waits answers for it too, even if it failed. */
  run(work: () => Promise<Value>, signal: AbortSignal | undefined): Promise<Value> {
    const before = this.#last;
    return this.#turns.run(async () => {
      if (this.#last === before) {
        this.#last = await work().then((value) => ({ value }), (error) => {
          signal?.throwIfAborted();
          return { error };
        });
      }
      if ("error" in this.#last!) throw this.#last.error;
      return this.#last!.value;
    }, { signal });
  }
}
