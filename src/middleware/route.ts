import type { Context } from "hono";
import { matchedRoutes, type Route } from "../internal/mod.ts";

/** hono tells middleware from an `app.all()` handler only by whether it takes `next`. */
export function isEndpoint({ method, handler }: Omit<Route, "path">): boolean {
  // A mounted app that has its own error handler wraps each of its handlers.
  const inner = handler.__COMPOSED_HANDLER;
  return inner ? isEndpoint({ method, handler: inner }) : method !== "ALL" || handler.length < 2;
}

/** The pattern of the route that answered, or that would have if no middleware had refused. */
export function routeOf(context: Context): string | undefined {
  return matchedRoutes(context).slice(context.req.routeIndex).find(isEndpoint)?.path;
}
