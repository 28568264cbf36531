// On Deno, `import { setTimeout } from "node:timers/promises"` cannot be replaced. But each timer
// that it makes is announced, and can be taken over then.
import type { AsyncHook, createHook } from "node:async_hooks";
import { ON_DENO } from "../../internal/mod.ts";
import { builtin } from "../environment/actor.ts";
import { owner } from "./owner.ts";
import { LONGEST_DELAY_MS, RunTimer } from "./timers.ts";

interface Timeout {
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
  _timerArgs?: unknown[];
  _onTimeout(...args: unknown[]): void;
  close(): unknown;
  refresh(): unknown;
  unref(): unknown;
}

let hook: AsyncHook | undefined;

function takeOver(real: Timeout): void {
  const actor = owner();
  if (!actor || actor.engine || typeof real._onTimeout !== "function") return;
  const { _onTimeout: callback, _idleTimeout: delayMs, _repeat: repeats } = real;
  const args = real._timerArgs ?? [];
  const timer = new RunTimer(actor, Math.trunc(delayMs), Boolean(repeats), () => {
    if (real._destroyed) timer.close();
    else callback.apply(real, args);
  });
  // The real one stays, never due, as it is what an imported clearTimeout will find and mark.
  real.close();
  Object.assign(real, { _idleTimeout: LONGEST_DELAY_MS, _onTimeout(): void {} }).refresh();
  real.unref();
  for (const name of ["refresh", "ref", "unref"] as const) {
    Object.assign(real, { [name]: () => timer[name]() && real });
  }
  actor.scene.hooks.onCrash(() => real.close());
}

export function watchImportedTimers(wanted: boolean): void {
  if (!ON_DENO) return;
  hook ??= builtin<{ createHook: typeof createHook }>("async_hooks")?.createHook({
    init: (_id, type, _cause, resource) =>
      void (type === "Timeout" && takeOver(resource as Timeout)),
  });
  hook?.[wanted ? "enable" : "disable"]();
}
