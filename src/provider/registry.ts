import { NotFoundError } from "../core/mod.ts";
import { checkFunction, checkText, describeValue } from "../internal/mod.ts";
import type { Provider } from "./types.ts";
import { checkProvider } from "./wrap.ts";

/** The settings that a factory is given, often straight from a file. The factory checks them. */
export type ProviderConfig = Readonly<Record<string, unknown>>;

/** Makes a provider, which it does not start. */
export type ProviderFactory<Made extends Provider> = (
  config: ProviderConfig,
) => Made | Promise<Made>;

export function notAmong(kind: string, name: string, names: string[]): NotFoundError {
  const known = names.length === 0 ? "there are none" : `there are ${names.join(", ")}`;
  return new NotFoundError(`No ${kind} is named ${describeValue(name)}; ${known}`);
}

/**
 * Factories by name, so that settings can choose a backend, and a place to keep instances.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ProviderRegistry } from "@keelson/kit/provider";
 *
 * const registry = new ProviderRegistry().register("smtp", ({ host }) => ({ name: `${host}` }));
 * assert.equal((await registry.create("smtp", { host: "mail" })).name, "mail");
 * ```
 */
export class ProviderRegistry<Made extends Provider = Provider> {
  readonly #factories = new Map<string, ProviderFactory<Made>>();
  readonly #instances = new Map<string, Made>();

  /** The names of the factories, sorted. */
  get names(): string[] {
    return [...this.#factories.keys()].sort();
  }

  /** Adds a factory under a new name. */
  register(name: string, factory: ProviderFactory<Made>): this {
    if (this.#factories.has(checkText("name", name))) {
      throw new TypeError(`A factory is already named ${describeValue(name)}`);
    }
    this.#factories.set(name, checkFunction("factory", factory));
    return this;
  }

  /** Makes a new provider. Rejects with a `NotFoundError` if no factory has this name. */
  async create(name: string, config: ProviderConfig = {}): Promise<Made> {
    const factory = this.#factories.get(name);
    if (!factory) throw notAmong("factory", name, this.names);
    return checkProvider(await factory(config));
  }

  /** The instance that was kept under `name`, if any. */
  get(name: string): Made | undefined {
    return this.#instances.get(name);
  }

  /** Keeps an instance. The registry neither starts nor stops it. */
  set(name: string, provider: Made): this {
    this.#instances.set(checkText("name", name), checkProvider(provider));
    return this;
  }
}
