/**
 * Keelson: build an edge service on hono, guard it, and prove that it holds.
 *
 * This gathers `ipguard`, `web`, `flow`, the four modules on WASM and the `core` that they stand
 * on. Every module also has a subpath, such as `@keelson/kit/rest`, which loads only what it needs.
 *
 * @module
 */
export * from "./src/cidr/mod.ts";
export * from "./src/cnab/mod.ts";
export * from "./src/core/mod.ts";
export * from "./src/flow/mod.ts";
export * from "./src/histogram/mod.ts";
export * from "./src/ipguard/mod.ts";
export * from "./src/loadgen/mod.ts";
export * from "./src/web/mod.ts";
