import type { Timer } from "../../core/mod.ts";
import { type AnyFunction, checkFunction, type Patch } from "../../internal/mod.ts";
import { type Actor, builtin, keepContext } from "../environment/actor.ts";
import type { RunClock } from "../environment/clock.ts";
import { type StandIn, standIn } from "./owner.ts";

export const LONGEST_DELAY_MS = 2 ** 31 - 1;
/** Far from the runtime's own ids, which the same functions clear. */
const FIRST_ID = 1e9;

/** For each run, the timers whose number has been asked for. */
const numbered = new WeakMap<object, Map<number, RunTimer>>();

/** What `setTimeout` and its kin give during a run, with the members of Node's `Timeout`. */
export class RunTimer {
  readonly #clock: RunClock;
  readonly #delayMs: number;
  readonly #repeats: boolean;
  readonly #fire: () => void;
  #timer: Timer | undefined;
  #closed = false;
  #refed = true;
  #id: number | undefined;

  constructor({ scene }: Actor, delayMs: number, repeats: boolean, callback: () => void) {
    this.#clock = scene.clock as RunClock;
    this.#delayMs = delayMs;
    this.#repeats = repeats;
    this.#fire = keepContext(() => {
      this.#timer = undefined;
      if (repeats) this.refresh();
      callback.call(this);
    });
    this.refresh();
  }

  refresh(): this {
    if (this.#closed) return this;
    this.#timer?.cancel();
    // Even an unreferenced timer moves the clock, as a server's socket keeps its process running.
    this.#timer = this.#clock.start(this.#delayMs, this.#fire);
    return this.#setRef(this.#refed);
  }

  ref(): this {
    return this.#setRef(true);
  }

  unref(): this {
    return this.#setRef(false);
  }

  hasRef(): boolean {
    return this.#refed;
  }

  close(): this {
    this.#closed = true;
    this.#timer?.cancel();
    this.#timer = undefined;
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  [Symbol.toPrimitive](): number {
    const timers = numbered.get(this.#clock) ?? new Map();
    numbered.set(this.#clock, timers.set(this.#id ??= FIRST_ID + timers.size, this));
    return this.#id;
  }

  #setRef(refed: boolean): this {
    this.#refed = refed;
    if (this.#timer) this.#clock.keepAlive(this.#timer, refed && !this.#repeats);
    return this;
  }
}

function delayOf(given: unknown): number {
  const delayMs = Number(given);
  return delayMs >= 1 && delayMs <= LONGEST_DELAY_MS ? Math.trunc(delayMs) : 1;
}

function starter(kind: "timeout" | "interval" | "immediate"): StandIn {
  return (actor, [callback, ...args], real) => {
    // A database's housekeeping is no part of the run, and must not keep the process running.
    if (actor.engine) return real().unref();
    checkFunction("callback", callback as AnyFunction);
    const delayMs = kind === "immediate" ? 0 : delayOf(args.shift());
    return new RunTimer(actor, delayMs, kind === "interval", function (this: RunTimer): void {
      callback.apply(this, args);
    });
  };
}

const clear: StandIn = ({ scene }, [handle], real) => {
  const timer = typeof handle === "object" ? handle : numbered.get(scene.clock)?.get(+handle);
  return void (timer instanceof RunTimer ? timer.close() : real());
};

interface WaitOptions {
  signal?: AbortSignal;
  ref?: boolean;
}

/** `setTimeout` of `node:timers/promises`. */
function wait(actor: Actor, delayMs: number, value?: unknown, options: WaitOptions = {}): unknown {
  const { signal, ref = true } = options;
  return new Promise((resolve, reject) => {
    const timer = new RunTimer(actor, delayMs, false, () => {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    });
    function abort(): void {
      timer.close();
      const error = new Error("The operation was aborted", { cause: signal!.reason });
      reject(Object.assign(error, { name: "AbortError", code: "ABORT_ERR" }));
    }
    if (!ref) timer.unref();
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort, { once: true });
  });
}

const CALLBACK_TIMERS: Record<string, StandIn> = {
  setTimeout: starter("timeout"),
  setInterval: starter("interval"),
  setImmediate: starter("immediate"),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};

export function patchTimers(patch: Patch): void {
  const promises = builtin("timers/promises");
  standIn(patch, globalThis, CALLBACK_TIMERS);
  standIn(patch, builtin("timers"), CALLBACK_TIMERS);
  standIn(patch, promises, {
    setTimeout: (actor, [delay, value, options]) => wait(actor, delayOf(delay), value, options),
    setImmediate: (actor, [value, options]) => wait(actor, 0, value, options),
    async *setInterval(actor, [delay, value, options]): AsyncGenerator<unknown> {
      while (true) yield await wait(actor, delayOf(delay), value, { ...options, ref: false });
    },
  });
  standIn(patch, promises?.scheduler, {
    wait: (actor, [delay, options]) => wait(actor, delayOf(delay), undefined, options),
    yield: (actor) => wait(actor, 0),
  });
  standIn(patch, (globalThis as { Bun?: object }).Bun, {
    sleep: (actor, [until]) =>
      wait(actor, delayOf(until instanceof Date ? +until - Date.now() : until)),
  });
  standIn(patch, AbortSignal, {
    timeout(actor, [delayMs], real): AbortSignal {
      if (!(delayMs >= 0 && delayMs <= Number.MAX_SAFE_INTEGER)) return real();
      const controller = new AbortController();
      const abort = (): void =>
        controller.abort(new DOMException("The operation timed out.", "TimeoutError"));
      new RunTimer(actor, Math.trunc(delayMs), false, abort).unref();
      return controller.signal;
    },
  });
}
