/**
 * One small key-value interface, with expiry and the atomic changes that rate limits, bans and
 * sessions need. Memory is built in; `redis` and `db` provide the same on a server.
 *
 * @example
 * ```ts
 * import { memoryStore } from "@keelson/kit/store";
 *
 * const visits = await memoryStore().increment("visits", 1, { ttl: "1m" });
 * ```
 *
 * @module
 */
export type { StoreDriver } from "./driver.ts";
export { memoryStore, type MemoryStoreOptions } from "./memory.ts";
export { type ReadOptions, Store, type WriteOptions } from "./store.ts";
