import { describeValue } from "../internal/mod.ts";
import { Store, type StoreDriver } from "../store/mod.ts";
import { callForKeys, type Client } from "./clients.ts";
import { type AnyRedisSource, expiry, type RedisOptions, RedisSender } from "./connection.ts";

// Lua's numbers lose digits when printed, so the sum is returned as Redis stored it.
const INCREMENT = `
local old = redis.call("GET", KEYS[1])
local new = not old
if math.abs((tonumber(old) or 0) + ARGV[1]) > ${Number.MAX_SAFE_INTEGER} then return "" end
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
  texts: (string | undefined)[];
  /** How many nodes there are to scan. */
  nodes: number;
}

async function textsOf(client: Client, keys: string[]): Promise<(string | undefined)[]> {
  return (await callForKeys(client, "MGET", keys)).map((text) => text as string ?? undefined);
}

async function scanPage(client: Client, prefix: string, node: number, from: string): Promise<Page> {
  const nodes = await client.masters?.() ?? [client.call];
  const pattern = `${(client.keyPrefix + prefix).replace(/[\\*?[\]]/g, "\\$&")}*`;
  const reply = await nodes[node]("SCAN", [from, "MATCH", pattern, "COUNT", SCAN_COUNT]);
  const [cursor, found] = reply as [string, string[]];
  const keys = found.map((key) => key.slice(client.keyPrefix.length));
  return { cursor, keys, texts: await textsOf(client, keys), nodes: nodes.length };
}

function driverOn(redis: RedisSender): StoreDriver {
  const { prefix } = redis;
  return {
    requestScoped: redis.opensPerOperation,
    scansToList: true,
    getMany: (keys) =>
      redis.use("MGET", (client) => textsOf(client, keys.map((key) => prefix + key))),
    get: async (key) => await redis.send<string | null>("GET", prefix + key) ?? undefined,
    set: (key, text, ttlMs) => redis.send("SET", prefix + key, text, ...expiry(ttlMs)),
    delete: async (key) => Number(await redis.send("DEL", prefix + key)) === 1,
    async increment(key, amount, ttlMs): Promise<number> {
      const sum = await redis.send("EVAL", INCREMENT, 1, prefix + key, amount, ttlMs ?? "");
      if (sum === "") throw new TypeError(`${describeValue(key)} does not hold a counter`);
      return Number(sum);
    },
    async compareAndSet(key, expected = "", next = "", ttlMs): Promise<boolean> {
      const args = [prefix + key, expected, next, ...expiry(ttlMs)];
      return Number(await redis.send("EVAL", COMPARE_AND_SET, 1, ...args)) === 1;
    },
    async *entries(start): AsyncIterable<[string, string]> {
      // SCAN may return a key twice.
      const seen = new Set<string>();
      for (let node = 0, nodes = 1, cursor = "0"; node < nodes;) {
        const page = await redis.use<Page>(
          "SCAN",
          (client) => scanPage(client, prefix + start, node, cursor),
        );
        for (const [index, key] of page.keys.entries()) {
          const text = page.texts[index];
          if (text === undefined || seen.has(key)) continue;
          seen.add(key);
          yield [key.slice(prefix.length), text];
        }
        ({ cursor, nodes } = page);
        if (cursor === "0") node++;
      }
    },
  };
}

/** A {@linkcode Store} that every instance can share. Each value is JSON text under its own key. */
export function redisStore<Value = unknown>(
  source: AnyRedisSource,
  options: RedisOptions = {},
): Store<Value> {
  return new Store(driverOn(new RedisSender("redisStore", source, options)));
}
