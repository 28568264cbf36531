import { test } from "node:test";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { Container, hasCode } from "../../src/core/mod.ts";
import { RedisCache } from "../../src/redis/mod.ts";
import { eventually, runProcess, script } from "../support/processes.ts";
import { needsRedis, startRedis } from "../support/redis.ts";

test("strings and JSON, with expiry, under the prefix", needsRedis(), async () => {
  await using redis = await startRedis();
  const client = redis.client();
  const cache = new RedisCache(client, { prefix: "shop" });
  await cache.set("empty", "");
  await cache.set("name", "São\r\nPaulo", { ttl: "30d" });
  await cache.setJson("cart", { items: [1] }, { ttl: "1h" });
  assertEquals(
    [
      await cache.get("empty"),
      await cache.get("name"),
      await cache.getJson("cart"),
      await cache.get("absent"),
    ],
    ["", "São\r\nPaulo", { items: [1] }, undefined],
  );
  assertAlmostEquals(await client.pttl("shop:name"), 2_592_000_000, 60_000);
  assertAlmostEquals(await client.pttl("shop:cart"), 3_600_000, 60_000);

  assertEquals([await cache.expire("name", 1), await cache.expire("absent", 1)], [true, false]);
  await eventually(async () => !await cache.exists("name"));
  assertEquals([
    await cache.exists("cart"),
    await cache.delete("cart", "empty", "absent"),
    await cache.delete(),
  ], [true, 2, 0]);
});

test("hashes keep every field name", needsRedis(), async () => {
  await using redis = await startRedis();
  const cache = new RedisCache(redis.client());
  const fields = JSON.parse('{"__proto__":"a","plan":"free"}');
  await cache.setFields("user", fields);
  await cache.setFields("user", { city: "Recife" });
  assertEquals(await cache.deleteFields("user", "city", "absent"), 1);
  assertEquals([await cache.getFields("user"), await cache.getField("user", "plan")], [
    fields,
    "free",
  ]);
  assertEquals([await cache.getFields("absent"), await cache.getField("user", "absent")], [
    undefined,
    undefined,
  ]);

  assert(hasCode(await assertRejects(() => cache.get("user"), Error, "WRONGTYPE"), "REDIS_FAILED"));
  await assertRejects(() => cache.set("key", {}), TypeError, "value must be a string");
  await assertRejects(() => cache.setFields("user", { age: 3 }), TypeError, "fields.age");
});

test(
  "in a container, start proves the server is there and stop lets writes finish",
  needsRedis(),
  async () => {
    await using redis = await startRedis();
    const client = redis.client({ lazyConnect: true });
    const container = new Container().add("cache", new RedisCache(client));
    await container.start();
    const writing = container.get("cache").set("last", "word");
    await container.stop();
    await writing;
    await eventually(() => client.status === "end");
    assertEquals(await redis.client().get("last"), "word");

    await redis.crash();
    const orphan = new Container().add(
      "cache",
      new RedisCache(() => redis.client(), { timeout: "200ms" }),
    );
    await assertRejects(() => orphan.start(), Error, "Could not start cache: Redis PING failed");
  },
);

test("the example runs", needsRedis(), async () => {
  await using redis = await startRedis();
  const run = () => runProcess(script("examples/redis/main.ts"), { env: { REDIS_URL: redis.url } });
  assertStringIncludes((await run()).stdout, "run 1: price 1250 cents, computed");
  assertStringIncludes((await run()).stdout, "run 2: price 1250 cents, from the cache");
});
