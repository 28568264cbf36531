/**
 * The `Store` on a Cloudflare Durable Object, shared by every isolate of a Worker.
 *
 * @module
 */
export { durableStore, type DurableStoreOptions, type ObjectNamespace } from "./client.ts";
export { type SqliteObjectState, StoreObject } from "./object.ts";
