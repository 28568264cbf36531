// Short cuts that are safe only for requests from a real server. One holds a body to its
// Content-Length, while a request that code has made can claim any length.
import type { Context } from "hono";

/** Marks the bindings that `httpServer` gives a handler, and a request that came with such. */
export const SERVED: unique symbol = Symbol("served");

/** The mark is on the request itself, since a WeakSet of them costs more than the short cut saves. */
type Marked = Request & { [SERVED]?: true };

/** Whether the handler's second argument came from `Deno.serve`, `Bun.serve` or `httpServer`. */
export function isServed({ env }: Context): boolean {
  if (typeof env !== "object" || env === null) return false;
  return "completed" in env || "requestIP" in env || SERVED in env;
}

/** Tells {@linkcode keepsToLength} of a request, for code that has only the request. */
export function noteIfServed(context: Context): void {
  if (isServed(context)) (context.req.raw as Marked)[SERVED] = true;
}

/** Whether the body is known to be no longer than its `Content-Length`, if it has one. */
export function keepsToLength(request: Request): boolean {
  if (!(request as Marked)[SERVED]) return false;
  // On Deno `has` copies every header, and `get` does not.
  const { headers } = request;
  // Middleware that decompresses may have put a longer body behind the same headers.
  return headers.get("transfer-encoding") === null && headers.get("content-encoding") === null;
}
