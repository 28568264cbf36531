/**
 * Strings, JSON and hashes, and the shared `Store`, on a client of ioredis, node-redis or Bun that
 * you hand in.
 *
 * @example
 * ```ts ignore
 * import { createClient } from "redis";
 * import { redisStore } from "@keelson/kit/redis";
 *
 * const store = redisStore(createClient().on("error", console.error), { prefix: "shop" });
 * await store.increment("visits");
 * ```
 *
 * @module
 */
export { RedisCache } from "./cache.ts";
export type { AnyRedisClient, BunRedisClient, NodeRedisClient, RedisClient } from "./clients.ts";
export type { AnyRedisSource, RedisOptions, RedisSource } from "./connection.ts";
export { redisStore } from "./store.ts";
