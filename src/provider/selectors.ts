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

/** Takes the providers in turn. The turn of one that is down goes to each of the others in turn. */
export function roundRobin(): Selector {
  let turns = 0;
  // Lazy, so that a provider that is passed over uses up a turn, and so does its stand-in.
  return function* (providers) {
    const names = [...providers.keys()];
    const untried = new Set(names);
    while (untried.size > 0) {
      const name = names[turns++ % names.length];
      if (untried.delete(name)) yield name;
    }
    // A whole round would leave the next call starting where this one did.
    turns++;
  };
}
