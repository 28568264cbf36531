import { sharedPatches } from "../../internal/mod.ts";
import { builtin } from "../environment/actor.ts";
import { watchImportedTimers } from "./imported-timers.ts";
import { patchRandom } from "./random.ts";
import { patchRealWork } from "./real-work.ts";
import { patchSockets } from "./sockets.ts";
import { patchTime } from "./time.ts";
import { patchTimers } from "./timers.ts";

/**
 * Puts stand-ins in the place of the globals, until the result is called. Each asks who is calling,
 * so runs at once have each their own, and all other code has the real ones.
 */
export const replaceGlobals: () => () => void = /* @__PURE__ */ sharedPatches(
  (patch) => {
    for (const part of [patchTime, patchTimers, patchRandom, patchRealWork, patchSockets]) {
      part(patch);
    }
  },
  (installed) => {
    // Each carries the change to `import { setTimeout } from "node:timers"`, on some runtimes.
    builtin<{ syncBuiltinESMExports?(): void }>("module")?.syncBuiltinESMExports?.();
    watchImportedTimers(installed);
  },
);
