import { Arbiter } from "../arbiter/mod.ts";
import type { Duration } from "../core/mod.ts";
import {
  abandon,
  checkFunction,
  checkOptions,
  checkText,
  isThenable,
  overlay,
  parsePositiveDuration,
} from "../internal/mod.ts";
import type { Store } from "../store/mod.ts";
import { ProviderError } from "./errors.ts";
import type { ProviderCallOptions, RequestProvider } from "./types.ts";
import { checkProvider } from "./wrap.ts";

/** Options for {@linkcode stateful}. */
export interface StatefulOptions<Input, Output, State> {
  /** Where the state is kept. Give it a scope of its own, and share that one object. */
  store: Store;
  /** The key of an input's state. */
  key: (input: Input) => string;
  /** Adds the state to the input. It is `undefined` at first, and once it has expired. */
  inject: (input: Input, state: State | undefined) => Input;
  /** The next state, from the input that `inject` gave. `undefined` or `null` saves nothing. */
  extract: (input: Input, output: Output, state: State | undefined) => State | null | undefined;
  /** How long the state lives after it is saved. Default: for ever. */
  ttl?: Duration;
  /** The longest that a call waits for its key: `ARBITER_FULL`. Default: no limit. */
  maxWait?: Duration;
}

/** The stored format. */
interface Saved<State> {
  readonly v: 1;
  readonly state: State;
}

/** By store, so that providers which fail over to each other also take turns with each other. */
const turnsByStore = new WeakMap<Store, Arbiter<string>>();

function turnsOf(store: Store): Arbiter<string> {
  const turns = turnsByStore.get(store) ?? new Arbiter({ key: String, name: "stateful" });
  turnsByStore.set(store, turns);
  return turns;
}

function stateOf<State>(saved: unknown): State | undefined {
  if (saved === undefined) return undefined;
  const { v, state } = Object(saved) as Saved<State>;
  if (v === 1) return state;
  const why = v > 1 ? `has version ${v}, from a newer release` : "was not saved by stateful()";
  throw new ProviderError("PROVIDER_STATE_FORMAT", `The stored state ${why}`);
}

/**
 * Loads state before each call and saves it after. Calls on one key take turns, so none loses
 * another's update.
 *
 * A call rejects with a `ProviderError` if another process changed the state, or it is unreadable.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { stateful } from "@keelson/kit/provider";
 * import { memoryStore } from "@keelson/kit/store";
 *
 * type Visit = { user: string; before?: number };
 * const count = { name: "visits", execute: ({ before = 0 }: Visit) => Promise.resolve(before + 1) };
 * const visits = stateful(count, {
 *   store: memoryStore(),
 *   key: ({ user }) => user,
 *   inject: (visit, before?: number) => ({ ...visit, before }),
 *   extract: (_visit, total) => total,
 * });
 * assert.deepEqual(await Promise.all([1, 2].map(() => visits.execute({ user: "ana" }))), [1, 2]);
 * ```
 */
export function stateful<Input, Output, State>(
  provider: RequestProvider<Input, Output>,
  options: StatefulOptions<NoInfer<Input>, NoInfer<Output>, State>,
): RequestProvider<Input, Output> {
  checkFunction("provider.execute", checkProvider(provider).execute);
  checkOptions("stateful", options, ["store", "key", "inject", "extract", "ttl", "maxWait"]);
  for (const hook of ["key", "inject", "extract"] as const) checkFunction(hook, options[hook]);
  const { store, inject, extract, ttl, maxWait } = options;
  checkFunction("store.update", store?.update);
  if (ttl !== undefined) parsePositiveDuration(ttl, "ttl");
  if (maxWait !== undefined) parsePositiveDuration(maxWait, "maxWait");
  const turns = turnsOf(store);

  async function inTurn(key: string, input: Input, passed?: ProviderCallOptions): Promise<Output> {
    const loaded = await store.get(key);
    // Taken first, as `inject` and `extract` may change the state in place.
    const loadedText = JSON.stringify(loaded);
    const state = stateOf<State>(loaded);
    const enriched = await inject(input, state);
    const output = await provider.execute(enriched, passed);
    const next = extract(enriched, output, state);
    if (next === undefined || next === null) return output;
    if (isThenable(next)) {
      abandon(next);
      throw new TypeError("extract must not be async");
    }
    await store.update(key, (current): Saved<State> => {
      if (current === undefined || JSON.stringify(current) === loadedText) {
        return { v: 1, state: next };
      }
      throw new ProviderError(
        "PROVIDER_STATE_CONFLICT",
        "Another writer changed the state during the call",
      );
    }, { ttl });
    return output;
  }

  return overlay(provider, {
    async execute(input: Input, passed?: ProviderCallOptions): Promise<Output> {
      const given = options.key(input);
      const key = checkText("The result of key", isThenable(given) ? await given : given);
      return await turns.run(key, () => inTurn(key, input, passed), {
        signal: passed?.signal,
        maxWait,
      });
    },
  });
}
