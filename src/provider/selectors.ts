import { checkText, mustBe } from "../internal/mod.ts";
import type { Provider } from "./types.ts";

/** Gives the names to try for one call, best first. The manager skips those not available. */
export type Selector<Managed extends Provider = Provider> = (
  providers: ReadonlyMap<string, Managed>,
) => Iterable<string>;

/** Tries the providers in the order they were added, and takes the first that is available. */
export function healthCheck(): Selector {
  return (providers) => [...providers.keys()];
}

/** Tries these names in this order, and no others. */
export function priority(names: readonly string[]): Selector {
  if (!Array.isArray(names) || names.length === 0) {
    throw new TypeError(mustBe("priority", "given an array with at least one name", names));
  }
  const order = names.map((name) => checkText("Each name of priority", name));
  return () => order;
}

/** Starts each call one provider further on. */
export function roundRobin(): Selector {
  let calls = 0;
  return (providers) => {
    const names = [...providers.keys()];
    const first = calls++ % names.length;
    return [...names.slice(first), ...names.slice(0, first)];
  };
}
