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

/** The part of an `ioredis` client that Keelson uses. */
export interface RedisClient {
  /** The client's own settings. */
  readonly options?: { readonly keyPrefix?: string };
  /** Whether it talks to a Redis Cluster. */
  readonly isCluster?: boolean;
  /** Sends one command. */
  call(command: string, args: (string | number)[]): Promise<unknown>;
  /** Closes the connection. */
  disconnect(): void;
}

/**
 * A client, or a function that opens one for each operation. Workers need the function at module
 * scope, because there a socket belongs to the request that opened it.
 */
export type RedisSource = RedisClient | (() => RedisClient);

/** Options for {@linkcode RedisCache} and {@linkcode redisStore}. */
export interface RedisOptions {
  /** Put before every key. A colon is added if it has none at its end. */
  prefix?: string;
  /** How long an operation may take. Default: `"5s"`. */
  timeout?: Duration;
  /** Times the operations. */
  clock?: Clock;
}

/** Sends commands with a prefix, a time limit and coded errors. */
export class Connection {
  readonly prefix: string;
  readonly #source: RedisSource;
  readonly #timeout: Policy;

  constructor(owner: string, source: RedisSource, options: RedisOptions) {
    const { prefix = "", clock = systemClock } = checkOptions(owner, options, [
      "prefix",
      "timeout",
      "clock",
    ]);
    if (typeof source !== "function" && typeof source?.call !== "function") {
      // The value is left out: it is often a URL with a password in it.
      throw new TypeError(
        `${owner} needs an ioredis client or a function that opens one, got ${typeof source}`,
      );
    }
    if (typeof prefix !== "string") throw new TypeError(mustBe("prefix", "a string", prefix));
    this.prefix = prefix === "" || prefix.endsWith(":") ? prefix : `${prefix}:`;
    this.#source = source;
    this.#timeout = timeout(options.timeout ?? "5s", { clock });
  }

  get opensPerOperation(): boolean {
    return typeof this.#source === "function";
  }

  async use<Reply>(name: string, work: (client: RedisClient) => Promise<unknown>): Promise<Reply> {
    const client = typeof this.#source === "function" ? this.#source() : this.#source;
    try {
      return await this.#timeout.run(() => work(client)) as Reply;
    } catch (cause) {
      const message = `Redis ${name} failed: ${messageOf(cause)}`;
      throw cause instanceof TimeoutError
        ? new TimeoutError(message, { cause })
        : new KeelsonError("REDIS_FAILED", message, { cause });
    } finally {
      if (this.opensPerOperation) client.disconnect();
    }
  }

  send<Reply>(command: string, ...args: (string | number)[]): Promise<Reply> {
    return this.use(command, (client) => client.call(command, args));
  }

  close(): void {
    if (typeof this.#source !== "function") this.#source.disconnect();
  }
}

/** The arguments that give `SET` an expiry. */
export function expiry(ttlMs: number | undefined): (string | number)[] {
  return ttlMs === undefined ? [] : ["PX", ttlMs];
}
