import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { hasCode, TimeoutError } from "../../src/core/mod.ts";
import { redisStore } from "../../src/redis/mod.ts";
import { eventually } from "../support/processes.ts";
import { needsRedis, startRedis } from "../support/redis.ts";

test("updates from several connections all count", needsRedis(), async () => {
  await using redis = await startRedis();
  const stores = [1, 2, 3].map(() => redisStore(redis.client()));
  await Promise.all(stores.map(async (store) => {
    for (let round = 0; round < 10; round++) {
      await Promise.all(Array.from({ length: 10 }, () => store.update("n", (n = 0) => n + 1)));
    }
  }));
  assertEquals(await stores[0].get("n"), 300);
});

test("a counter is refused past 2^53, and is left as it was", needsRedis(), async () => {
  await using redis = await startRedis();
  const store = redisStore(redis.client());
  assertEquals(await store.increment("n", Number.MAX_SAFE_INTEGER), Number.MAX_SAFE_INTEGER);
  await assertRejects(() => store.increment("n", 1), TypeError, "counter");
  assertEquals(await store.get("n"), Number.MAX_SAFE_INTEGER);
});

test("a listing passes over a value that is not JSON only if asked", needsRedis(), async () => {
  await using redis = await startRedis();
  const [client, told] = [redis.client(), []];
  await client.mset("a", "null", "b", "not json");
  const [store, options] = [redisStore(client), { onCorrupt: ({ code }) => told.push(code) }];
  await assertRejects(() => Array.fromAsync(store.entries()), Error, "not JSON");
  assertEquals(await Array.fromAsync(store.entries("", options)), [["a", null]]);
  assertEquals(await store.getMany(["b", "a"], options), [undefined, null]);
  assertEquals(told, ["STORE_CORRUPT", "STORE_CORRUPT"]);
});

test("the stored format is JSON text under the prefixed key", needsRedis(), async () => {
  await using redis = await startRedis();
  const client = redis.client();
  await client.mset("app:cart", '{"items":2}', "app:foreign", "hunter2");
  const store = redisStore(client, { prefix: "app" });
  assertEquals(await store.get("cart"), { items: 2 });
  const error = await assertRejects(() => store.get("foreign"));
  assert(hasCode(error, "STORE_CORRUPT") && !error.message.includes("hunter2"));
});

test(
  "an outage is a prompt error, and the store works again afterwards",
  needsRedis(),
  async () => {
    await using redis = await startRedis();
    const store = redisStore(redis.client(), { timeout: "300ms" });
    await redis.crash();
    await assertRejects(() => store.get("key"), TimeoutError, "Redis GET failed");
    await using _restarted = await startRedis(redis.port);
    await eventually(() => store.add("key", 1).then(() => store.get("key")));
  },
);

test("a URL in place of a client is refused without being repeated", () => {
  const { message } = assertThrows(
    () => redisStore("redis://:hunter2@host"),
    TypeError,
    "ioredis client",
  );
  assert(!message.includes("hunter2"));
});
