// Whether the client has gone away, without reading `request.signal` on Deno unless it matters.
// Deno.serve makes the signal at first use. It then builds an exception for each request, which
// costs half as much as all else, and prints a warning.
import type { Context } from "hono";
import { systemClock } from "../core/mod.ts";
import { isServed, ON_DENO } from "../internal/mod.ts";

/** A client that leaves sooner than this was not waiting on us, and might as well have left later. */
const PATIENT_MS = 100;

/** Where Deno keeps a request's signal once it is made. */
let cacheKey: symbol | null | undefined;

function hasSignal(request: Request): boolean {
  cacheKey ??= Object.getOwnPropertySymbols(new Request("http://localhost"))
    .find(({ description }) => description === "signalCache") ?? null;
  return cacheKey !== null && Reflect.get(request, cacheKey) !== undefined;
}

/** Watches one request for the client's leaving. */
export class Departure {
  readonly #context: Context;
  #signal: AbortSignal | undefined;
  #waitingSinceMs: number | undefined;

  constructor(context: Context) {
    this.#context = context;
    if (!ON_DENO || !isServed(context)) this.#signal = context.req.raw.signal;
  }

  /** The request's signal, if it has aborted. */
  get aborted(): AbortSignal | undefined {
    const { raw } = this.#context.req;
    if (this.#waitingSinceMs !== undefined && hasSignal(raw)) this.#signal = raw.signal;
    return this.#signal?.aborted ? this.#signal : undefined;
  }

  /** Says that a step is about to wait. */
  waiting(): void {
    if (!this.#signal) this.#waitingSinceMs ??= systemClock.now();
  }

  /** After a long wait, makes the signal and gives the runtime the turn that it needs to abort it. */
  catchUp(): Promise<void> | undefined {
    if (this.#signal || this.#waitingSinceMs === undefined) return undefined;
    if (systemClock.now() - this.#waitingSinceMs < PATIENT_MS) return undefined;
    this.#signal = this.#context.req.raw.signal;
    return systemClock.sleep(1);
  }
}
