/**
 * Makes a guard's bans hold on every instance and survive restarts, and its failures add up,
 * through any `Store`: Redis, SQL or a Durable Object.
 *
 * @module
 */
export { SharedGuard, type SharedGuardOptions } from "./shared-guard.ts";
