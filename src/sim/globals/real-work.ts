// Work that a runtime does on another thread. It takes no simulated time, and ends in its turn.
import type { Patch } from "../../internal/mod.ts";
import { actAs, builtin } from "../environment/actor.ts";
import { type StandIn, standIn, switching } from "./owner.ts";

const FILES = "readFile writeFile appendFile readdir stat lstat access mkdir rm unlink rename";
const DENO_FILES = "readFile readTextFile writeFile writeTextFile stat lstat mkdir remove rename";
const ZLIB = "gzip gunzip deflate inflate deflateRaw inflateRaw brotliCompress brotliDecompress";

export const absorbed: StandIn = (actor, _, real) => {
  const work = actAs(null, real);
  return work instanceof Promise ? actor.scene.hooks.compute(() => work) : work;
};

function each(names: string, own: StandIn): Record<string, StandIn> {
  return Object.fromEntries(names.split(" ").map((name) => [name, own]));
}

/** For functions whose last argument is a callback. */
function patchCallbacks(patch: Patch, target: object | undefined, names: string): void {
  for (const name of names.split(" ")) {
    patch(target, name, (real) =>
      switching(real, (actor, args, callReal) => {
        const callback = args.at(-1);
        if (typeof callback !== "function") return callReal();
        const { promise, resolve } = Promise.withResolvers<unknown[]>();
        actAs(null, () => real(...args.slice(0, -1), (...results: unknown[]) => resolve(results)));
        actor.scene.hooks.compute(() => promise).then((results) => callback(...results));
      }));
  }
}

export function patchRealWork(patch: Patch): void {
  const { Bun, Deno } = globalThis as { Bun?: { password: object }; Deno?: object };
  standIn(patch, builtin("fs/promises"), each(FILES, absorbed));
  standIn(patch, Deno, each(DENO_FILES, absorbed));
  standIn(patch, Bun?.password, each("hash verify", absorbed));
  standIn(patch, WebAssembly, each("compile instantiate", absorbed));
  patchCallbacks(patch, builtin("fs"), FILES);
  patchCallbacks(patch, builtin("zlib"), ZLIB);
  patchCallbacks(patch, builtin("crypto"), "scrypt pbkdf2 hkdf argon2 generateKeyPair generateKey");
}
