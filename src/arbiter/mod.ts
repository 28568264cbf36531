/**
 * One request in flight for each key, with keys in parallel. Stale and duplicate requests are
 * dropped before they cost any work.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Arbiter } from "@keelson/kit/arbiter";
 *
 * const carts = new Arbiter({ key: (id: string) => id, maxWait: "5s" });
 * assert.equal(await carts.run("cart-7", () => "paid"), "paid");
 * ```
 *
 * @module
 */
export { Arbiter, type ArbiterRunOptions } from "./arbiter.ts";
export { ArbiterError, type ArbiterErrorCode } from "./errors.ts";
export { arbitrate } from "./middleware.ts";
export type { ArbiterContext, ArbiterOptions, ArbiterVerdict } from "./options.ts";
