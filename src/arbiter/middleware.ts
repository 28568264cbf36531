import type { Context, Env } from "hono";
import { hasCode, KeelsonError } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkFunction,
  type ContextCallback,
} from "../internal/mod.ts";
import type { RateLimitedError } from "../resilience/mod.ts";
import type { Arbiter } from "./arbiter.ts";

const STATUSES: Readonly<Record<string, 409 | 429 | 503>> = {
  ARBITER_INVALID: 409,
  ARBITER_SUPERSEDED: 409,
  ARBITER_FULL: 429,
  RATE_LIMITED: 429,
  ARBITER_STOPPED: 503,
};

/** Keeps `finalize` from running when the handler has already answered with an error. */
class HandlerFailure extends KeelsonError<"HANDLER_FAILED"> {}

function refusal(error: unknown, context: Context): Response {
  const { signal } = context.req.raw;
  if (signal.aborted && error === signal.reason) {
    return context.json({ error: "request cancelled", code: "SERVICE_UNAVAILABLE" }, 503);
  }
  const code = Object.keys(STATUSES).find((code) => hasCode(error, code));
  if (code === undefined) throw error;
  const { message, retryAfterMs } = error as RateLimitedError;
  if (retryAfterMs) context.header("retry-after", String(Math.ceil(retryAfterMs / 1000)));
  return context.json({ error: message, code }, STATUSES[code]);
}

/**
 * hono middleware that runs the rest of the route as an arbiter's work. A status of 400 or more
 * counts as a failure. A dropped request gets a 409, 429 or 503, and your own errors are thrown.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { Arbiter, arbitrate } from "@keelson/kit/arbiter";
 *
 * const carts = new Arbiter({ key: (id: string) => id });
 * const app = new Hono().post(
 *   "/carts/:id/checkout",
 *   arbitrate(carts, (context) => context.req.param("id")!),
 *   (context) => context.text("paid"),
 * );
 * assert.deepEqual((await app.request("/carts/7/checkout", { method: "POST" })).status, 200);
 * ```
 */
export function arbitrate<Request, AppEnv extends Env = Env>(
  arbiter: Arbiter<Request>,
  requestOf: ContextCallback<NoInfer<Request> | Promise<NoInfer<Request>>, [], AppEnv>,
): AnyMiddleware<AppEnv> {
  checkFunction("arbiter.run", arbiter?.run);
  checkFunction("requestOf", requestOf);
  return anyMiddleware<AppEnv>(async function arbitrated(context, next) {
    const request = await requestOf(context);
    let started = false;
    try {
      await arbiter.run(request, async () => {
        started = true;
        await next();
        const { status } = context.res;
        if (context.finalized && status < 400) return context.res;
        const message = `The handler answered ${context.finalized ? status : "nothing"}`;
        throw new HandlerFailure("HANDLER_FAILED", message, { cause: context.error });
      }, { signal: context.req.raw.signal });
    } catch (error) {
      if (!started) return refusal(error, context);
      if (!(error instanceof HandlerFailure)) throw error;
    }
  });
}
