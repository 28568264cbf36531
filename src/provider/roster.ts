import { type Clock, Container, KeelsonError, type Logger, messageOf } from "../core/mod.ts";
import { describeValue } from "../internal/mod.ts";
import { bulkhead, type Policy } from "../resilience/mod.ts";
import type { Provider } from "./types.ts";
import { checkProvider } from "./wrap.ts";

const MAX_WAITING = 100_000;

/** A manager's providers, and their lifetimes. */
export class Roster<Managed extends Provider> {
  /** In the order they were added. A replacement keeps the place of the one before. */
  readonly providers: Map<string, Managed> = new Map();
  /** The names of those that run, in the order they started. */
  readonly #started = new Set<string>();
  readonly #logger: Logger;
  // Not a shared promise: Workers can drop the request that would settle it.
  readonly #turns: Policy;
  state: "new" | "started" | "stopped" = "new";

  constructor(providers: readonly Managed[], logger: Logger, clock: Clock) {
    for (const provider of providers) {
      const { name } = checkProvider(provider);
      if (this.providers.has(name)) {
        throw new TypeError(`Two providers are named ${describeValue(name)}`);
      }
      this.providers.set(name, provider);
    }
    this.#logger = logger;
    this.#turns = bulkhead({ maxConcurrency: 1, maxQueue: MAX_WAITING, clock });
  }

  start(): Promise<void> {
    return this.#turns.run(() => this.#startAll());
  }

  /** Starts a roster that has never been started or stopped. */
  startIfNew(signal?: AbortSignal): Promise<void> {
    return this.#turns.run(() => this.state === "new" ? this.#startAll() : undefined, { signal });
  }

  stop(): Promise<void> {
    return this.#turns.run(() => {
      this.state = "stopped";
      return this.#stopEach([...this.#started]);
    });
  }

  /** Starts a provider, puts it in place, and only then stops the one that it replaces. */
  put(name: string, provider: Managed, wrap: (provider: Managed) => Managed): Promise<Managed> {
    return this.#turns.run(async () => {
      // Wrapped first, so that a wrapper that throws leaves nothing running.
      const wrapped = checkProvider(wrap(provider));
      await this.#startOne(name, wrapped);
      const old = this.#started.delete(name) ? this.providers.get(name) : undefined;
      this.providers.set(name, wrapped);
      this.#started.add(name);
      try {
        await old?.stop?.();
      } catch (error) {
        this.#logger.error("replaced provider did not stop", { provider: name, error });
      }
      return wrapped;
    });
  }

  remove(name: string): Promise<boolean> {
    return this.#turns.run(async () => {
      const stopping = this.#stopEach(this.#started.has(name) ? [name] : []);
      const removed = this.providers.delete(name);
      await stopping;
      return removed;
    });
  }

  async #startAll(): Promise<void> {
    const startedNow: string[] = [];
    try {
      for (const [name, provider] of this.providers) {
        if (this.#started.has(name)) continue;
        await this.#startOne(name, provider);
        this.#started.add(name);
        startedNow.push(name);
      }
      this.state = "started";
    } catch (error) {
      await this.#stopEach(startedNow)
        .catch((error) => this.#logger.error("provider did not stop", { error }));
      throw error;
    }
  }

  async #startOne(name: string, provider: Managed): Promise<void> {
    try {
      await provider.start?.();
    } catch (cause) {
      throw new KeelsonError("START_FAILED", `Could not start ${name}: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  /** A container does the stopping: in reverse, past failures, and with one error for them all. */
  async #stopEach(names: string[]): Promise<void> {
    const container = new Container();
    for (const name of names) {
      const provider = this.providers.get(name)!;
      this.#started.delete(name);
      container.add(name, { stop: () => provider.stop?.() });
    }
    await container.start();
    await container.stop();
  }
}
