import type { Context } from "hono";

export interface Route {
  method: string;
  path: string;
  handler: { length: number; __COMPOSED_HANDLER?: Route["handler"] };
}

/** The routes that matched the request, by the app's own copy of hono. */
export function matchedRoutes({ req }: Context): readonly Route[] {
  const routes = (req as { matchedRoutes?: Route[] }).matchedRoutes;
  if (routes) return routes;
  // hono 5 has only `hono/route`, which reads a getter whose key is unknown outside its own copy.
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
  const matches: [[unknown, Route]][] | undefined = Reflect.get(req, key)?.[0];
  return Array.isArray(matches) ? matches.map(([[, route]]) => route) : [];
}
