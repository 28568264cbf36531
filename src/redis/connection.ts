import {
  type Clock,
  type Duration,
  KeelsonError,
  messageOf,
  systemClock,
  TimeoutError,
} from "../core/mod.ts";
import { checkOptions, mustBe } from "../internal/mod.ts";
import { type Policy, timeout } from "../resilience/mod.ts";
import { adapt, type AnyRedisClient, type Client, type RedisClient } from "./clients.ts";

/**
 * A client, or a function that opens one for each operation. Workers need the function at module
 * scope, because there a socket belongs to the request that opened it.
 */
export type RedisSource = RedisClient | (() => RedisClient);

/** As {@linkcode RedisSource}, with a client of ioredis, node-redis or Bun. */
export type AnyRedisSource = AnyRedisClient | (() => AnyRedisClient | Promise<AnyRedisClient>);

/** Options for {@linkcode RedisCache} and {@linkcode redisStore}. */
export interface RedisOptions {
  /** Put before every key. A colon is added if it has none at its end. */
  prefix?: string;
  /** How long an operation may take. Default: `"5s"`. */
  timeout?: Duration;
  /** Times the operations. */
  clock?: Clock;
}

function clientOf(owner: string, given: AnyRedisClient): Client {
  const client = adapt(given);
  if (client) return client;
  // The value is left out: it is often a URL with a password in it.
  throw new TypeError(
    `${owner} needs an ioredis client, one of node-redis or Bun, or a function that opens one, got ${typeof given}`,
  );
}

/** Sends commands with a prefix, a time limit and coded errors. */
export class RedisSender {
  readonly prefix: string;
  readonly #source: Client | Exclude<AnyRedisSource, AnyRedisClient>;
  readonly #timeout: Policy;

  constructor(owner: string, source: AnyRedisSource, options: RedisOptions) {
    const { prefix = "", clock = systemClock } = checkOptions(owner, options, [
      "prefix",
      "timeout",
      "clock",
    ]);
    this.#source = typeof source === "function" ? source : clientOf(owner, source);
    if (typeof prefix !== "string") throw new TypeError(mustBe("prefix", "a string", prefix));
    this.prefix = prefix === "" || prefix.endsWith(":") ? prefix : `${prefix}:`;
    this.#timeout = timeout(options.timeout ?? "5s", { clock });
  }

  get opensPerOperation(): boolean {
    return typeof this.#source === "function";
  }

  async use<Reply>(name: string, work: (client: Client) => Promise<unknown>): Promise<Reply> {
    const source = this.#source;
    const opening = typeof source === "function"
      ? Promise.resolve(source()).then((made) => clientOf("Redis", made))
      : undefined;
    try {
      return await this.#timeout.run(() => opening?.then(work) ?? work(source as Client)) as Reply;
    } catch (cause) {
      const message = `Redis ${name} failed: ${messageOf(cause)}`;
      throw cause instanceof TimeoutError
        ? new TimeoutError(message, { cause })
        : new KeelsonError("REDIS_FAILED", message, { cause });
    } finally {
      opening?.then((client) => client.close()).catch(() => {});
    }
  }

  send<Reply>(command: string, ...args: (string | number)[]): Promise<Reply> {
    return this.use(command, (client) => client.call(command, args));
  }

  close(): void {
    if (typeof this.#source !== "function") this.#source.close();
  }
}

/** The arguments that give `SET` an expiry. */
export function expiry(ttlMs: number | undefined): (string | number)[] {
  return ttlMs === undefined ? [] : ["PX", ttlMs];
}
