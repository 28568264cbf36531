import type { Context, Next } from "hono";
import { safeNext } from "../../auth/mod.ts";
import { matchedRoutes } from "../../internal/mod.ts";

async function redirectIfUnknown(c: Context, next: Next): Promise<void> {
  await next();
  const isRouted = matchedRoutes(c).some(({ method }) => method !== "ALL");
  if (c.res.status !== 404 || isRouted) return;
  const { pathname, search } = new URL(c.req.url);
  const target = /[^/]\/$/.test(pathname) && safeNext(pathname.slice(0, -1) + search, "");
  if (target) c.res = c.redirect(target, 308);
}

/** Leads a page's address that ends in a slash, and that no route has, to the one without. */
export function dropFinalSlash(c: Context, next: Next): Promise<void> {
  return c.req.path.endsWith("/") && c.req.method === "GET" ? redirectIfUnknown(c, next) : next();
}
