import type { Duration, Resource } from "../core/mod.ts";
import { checkOptions, checkText, parsePositiveDuration } from "../internal/mod.ts";
import type { Store, WriteOptions } from "../store/mod.ts";
import { callForKeys } from "./clients.ts";
import { type AnyRedisSource, expiry, type RedisOptions, RedisSender } from "./connection.ts";
import { redisStore } from "./store.ts";

// Through Lua the reply is a flat list, whichever protocol version the client speaks.
const ALL_FIELDS = `return redis.call("HGETALL", KEYS[1])`;

function wholeMs(ttl: Duration): number {
  return Math.ceil(parsePositiveDuration(ttl, "ttl"));
}

/** A client would quietly send "[object Object]" or "" instead. */
function checkString(name: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw new TypeError(`${name} must be a string, got ${typeof value}`);
}

/**
 * Strings, JSON and hashes under a key prefix. What is absent is `undefined`.
 *
 * @example
 * ```ts ignore
 * import { Redis } from "ioredis";
 * import { RedisCache } from "@keelson/kit/redis";
 *
 * await using cache = new RedisCache(new Redis(), { prefix: "shop" });
 * await cache.setJson("cart:7", { items: 2 }, { ttl: "1h" });
 * ```
 */
export class RedisCache implements Resource, AsyncDisposable {
  readonly #redis: RedisSender;
  readonly #json: Store;

  /** Wraps a client. It sends nothing yet. */
  constructor(source: AnyRedisSource, options: RedisOptions = {}) {
    this.#redis = new RedisSender("RedisCache", source, options);
    this.#json = redisStore(source, options);
  }

  /** Rejects unless the server answers. */
  async start(): Promise<void> {
    await this.#redis.send("PING");
  }

  /** Waits for the commands already sent, then closes the client. */
  async stop(): Promise<void> {
    // Replies come in order, so this one is the last. A server that is gone has none to wait for.
    if (!this.#redis.opensPerOperation) await this.#redis.send("PING").catch(() => {});
    this.#redis.close();
  }

  /** The same as {@linkcode RedisCache.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** The string under `key`. */
  async get(key: string): Promise<string | undefined> {
    return await this.#redis.send<string | null>("GET", this.#key(key)) ?? undefined;
  }

  /** Replaces the string and its expiry. */
  async set(key: string, value: string, options: WriteOptions = {}): Promise<void> {
    const { ttl } = checkOptions("set", options, ["ttl"]);
    const ttlMs = ttl === undefined ? undefined : wholeMs(ttl);
    await this.#redis.send("SET", this.#key(key), checkString("value", value), ...expiry(ttlMs));
  }

  /** The JSON value under `key`. */
  getJson<Value = unknown>(key: string): Promise<Value | undefined> {
    return this.#json.get(key) as Promise<Value | undefined>;
  }

  /** Replaces the JSON value and its expiry. */
  setJson(key: string, value: unknown, options?: WriteOptions): Promise<void> {
    return this.#json.set(key, value, options);
  }

  /** One field of the hash under `key`. */
  async getField(key: string, field: string): Promise<string | undefined> {
    return await this.#redis.send<string | null>(
      "HGET",
      this.#key(key),
      checkString("field", field),
    ) ?? undefined;
  }

  /** Every field of the hash under `key`. */
  async getFields(key: string): Promise<Record<string, string> | undefined> {
    const flat = await this.#redis.send<string[]>("EVAL", ALL_FIELDS, 1, this.#key(key));
    if (flat.length === 0) return undefined;
    return Object.fromEntries(
      Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at], flat[2 * at + 1]]),
    );
  }

  /** Writes these fields of a hash, and leaves its others alone. */
  async setFields(key: string, fields: Readonly<Record<string, string>>): Promise<void> {
    const flat = Object.entries(fields).flatMap((
      [name, value],
    ) => [name, checkString(`fields.${name}`, value)]);
    if (flat.length > 0) {
      await this.#redis.use("HSET", (client) => client.call("HSET", [this.#key(key), ...flat]));
    }
  }

  /** Removes fields of a hash, and says how many were there. */
  async deleteFields(key: string, ...fields: string[]): Promise<number> {
    return fields.length === 0
      ? 0
      : Number(await this.#redis.send("HDEL", this.#key(key), ...fields));
  }

  /** Removes keys, and says how many were there. */
  async delete(...keys: string[]): Promise<number> {
    if (keys.length === 0) return 0;
    const fullKeys = keys.map((key) => this.#key(key));
    const counts = await this.#redis.use<unknown[]>(
      "DEL",
      (client) => callForKeys(client, "DEL", fullKeys),
    );
    return counts.reduce((sum: number, count) => sum + Number(count), 0);
  }

  /** Whether `key` is there. */
  async exists(key: string): Promise<boolean> {
    return Number(await this.#redis.send("EXISTS", this.#key(key))) === 1;
  }

  /** Gives `key` a new expiry, and says whether it was there. */
  async expire(key: string, ttl: Duration): Promise<boolean> {
    return Number(await this.#redis.send("PEXPIRE", this.#key(key), wholeMs(ttl))) === 1;
  }

  #key(key: string): string {
    return this.#redis.prefix + checkText("key", key);
  }
}
