/**
 * Helpers that several modules share. This module is not exported from the package.
 *
 * @module
 */
export * from "./abort.ts";
export * from "./bytes.ts";
export * from "./checks.ts";
export * from "./duration.ts";
export * from "./error-options.ts";
export * from "./error.ts";
export * from "./heap.ts";
export * from "./hono.ts";
export * from "./hooks.ts";
export * from "./http.ts";
export * from "./requests.ts";
export * from "./outgoing.ts";
export * from "./overlay.ts";
export * from "./packed.ts";
export * from "./old-node.ts";
export * from "./page.ts";
export * from "./patches.ts";
export * from "./routes.ts";
export * from "./runtime.ts";
export * from "./schema.ts";
export * from "./served.ts";
export * from "./simulated.ts";
export * from "./single-flight.ts";
export * from "./text.ts";
export * from "./wait-until.ts";
export * from "./wasm.ts";
export * from "./words.ts";
export * from "./email.ts";
