import {
  type AnyMiddleware,
  anyMiddleware,
  checkOneOf,
  KIND_VARIABLE,
  type RequestKind,
} from "../internal/mod.ts";

/** Fixes what `requestKind` says for some routes: `app.use("/api/*", forceKind("api"))`. */
export function forceKind(kind: RequestKind): AnyMiddleware {
  checkOneOf("kind", kind, ["page", "api"]);
  return anyMiddleware(function forceKind(context, next) {
    context.set(KIND_VARIABLE, kind);
    return next();
  });
}
