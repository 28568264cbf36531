import { type Clock, type Duration, type Logger, type Resource, systemClock } from "../core/mod.ts";
import {
  checkFunction,
  checkOneOf,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
  safeLogger,
} from "../internal/mod.ts";
import { candidates } from "./candidates.ts";
import { checkFailover, failover, type FailoverOptions } from "./failover.ts";
import {
  notAmong,
  type ProviderConfig,
  type ProviderFactory,
  ProviderRegistry,
} from "./registry.ts";
import { relay } from "./relay.ts";
import { ProviderRoster } from "./roster.ts";
import { healthCheck, type Selector } from "./selectors.ts";
import type { Provider, ProviderCallOptions } from "./types.ts";

/** Options for {@linkcode ProviderManager}. */
export interface ProviderManagerOptions<Managed extends Provider> {
  /** Providers that are already made, and not yet started. */
  providers?: readonly Managed[];
  /** The factories for `initialize`. Default: an empty registry. */
  registry?: ProviderRegistry<Managed>;
  /** Orders the providers for each call. Default: `healthCheck()`. */
  selector?:
    | Selector<NoInfer<Managed>>
    | ((providers: ReadonlyMap<string, NoInfer<Managed>>) => PromiseLike<Iterable<string>>);
  /** A call passes over one that takes longer to start, or to answer `available`. Default: `"5s"`. */
  checkTimeout?: Duration;
  /** How many providers must start for `start()` to succeed. Default: `"all"`. */
  mustStart?: "all" | "any";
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
 * When no provider can serve a call, it rejects with a `ProviderError` or the code `START_FAILED`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ProviderManager, type RequestProvider } from "@keelson/kit/provider";
 *
 * await using rates = new ProviderManager<RequestProvider<string, number>>({
 *   providers: [
 *     { name: "bank", execute: () => Promise.reject(new Error("down")) },
 *     { name: "cache", execute: () => Promise.resolve(5.4) },
 *   ],
 * });
 * assert.deepEqual(await rates.run((provider, options) => provider.execute("BRL", options)), 5.4);
 * ```
 */
export class ProviderManager<Managed extends Provider = Provider>
  implements Resource, AsyncDisposable {
  readonly #registry: ProviderRegistry<Managed>;
  readonly #selector: NonNullable<ProviderManagerOptions<Managed>["selector"]>;
  readonly #roster: ProviderRoster<Managed>;
  readonly #mustStart: "all" | "any";
  readonly #logger: Logger;
  #defaultName: string | undefined;

  /** Makes a manager. Its providers start with `start()`, or else at the first call. */
  constructor(options: ProviderManagerOptions<Managed> = {}) {
    const { providers = [], checkTimeout = "5s", mustStart = "all" } = checkOptions(
      "ProviderManager",
      options,
      [
        "providers",
        "registry",
        "selector",
        "checkTimeout",
        "mustStart",
        "logger",
        "clock",
      ],
    );
    if (!Array.isArray(providers)) throw new TypeError(mustBe("providers", "an array", providers));
    this.#registry = options.registry ?? new ProviderRegistry();
    this.#selector = checkFunction("selector", options.selector ?? healthCheck());
    this.#mustStart = checkOneOf("mustStart", mustStart, ["all", "any"]);
    this.#logger = safeLogger(options.logger);
    this.#roster = new ProviderRoster(providers, {
      logger: this.#logger,
      clock: options.clock ?? systemClock,
      checkTimeoutMs: parsePositiveDuration(checkTimeout, "checkTimeout"),
    });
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

  /** Makes, wraps and starts a provider. One of the same name is then replaced, and stopped when its calls have ended. */
  async initialize(name: string, options: InitializeOptions<Managed> = {}): Promise<Managed> {
    checkOptions("initialize", options, ["factory", "config", "wrap"]);
    const { factory = name, config, wrap = (provider) => provider } = options;
    checkText("name", name);
    checkFunction("wrap", wrap);
    return await this.#roster.put(name, await this.#registry.create(factory, config), wrap);
  }

  /** Takes a provider out of use, and stops it when its calls have ended. Says whether there was one. */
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
    const found = this.#candidates(checkOptions("get", options, ["signal"]).signal);
    const { value } = await found.next();
    await found.return(undefined);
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

  /**
   * Starts the providers in order. If one fails, those it started are stopped: `START_FAILED`. With
   * `mustStart: "any"` it fails only if none starts.
   */
  start(): Promise<void> {
    return this.#mustStart === "all" ? this.#roster.startAll() : this.#roster.startAny();
  }

  /** Stops the providers, the last started first, even when some fail: `STOP_FAILED`. */
  stop(): Promise<void> {
    return this.#roster.stop();
  }

  /** The same as {@linkcode ProviderManager.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #candidates(signal?: AbortSignal): AsyncGenerator<[string, Managed], undefined> {
    const select = () => this.#selector(this.#roster.providers);
    return candidates(this.#roster, { defaultName: this.#defaultName, select, signal });
  }
}
