// Replacing globals for a while, and putting them back.
import { activeSimulation } from "./simulated.ts";

/** Any function. */
// deno-lint-ignore no-explicit-any
export type AnyFunction = (this: any, ...args: any[]) => any;

/** Replaces `target[key]`, where the runtime has it and allows it, with what `make` gives. */
export type Patch = (
  target: object | undefined,
  key: string,
  make: (real: AnyFunction) => AnyFunction,
) => void;

function replace(...[target, key, make]: Parameters<Patch>): () => void {
  // Read first: Deno defines some globals when they are first used.
  const real = (target as Record<string, unknown> | undefined)?.[key];
  if (!target || typeof real !== "function") return () => {};
  const before = Object.getOwnPropertyDescriptor(target, key);
  const value = make(real as AnyFunction);
  const locked = before?.configurable === false;
  const open = { configurable: true, writable: true, enumerable: before?.enumerable };
  Reflect.defineProperty(target, key, locked ? { value } : { ...open, value });
  return () =>
    before ? Reflect.defineProperty(target, key, before) : Reflect.deleteProperty(target, key);
}

/**
 * Patches that stay for as long as anyone needs them. Each call of the result needs them, until the
 * function that it gives is called. `onChange` follows putting them in and taking them out.
 */
export function sharedPatches(
  install: (patch: Patch) => void,
  onChange?: (installed: boolean) => void,
): () => () => void {
  const undo: (() => void)[] = [];
  let users = 0;
  return () => {
    if (users++ === 0) {
      install((...args) => void undo.push(replace(...args)));
      onChange?.(true);
    }
    return () => {
      if (--users > 0) return;
      while (undo.length > 0) undo.pop()!();
      onChange?.(false);
    };
  };
}

/** Makes a simulated clock wait for real work, and gives the promise to hand on in its place. */
export type Absorb = <Value>(work: Promise<Value>) => Promise<Value>;

/** The simulated clocks that are moving outside any run. A call may belong to any of them. */
const clocks: Absorb[] = [];

const patchSubtle = /* @__PURE__ */ sharedPatches((patch) => {
  const prototype = Object.getPrototypeOf(crypto.subtle);
  const names = Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor");
  const members = names.map((name): [object, string] => [prototype, name]);
  // Node alone reads a Blob in real time.
  if (globalThis.navigator?.userAgent.startsWith("Node.js")) {
    for (const name of ["text", "arrayBuffer", "bytes"]) members.push([Blob.prototype, name]);
  }
  for (const [owner, name] of members) {
    patch(owner, name, (real) =>
      function (...args): unknown {
        const work = real.apply(this, args);
        if (!(work instanceof Promise)) return work;
        return activeSimulation()?.compute(() => work) ??
          clocks.reduce((held, by) => by(held), work);
      });
  }
});

/** Has `crypto.subtle` take no simulated time, until the result is called. */
export function watchSubtle(absorb?: Absorb): () => void {
  const restore = patchSubtle();
  if (absorb) clocks.push(absorb);
  return () => {
    if (absorb) clocks.splice(clocks.indexOf(absorb), 1);
    restore();
  };
}
