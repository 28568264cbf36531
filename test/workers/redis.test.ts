import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { needsRedis, startRedis } from "../support/redis.ts";
import { startWorker } from "../support/workerd.ts";

test(
  "redis serves requests in a row and at once, and keeps the store contract",
  needsRedis(),
  async () => {
    await using redis = await startRedis();
    await using worker = await startWorker("test/workers/redis.worker.ts", {
      nodeCompat: true,
      bindings: { REDIS_URL: redis.url },
    });
    assertEquals([await worker.json("/visit"), await worker.json("/visit")], [1, 2]);
    assertEquals((await Promise.all([worker.json("/visit"), worker.json("/visit")])).sort(), [
      3,
      4,
    ]);
    assertEquals(await worker.json("/contract"), { 1: "yes", 2: "yes", 3: "yes", 4: "yes" });
  },
);
