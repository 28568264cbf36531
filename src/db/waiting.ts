import { type Clock, formatDuration, TimeoutError, type Timer } from "../core/mod.ts";

/** A lock that is granted in the order it was asked for. */
export class Mutex {
  #last: Promise<void> | undefined;

  /** Resolves to the function that ends the turn. */
  take(): Promise<() => void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const previous = this.#last;
    this.#last = promise;
    return previous ? previous.then(() => resolve) : Promise.resolve(resolve);
  }
}

/** The time and the signal that bound one statement, through each of its waits in turn. */
export class QueryDeadline {
  readonly #timer: Timer;
  readonly #signal: AbortSignal | undefined;
  readonly #abort = (): void => this.#expire(() => this.#signal!.reason);
  #reason: ((stage: string) => unknown) | undefined;
  #interrupt: (() => void) | undefined;

  constructor(clock: Clock, timeoutMs: number, signal?: AbortSignal) {
    signal?.throwIfAborted();
    signal?.addEventListener("abort", this.#abort);
    this.#signal = signal;
    this.#timer = clock.after(
      timeoutMs,
      () =>
        this.#expire((stage) =>
          new TimeoutError(`Gave up after ${formatDuration(timeoutMs)} waiting for ${stage}`)
        ),
    );
  }

  get expired(): boolean {
    return this.#reason !== undefined;
  }

  /** Settles as `work` does, unless time runs out. `discard` gets a value that comes too late. */
  wait<Value>(
    stage: string,
    work: Promise<Value>,
    discard?: (late: Value) => void,
  ): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#interrupt = () => reject(this.#reason!(stage));
      if (this.expired) this.#interrupt();
      work.then((value) => this.expired ? discard?.(value) : resolve(value), reject);
    });
  }

  clear(): void {
    this.#timer.cancel();
    this.#signal?.removeEventListener("abort", this.#abort);
  }

  #expire(reason: (stage: string) => unknown): void {
    this.#reason ??= reason;
    this.#interrupt?.();
  }
}
