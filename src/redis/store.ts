import { Store, type StoreDriver } from "../store/mod.ts";
import {
  Connection,
  expiry,
  type RedisClient,
  type RedisOptions,
  type RedisSource,
} from "./connection.ts";

// Lua's numbers lose digits when printed, so the sum is returned as Redis stored it.
const INCREMENT = `
local new = redis.call("EXISTS", KEYS[1]) == 0
redis.call("INCRBY", KEYS[1], ARGV[1])
if new and ARGV[2] ~= "" then redis.call("PEXPIRE", KEYS[1], ARGV[2]) end
return redis.call("GET", KEYS[1])`;

// No JSON text is empty, so the empty string can stand for an absent key.
const COMPARE_AND_SET = `
if (redis.call("GET", KEYS[1]) or "") ~= ARGV[1] then return 0 end
if ARGV[2] == "" then redis.call("DEL", KEYS[1])
else redis.call("SET", KEYS[1], unpack(ARGV, 2)) end
return 1`;

const SCAN_COUNT = 1000;

interface Page {
  cursor: string;
  keys: string[];
  texts: (string | null)[];
}

async function scanPage(client: RedisClient, prefix: string, from: string): Promise<Page> {
  if (client.isCluster) throw new Error("a cluster cannot be listed from one node");
  // ioredis adds its own keyPrefix to keys, but not to patterns.
  const own = client.options?.keyPrefix ?? "";
  const pattern = `${(own + prefix).replace(/[\\*?[\]]/g, "\\$&")}*`;
  const reply = await client.call("SCAN", [from, "MATCH", pattern, "COUNT", SCAN_COUNT]);
  const [cursor, found] = reply as [string, string[]];
  const keys = found.map((key) => key.slice(own.length));
  const texts = keys.length > 0 ? await client.call("MGET", keys) as Page["texts"] : [];
  return { cursor, keys, texts };
}

function driverOn(redis: Connection): StoreDriver {
  const { prefix } = redis;
  return {
    requestScoped: redis.opensPerOperation,
    get: async (key) => await redis.send<string | null>("GET", prefix + key) ?? undefined,
    set: (key, text, ttlMs) => redis.send("SET", prefix + key, text, ...expiry(ttlMs)),
    delete: async (key) => Number(await redis.send("DEL", prefix + key)) === 1,
    increment: async (key, amount, ttlMs) =>
      Number(await redis.send("EVAL", INCREMENT, 1, prefix + key, amount, ttlMs ?? "")),
    async compareAndSet(key, expected = "", next = "", ttlMs): Promise<boolean> {
      const args = [prefix + key, expected, next, ...expiry(ttlMs)];
      return Number(await redis.send("EVAL", COMPARE_AND_SET, 1, ...args)) === 1;
    },
    async *entries(start): AsyncIterable<[string, string]> {
      // SCAN may return a key twice.
      const seen = new Set<string>();
      let cursor = "0";
      do {
        const page = await redis.use<Page>(
          "SCAN",
          (client) => scanPage(client, prefix + start, cursor),
        );
        for (const [index, key] of page.keys.entries()) {
          const text = page.texts[index];
          if (text === null || seen.has(key)) continue;
          seen.add(key);
          yield [key.slice(prefix.length), text];
        }
        cursor = page.cursor;
      } while (cursor !== "0");
    },
  };
}

/** A {@linkcode Store} that every instance can share. Each value is JSON text under its own key. */
export function redisStore<Value = unknown>(
  source: RedisSource,
  options: RedisOptions = {},
): Store<Value> {
  return new Store(driverOn(new Connection("redisStore", source, options)));
}
