import type { MiddlewareHandler } from "hono";
import { checkOneOf, KIND_VARIABLE, type RequestKind } from "../internal/mod.ts";

/** Fixes what `requestKind` says for some routes: `app.use("/api/*", forceKind("api"))`. */
export function forceKind(kind: RequestKind): MiddlewareHandler {
  checkOneOf("kind", kind, ["page", "api"]);
  return function forceKind(context, next) {
    context.set(KIND_VARIABLE, kind);
    return next();
  };
}
