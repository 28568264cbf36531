import {
  type Clock,
  type Duration,
  type Logger,
  type Resource,
  silentLogger,
  systemClock,
} from "../core/mod.ts";
import {
  checkFunction,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type Policy, timeout } from "../resilience/mod.ts";
import { ProviderError } from "./errors.ts";
import { checkFailover, failover, type FailoverOptions } from "./failover.ts";
import {
  notAmong,
  type ProviderConfig,
  type ProviderFactory,
  ProviderRegistry,
} from "./registry.ts";
import { relay } from "./relay.ts";
import { Roster } from "./roster.ts";
import { healthCheck, type Selector } from "./selectors.ts";
import type { Provider, ProviderCallOptions } from "./types.ts";

/** Options for {@linkcode ProviderManager}. */
export interface ProviderManagerOptions<Managed extends Provider> {
  /** Providers that are already made, and not yet started. */
  providers?: readonly Managed[];
  /** The factories for `initialize`. Default: an empty registry. */
  registry?: ProviderRegistry<Managed>;
  /** Orders the providers for each call. Default: `healthCheck()`. */
  selector?: Selector<NoInfer<Managed>>;
  /** A provider that takes longer to answer `available` is not. Default: `"5s"`. */
  checkTimeout?: Duration;
  /** Told of failovers and of checks that fail. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
}

/** Options for {@linkcode ProviderManager.initialize}. */
export interface InitializeOptions<Managed extends Provider> {
  /** The factory to use. Default: the one with the provider's name. */
  factory?: string;
  /** What the factory is given. */
  config?: ProviderConfig;
  /** Middleware for the new provider. */
  wrap?: (provider: Managed) => Managed;
}

/**
 * Starts and stops interchangeable providers, picks one for each call, and fails over to the next.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { ProviderManager, type RequestProvider } from "@keelson/kit/provider";
 *
 * await using rates = new ProviderManager<RequestProvider<string, number>>({
 *   providers: [
 *     { name: "bank", execute: () => Promise.reject(new Error("down")) },
 *     { name: "cache", execute: () => Promise.resolve(5.4) },
 *   ],
 * });
 * assertEquals(await rates.run((provider, options) => provider.execute("BRL", options)), 5.4);
 * ```
 */
export class ProviderManager<Managed extends Provider = Provider>
  implements Resource, AsyncDisposable {
  readonly #registry: ProviderRegistry<Managed>;
  readonly #selector: Selector<Managed>;
  readonly #roster: Roster<Managed>;
  readonly #checkDeadline: Policy;
  readonly #logger: Logger;
  #defaultName: string | undefined;

  /** Makes a manager. Its providers start with `start()`, or else at the first call. */
  constructor(options: ProviderManagerOptions<Managed> = {}) {
    const known = ["providers", "registry", "selector", "checkTimeout", "logger", "clock"] as const;
    checkOptions("ProviderManager", options, known);
    const { providers = [], checkTimeout = "5s", logger = silentLogger, clock = systemClock } =
      options;
    if (!Array.isArray(providers)) throw new TypeError(mustBe("providers", "an array", providers));
    this.#registry = options.registry ?? new ProviderRegistry();
    this.#selector = checkFunction("selector", options.selector ?? healthCheck());
    this.#roster = new Roster(providers, logger, clock);
    this.#checkDeadline = timeout(parsePositiveDuration(checkTimeout, "checkTimeout"), { clock });
    this.#logger = logger;
  }

  /** The names of the providers, in the order they were added. */
  get names(): string[] {
    return [...this.#roster.providers.keys()];
  }

  /** Adds a factory to the registry. */
  register(name: string, factory: ProviderFactory<Managed>): this {
    this.#registry.register(name, factory);
    return this;
  }

  /** Makes, wraps and starts a provider. One of the same name is then replaced and stopped. */
  async initialize(name: string, options: InitializeOptions<Managed> = {}): Promise<Managed> {
    checkOptions("initialize", options, ["factory", "config", "wrap"]);
    const { factory = name, config, wrap = (provider) => provider } = options;
    checkText("name", name);
    checkFunction("wrap", wrap);
    return await this.#roster.put(name, await this.#registry.create(factory, config), wrap);
  }

  /** Takes a provider out of use and stops it. Says whether there was one. */
  remove(name: string): Promise<boolean> {
    return this.#roster.remove(name);
  }

  /** The provider with this name. Throws a `NotFoundError` if there is none. */
  named(name: string): Managed {
    const provider = this.#roster.providers.get(name);
    if (!provider) throw notAmong("provider", name, this.names);
    return provider;
  }

  /** Puts a provider before the selector's choice, with no check. `undefined` undoes that. */
  setDefault(name: string | undefined): void {
    if (name !== undefined) this.named(name);
    this.#defaultName = name;
  }

  /** The default, or else the selector's first choice that is available. */
  async get(options: { signal?: AbortSignal } = {}): Promise<Managed> {
    const { value } = await this.#candidates(checkOptions("get", options, ["signal"]).signal)
      .next();
    return value![1];
  }

  /** Calls `work` with the best provider, and with the next each time that it fails. */
  async run<Value>(
    work: (provider: Managed, options: ProviderCallOptions) => Value | PromiseLike<Value>,
    options: FailoverOptions = {},
  ): Promise<Value> {
    const { signal } = checkFailover(options);
    return await failover(
      this.#candidates(signal),
      checkFunction("work", work),
      options,
      this.#logger,
    );
  }

  /** Like `run`, for a stream. It fails over only until the first item. */
  stream<Item>(
    open: (provider: Managed, options: ProviderCallOptions) => AsyncIterable<Item>,
    options: FailoverOptions = {},
  ): AsyncIterable<Item> {
    checkFunction("open", open);
    const { signal, failoverIf } = checkFailover(options);
    return relay((pump, begun) =>
      this.run((provider, passed) => pump(open(provider, passed), signal), {
        ...options,
        failoverIf: (error) => !begun() && (failoverIf?.(error) ?? true),
      })
    );
  }

  /** Starts the providers in order. If one fails, those it started are stopped: `START_FAILED`. */
  start(): Promise<void> {
    return this.#roster.start();
  }

  /** Stops the providers, the last started first, even when some fail: `STOP_FAILED`. */
  stop(): Promise<void> {
    return this.#roster.stop();
  }

  /** The same as {@linkcode ProviderManager.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Each is checked only when its turn comes. Throws rather than give none. */
  async *#candidates(signal?: AbortSignal): AsyncGenerator<[string, Managed], undefined> {
    const roster = this.#roster;
    if (roster.state === "new") await roster.startIfNew(signal);
    const seen = new Set<string>();
    let found = false;
    for (const name of this.#order()) {
      signal?.throwIfAborted();
      const provider = roster.providers.get(name);
      if (!provider || seen.has(name) || roster.state === "stopped") continue;
      seen.add(name);
      if (name !== this.#defaultName && !await this.#isAvailable(name, provider, signal)) continue;
      found = true;
      yield [name, provider];
    }
    if (found) return;
    const why = roster.state === "stopped"
      ? "the manager has stopped"
      : `asked: ${[...seen].join(", ") || "none"}`;
    throw new ProviderError("PROVIDER_UNAVAILABLE", `No provider is available (${why})`);
  }

  *#order(): Iterable<string> {
    if (this.#defaultName !== undefined) yield this.#defaultName;
    yield* this.#selector(this.#roster.providers);
  }

  async #isAvailable(name: string, provider: Managed, signal?: AbortSignal): Promise<boolean> {
    if (!provider.available) return true;
    try {
      return await this.#checkDeadline.run(({ signal }) => provider.available!({ signal }), {
        signal,
      });
    } catch (error) {
      signal?.throwIfAborted();
      this.#logger.warn("availability check failed", { provider: name, error });
      return false;
    }
  }
}
