import { type Duration, KeelsonError, unwrap } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
  parsePositiveDuration,
  schedulingPoint,
} from "../internal/mod.ts";
import type { StoreDriver } from "./driver.ts";
import { type Update, Updater } from "./updates.ts";

/** Options for every write to a {@linkcode Store}. */
export interface WriteOptions {
  /** How long the value lives. Default: for ever. */
  ttl?: Duration;
}

/** Options for reading many values of a {@linkcode Store}. */
export interface ReadOptions {
  /** Told of each `STORE_CORRUPT` value, which then counts as absent. Default: the read rejects. */
  onCorrupt?: (error: KeelsonError) => void;
}

/** Gets that are under way at once, on a driver that cannot read several keys. */
const GETS_AT_ONCE = 16;
/** The longest key, scope included, that every driver can hold. */
const MAX_KEY_LENGTH = 512;

/**
 * JSON values under string keys, with expiry and atomic changes, on any {@linkcode StoreDriver}.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { memoryStore } from "@keelson/kit/store";
 *
 * const carts = memoryStore().scope<string[]>("cart:");
 * await carts.update("ana", (items = []) => [...items, "tea"], { ttl: "1h" });
 * assert.deepEqual(await carts.get("ana"), ["tea"]);
 * ```
 */
export class Store<Value = unknown> {
  readonly #driver: StoreDriver;
  #updater: Updater;
  #prefix = "";

  /** Wraps a driver. `memoryStore`, `redisStore` and `sqlStore` do this for you. */
  constructor(driver: StoreDriver) {
    this.#driver = driver;
    this.#updater = new Updater(driver);
  }

  /** Whether {@linkcode Store.entries} takes longer the more other keys there are, as on Redis. */
  get scansToList(): boolean {
    return this.#driver.scansToList === true;
  }

  /** A view of the keys that start with `prefix`, with a value type of its own. */
  scope<Scoped = Value>(prefix: string): Store<Scoped> {
    const scoped = new Store<Scoped>(this.#driver);
    scoped.#prefix = this.#fullKey(prefix);
    scoped.#updater = this.#updater;
    return scoped;
  }

  /** The value under `key`, or `undefined`. */
  async get(key: string): Promise<Value | undefined> {
    const fullKey = this.#fullKey(key);
    return decode(
      key,
      await schedulingPoint("store", "get", fullKey, () => this.#driver.get(fullKey)),
    );
  }

  /** The value under each key, or `undefined`. They are not read at one instant. */
  async getMany(keys: readonly string[], options?: ReadOptions): Promise<(Value | undefined)[]> {
    if (!Array.isArray(keys)) throw new TypeError(mustBe("keys", "an array", keys));
    const [driver, read] = [this.#driver, reader<Value>(options)];
    const fullKeys = keys.map((key) => this.#fullKey(key));
    const texts = await schedulingPoint("store", "getMany", fullKeys, async () => {
      if (driver.getMany) return await driver.getMany(fullKeys);
      const found = [];
      for (let at = 0; at < fullKeys.length; at += GETS_AT_ONCE) {
        const some = fullKeys.slice(at, at + GETS_AT_ONCE);
        found.push(...await Promise.all(some.map((key) => driver.get(key))));
      }
      return found;
    });
    return texts.map((text, at) => read(keys[at], text));
  }

  /** Replaces the value and its expiry. */
  async set(key: string, value: Value, options?: WriteOptions): Promise<void> {
    const [fullKey, text, ttl] = [this.#fullKey(key), encode(value), ttlMs(options)];
    await schedulingPoint(
      "store",
      "set",
      [fullKey, text],
      () => this.#driver.set(fullKey, text, ttl),
    );
  }

  /** Writes only if the key is absent, and says whether it did. */
  async add(key: string, value: Value, options?: WriteOptions): Promise<boolean> {
    const [fullKey, text, ttl] = [this.#fullKey(key), encode(value), ttlMs(options)];
    const add = (): Promise<boolean> => this.#driver.compareAndSet(fullKey, undefined, text, ttl);
    return await schedulingPoint("store", "add", [fullKey, text], add);
  }

  /** Removes `key`, and says whether it was there. */
  async delete(key: string): Promise<boolean> {
    const fullKey = this.#fullKey(key);
    return await schedulingPoint("store", "delete", fullKey, () => this.#driver.delete(fullKey));
  }

  /** Adds a whole number to a counter and returns the sum. `ttl` runs from the first addition. */
  async increment(key: string, amount = 1, options?: WriteOptions): Promise<number> {
    const [fullKey, ttl] = [this.#fullKey(key), ttlMs(options)];
    checkInteger("amount", amount);
    const add = (): Promise<number> => this.#driver.increment(fullKey, amount, ttl);
    return await schedulingPoint("store", "increment", [fullKey, amount], add);
  }

  /**
   * Atomically replaces the value and its expiry, and returns the new value. Returning `undefined`
   * deletes the key. `change` runs again whenever another writer gets in first.
   */
  async update<Next extends Value | undefined>(
    key: string,
    change: (current: Value | undefined) => Next,
    options?: WriteOptions,
  ): Promise<Next> {
    const fullKey = this.#fullKey(key);
    const update: Update = {
      ttlMs: ttlMs(options),
      change(text) {
        const next = change(decode(key, text));
        return next === undefined ? undefined : encode(next);
      },
    };
    const apply = () => this.#updater.apply(fullKey, update);
    const outcome = await schedulingPoint("store", "update", fullKey, apply);
    return decode(key, unwrap(outcome)) as Next;
  }

  /** Every key of this scope that starts with `prefix`, with its value, in no fixed order. */
  async *entries(prefix = "", options?: ReadOptions): AsyncIterable<[key: string, value: Value]> {
    const read = reader<Value>(options);
    const fullPrefix = prefix === "" ? this.#prefix : this.#fullKey(prefix);
    for await (const [fullKey, text] of this.#driver.entries(fullPrefix)) {
      const key = fullKey.slice(this.#prefix.length);
      const value = read(key, text);
      if (value !== undefined) yield [key, value];
    }
  }

  #fullKey(key: string): string {
    const fullKey = this.#prefix + checkText("key", key);
    if (fullKey.length > MAX_KEY_LENGTH) {
      throw new RangeError(
        `key must be at most ${MAX_KEY_LENGTH} characters, got ${fullKey.length}`,
      );
    }
    // PostgreSQL refuses NUL, and UTF-8 would fold all lone surrogates into one key.
    if (key.includes("\0") || !key.isWellFormed()) {
      throw new RangeError(mustBe("key", "well-formed text without NUL", key));
    }
    return fullKey;
  }
}

function ttlMs(options: WriteOptions = {}): number | undefined {
  const { ttl } = checkOptions("A store write", options, ["ttl"]);
  return ttl === undefined ? undefined : Math.ceil(parsePositiveDuration(ttl, "ttl"));
}

function encode(value: unknown): string {
  // A promise would be stored as {}: the sign of an async function passed to update().
  const text = value instanceof Promise ? undefined : JSON.stringify(value);
  if (text !== undefined) return text;
  const kind = value instanceof Promise ? "a promise" : typeof value;
  throw new TypeError(`value must be JSON, got ${kind}`);
}

function reader<Value>(options: ReadOptions = {}): typeof decode<Value> {
  const { onCorrupt } = checkOptions("A store read", options, ["onCorrupt"]);
  if (onCorrupt === undefined) return decode;
  checkFunction("onCorrupt", onCorrupt);
  return (key, text) => {
    try {
      return decode(key, text);
    } catch (error) {
      return void onCorrupt(error as KeelsonError);
    }
  };
}

function decode<Value>(key: string, text: string | undefined): Value | undefined {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    // No cause: the parser's message quotes the value, which may be a secret.
    throw new KeelsonError("STORE_CORRUPT", `The value under ${describeValue(key)} is not JSON`);
  }
}
