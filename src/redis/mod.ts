/**
 * Strings, JSON and hashes, and the shared `Store`, on a client of ioredis, node-redis or Bun that
 * you hand in.
 *
 * @module
 */
export { RedisCache } from "./cache.ts";
export type { AnyRedisClient, BunRedisClient, NodeRedisClient, RedisClient } from "./clients.ts";
export type { AnyRedisSource, RedisOptions, RedisSource } from "./connection.ts";
export { redisStore } from "./store.ts";
