const SITE = "https://this.invalid";
const MAX_LENGTH = 2048;

/**
 * Where to go after login: `next` if it is a path on this site, and otherwise `fallback`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { safeNext } from "@keelson/kit/auth";
 *
 * assert.deepEqual(safeNext("/orders?page=2"), "/orders?page=2");
 * assert.deepEqual(safeNext("//example.com"), "/");
 * ```
 */
export function safeNext(next: unknown, fallback = "/"): string {
  if (typeof next !== "string" || next.length > MAX_LENGTH || !next.startsWith("/")) {
    return fallback;
  }
  // Parsed as a browser would: it drops tabs, reads \ as /, and turns /.//host into //host.
  const url = URL.parse(next, SITE);
  if (url?.origin !== SITE || url.pathname.startsWith("//")) return fallback;
  return url.pathname + url.search + url.hash;
}
