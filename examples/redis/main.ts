// Caches a value and counts runs in Redis. Run it twice:
//   REDIS_URL=redis://127.0.0.1:6379 deno run -A examples/redis/main.ts
import process from "node:process";
import { Redis } from "ioredis";
import { RedisCache, redisStore } from "@keelson/kit/redis";

const client = new Redis(process.env.REDIS_URL ?? "redis://127.0.0.1:6379");
await using cache = new RedisCache(client, { prefix: "example" });
await cache.start();

const cached = await cache.getJson<{ cents: number }>("price");
const price = cached ?? { cents: 5 * 250 };
if (!cached) await cache.setJson("price", price, { ttl: "10m" });

const run = await redisStore(client, { prefix: "example" }).increment("runs", 1, { ttl: "1h" });
console.log(`run ${run}: price ${price.cents} cents, ${cached ? "from the cache" : "computed"}`);
