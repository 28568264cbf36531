import type { Context } from "hono";
import { matchedRoutes } from "hono/route";

/** The pattern of the route that answered, or that would have if no middleware had refused. */
export function routeOf(context: Context): string | undefined {
  return matchedRoutes(context).slice(context.req.routeIndex)
    // hono tells middleware from an app.all() handler only by whether it takes `next`.
    .find(({ method, handler }) => method !== "ALL" || unwrapped(handler).length < 2)?.path;
}

/** A mounted app that has its own error handler wraps each of its handlers. */
function unwrapped(handler: { length: number }): { length: number } {
  const inner = (handler as { __COMPOSED_HANDLER?: { length: number } }).__COMPOSED_HANDLER;
  return inner ? unwrapped(inner) : handler;
}
