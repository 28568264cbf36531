import type { Context } from "hono";
import { matchedRoutes } from "hono/route";

interface Route {
  method: string;
  handler: { length: number; __COMPOSED_HANDLER?: Route["handler"] };
}

/** hono tells middleware from an `app.all()` handler only by whether it takes `next`. */
export function isEndpoint({ method, handler }: Route): boolean {
  // A mounted app that has its own error handler wraps each of its handlers.
  const inner = handler.__COMPOSED_HANDLER;
  return inner ? isEndpoint({ method, handler: inner }) : method !== "ALL" || handler.length < 2;
}

/** The pattern of the route that answered, or that would have if no middleware had refused. */
export function routeOf(context: Context): string | undefined {
  return matchedRoutes(context).slice(context.req.routeIndex).find(isEndpoint)?.path;
}
