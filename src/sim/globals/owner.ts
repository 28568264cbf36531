import type { AnyFunction, Patch } from "../../internal/mod.ts";
import { type Actor, currentActor } from "../environment/actor.ts";

/** Does the work of a global for a run. `real` calls the runtime's own with the same arguments. */
// deno-lint-ignore no-explicit-any
export type StandIn = (actor: Actor, args: any[], real: () => any) => unknown;

/** The caller, if the globals are its run's. All other code in the process gets the real ones. */
export function owner(): Actor | undefined {
  const actor = currentActor();
  return actor && (actor.engine || actor.scene.fetch) ? actor : undefined;
}

/** A function that looks like `real`, and is `real` for code outside a run. */
export function switching(real: AnyFunction, standIn: StandIn): AnyFunction {
  return new Proxy(real, {
    apply(_, self, args): unknown {
      const actor = owner();
      const callReal = (): unknown => Reflect.apply(real, self, args);
      return actor ? standIn(actor, args, callReal) : callReal();
    },
  });
}

/** Puts each stand-in in the place of the member of `target` that has its name. */
export function standIn(
  patch: Patch,
  target: object | undefined,
  standIns: Record<string, StandIn>,
): void {
  for (const [key, own] of Object.entries(standIns)) {
    patch(target, key, (real) => switching(real, own));
  }
}
