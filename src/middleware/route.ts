import type { Context } from "hono";

interface Route {
  method: string;
  path: string;
  handler: { length: number; __COMPOSED_HANDLER?: Route["handler"] };
}

/** hono tells middleware from an `app.all()` handler only by whether it takes `next`. */
export function isEndpoint({ method, handler }: Omit<Route, "path">): boolean {
  // A mounted app that has its own error handler wraps each of its handlers.
  const inner = handler.__COMPOSED_HANDLER;
  return inner ? isEndpoint({ method, handler: inner }) : method !== "ALL" || handler.length < 2;
}

/** The routes that matched the request, by the app's own copy of hono. */
function matchedRoutes({ req }: Context): readonly Route[] {
  const routes = (req as { matchedRoutes?: Route[] }).matchedRoutes;
  if (routes) return routes;
  // hono 5 has only `hono/route`, which reads a getter whose key is unknown outside its own copy.
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
  const matches: [[unknown, Route]][] | undefined = Reflect.get(req, key)?.[0];
  return Array.isArray(matches) ? matches.map(([[, route]]) => route) : [];
}

/** The pattern of the route that answered, or that would have if no middleware had refused. */
export function routeOf(context: Context): string | undefined {
  return matchedRoutes(context).slice(context.req.routeIndex).find(isEndpoint)?.path;
}
