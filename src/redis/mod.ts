/**
 * Strings, JSON and hashes, and the shared `Store`, on an `ioredis` client that you hand in.
 *
 * @module
 */
export { RedisCache } from "./cache.ts";
export type { RedisClient, RedisOptions, RedisSource } from "./connection.ts";
export { redisStore } from "./store.ts";
