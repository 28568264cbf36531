import { after, test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { createClient, createClientPool, createCluster } from "redis";
import { RedisCache, redisStore } from "@keelson/kit/redis";
import { storeContract } from "@keelson/kit/store/contract";
import { needsRedis, startRedis, startRedisCluster } from "../support/redis.ts";

const quiet = (client) => client.on("error", () => {});
const OWN = "own[1]:";
const CLIENTS = {
  "ioredis": [startRedis, (redis) => redis.client()],
  "ioredis with settings of its own": [
    startRedis,
    (redis) => redis.client({ keyPrefix: OWN, stringNumbers: true, protocol: 2 }),
    OWN,
  ],
  "an ioredis cluster": [startRedisCluster, (redis) => redis.client()],
  "node-redis": [startRedis, ({ url }) => quiet(createClient({ url })).connect()],
  "node-redis, unconnected and with a prefix": [
    startRedis,
    ({ url }) => quiet(createClient({ url, keyPrefix: OWN, RESP: 2 })),
    OWN,
  ],
  "a node-redis pool": [startRedis, ({ url }) => quiet(createClientPool({ url }))],
  "a function that opens node-redis": [
    startRedis,
    ({ url }) => () => quiet(createClient({ url })).connect(),
  ],
  "a node-redis cluster": [
    startRedisCluster,
    ({ url }) => quiet(createCluster({ rootNodes: [{ url }], keyPrefix: OWN })),
    OWN,
  ],
  ..."Bun" in globalThis && { "Bun's client": [startRedis, ({ url }) => new Bun.RedisClient(url)] },
};

const servers = new Map();
after(async () => {
  for (const server of servers.values()) await server.stop();
});

for (const [index, [name, [start, connect, own = ""]]] of Object.entries(CLIENTS).entries()) {
  test(`the store and the cache work on ${name}`, needsRedis(), async () => {
    if (!servers.has(start)) servers.set(start, await start());
    const [redis, prefix] = [servers.get(start), `app*${index}:`];
    const client = await connect(redis);
    const [store, cache] = [redisStore(client, { prefix }), new RedisCache(client, { prefix })];
    try {
      await Promise.all(storeContract.map((check, at) => check.run(store.scope(`${at}:`))));
      const keys = ["a", "b", "c", "d"];
      for (const key of keys) await cache.set(key, `"olá ${key}"`);
      assertEquals(await redis.client().get(`${own}${prefix}a`), '"olá a"');
      assertEquals(await store.getMany(["d", "none", "b"]), ["olá d", undefined, "olá b"]);
      assertEquals(await cache.delete(...keys, "none"), 4);
      await cache.setFields("hash", { one: "1" });
      assertEquals([await cache.getFields("hash"), await cache.exists("hash")], [
        { one: "1" },
        true,
      ]);
    } finally {
      await cache.stop();
    }
    if (typeof client !== "function") {
      await assertRejects(() => cache.get("a"), Error, "GET failed");
    }
  });
}
