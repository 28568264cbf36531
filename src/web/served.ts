// A server holds a body to its Content-Length, so such a body can be read in one call, which is much
// cheaper than a stream. A request that code has made can claim any length.
import type { Context } from "hono";

/** Handlers read the body first, and one that waits merely reads a stream. A WeakSet costs more. */
let latestServed: Request | undefined;

/** Notes the request if the second argument of its handler came from Deno's or Bun's server. */
export function noteIfServed({ env, req }: Context): void {
  if (typeof env !== "object" || env === null) return;
  if ("completed" in env || "requestIP" in env) latestServed = req.raw;
}

/** Whether the body is known to be no longer than its `Content-Length`, if it has one. */
export function keepsToLength(request: Request): boolean {
  if (request !== latestServed) return false;
  // On Deno `has` copies every header, and `get` does not.
  const { headers } = request;
  // Middleware that decompresses may have put a longer body behind the same headers.
  return headers.get("transfer-encoding") === null && headers.get("content-encoding") === null;
}
