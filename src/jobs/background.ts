/** The start and stop of a loop, safe to call in any order and more than once. */
export class Background {
  readonly #run: (signal: AbortSignal, onReady: () => void) => Promise<void>;
  #current: { controller: AbortController; ready: Promise<void> } | undefined;
  #ended: Promise<void> = Promise.resolve();

  /** `run` goes on until its signal aborts. It may reject only before it calls `onReady`. */
  constructor(run: (signal: AbortSignal, onReady: () => void) => Promise<void>) {
    this.#run = run;
  }

  start(): Promise<void> {
    if (this.#current) return this.#current.ready;
    const { promise: ready, resolve, reject } = Promise.withResolvers<void>();
    const current = this.#current = { controller: new AbortController(), ready };
    this.#ended = this.#ended.then(() => this.#run(current.controller.signal, resolve))
      .then(resolve, (error) => {
        if (this.#current === current) this.#current = undefined;
        reject(error);
      });
    return ready;
  }

  stop(): Promise<void> {
    this.#current?.controller.abort();
    this.#current = undefined;
    return this.#ended;
  }
}
