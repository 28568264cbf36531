/**
 * Keelson: build an edge service on hono, guard it, and prove that it holds.
 *
 * @module
 */
export * from "./src/core/mod.ts";
