/**
 * One request in flight for each key, with keys in parallel. Stale and duplicate requests are
 * dropped before they cost any work.
 *
 * @module
 */
export { Arbiter, type ArbiterRunOptions } from "./arbiter.ts";
export { ArbiterError, type ArbiterErrorCode } from "./errors.ts";
export { arbitrate } from "./middleware.ts";
export type { ArbiterContext, ArbiterOptions, ArbiterVerdict } from "./options.ts";
