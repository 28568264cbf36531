import { hasCode, KeelsonError, messageOf } from "../../core/mod.ts";
import { describeValue } from "../../internal/mod.ts";
import type { Policy } from "../../resilience/mod.ts";
import type { Store, WriteOptions } from "../../store/mod.ts";

const VERSION = 1;
const KEYS_AT_ONCE = 500;
/** Thrown from an update to leave both the value and its expiry alone. */
export const KEEP: unique symbol = Symbol();

/** Makes sense of a stored value, or throws. */
export type Reader<Value> = (stored: never) => Value;

/** A record of a later release, which is not ours to replace. */
class Newer extends Error {}

/** Whether an error is about one stored value, and not about the store. */
export function isUnreadable(error: unknown): boolean {
  if (hasCode(error, "STORE_UNREADABLE") || hasCode(error, "STORE_CORRUPT")) return true;
  // The first word of a Redis error is its code.
  return hasCode(error, "REDIS_FAILED") && /^WRONGTYPE /.test(messageOf((error as Error).cause));
}

function isDamaged(error: unknown): boolean {
  return isUnreadable(error) && !((error as Error).cause instanceof Newer);
}

/** Checks a record's version and reads it. Throws `STORE_UNREADABLE`. */
export function open<Value>(key: string, stored: unknown, read: Reader<Value>): Value {
  try {
    const version = (stored as { version?: unknown } | null)?.version;
    if (version === VERSION) return read(stored as never);
    const Kind = typeof version === "number" && version > VERSION ? Newer : Error;
    throw new Kind(`it has version ${describeValue(version)}, and this release reads ${VERSION}`);
  } catch (cause) {
    const message = `Cannot read ${describeValue(`ipguard:${key}`)}: ${messageOf(cause)}`;
    throw new KeelsonError("STORE_UNREADABLE", message, { cause });
  }
}

/** Keeps versioned records under "ipguard:", with a time limit on every step. */
export class Keeper {
  readonly store: Store;
  readonly limit: Policy;
  /** Told of each record that is passed over or replaced. */
  readonly skip: (cause: unknown) => void;

  constructor(store: Store, limit: Policy, skip: (cause: unknown) => void) {
    this.store = store.scope("ipguard:");
    this.limit = limit;
    this.skip = skip;
  }

  /** A damaged record counts as absent. */
  async get<Value>(key: string, read: Reader<Value>): Promise<Value | undefined> {
    try {
      const stored = await this.limit.run(() => this.store.get(key));
      return stored === undefined ? undefined : open(key, stored, read);
    } catch (error) {
      if (!isDamaged(error)) throw error;
      this.skip(error);
      return undefined;
    }
  }

  /** Calls `take` with what is under each key, unopened. */
  async getEach(keys: string[], take: (key: string, stored: unknown) => void): Promise<void> {
    for (let at = 0; at < keys.length; at += KEYS_AT_ONCE) {
      const some = keys.slice(at, at + KEYS_AT_ONCE);
      const values = await this.limit.run(() => this.store.getMany(some, { onCorrupt: this.skip }));
      some.forEach((key, index) => take(key, values[index]));
    }
  }

  /** Says whether it wrote. A damaged record is replaced, or it would block its key for ever. */
  async update<Value>(
    key: string,
    read: Reader<Value>,
    change: (current: Value | undefined) => object | undefined,
    options?: WriteOptions,
  ): Promise<boolean> {
    const write = (): Promise<boolean> =>
      this.limit.run(() =>
        this.store.update(key, (stored) => {
          const next = change(stored === undefined ? undefined : open(key, stored, read));
          return next && { version: VERSION, ...next };
        }, options)
      ).then(() => true, (error) => error === KEEP ? false : Promise.reject(error));
    try {
      return await write();
    } catch (error) {
      if (!isDamaged(error)) throw error;
      this.skip(error);
      await this.delete(key);
      return await write();
    }
  }

  async delete(key: string): Promise<void> {
    await this.limit.run(() => this.store.delete(key));
  }
}
