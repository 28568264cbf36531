/**
 * What a backend provides for a {@linkcode Store}: text values under keys. Each method is atomic.
 * An expired key is absent. `ttlMs` is a whole number from 1, or `undefined` for no expiry.
 */
export interface StoreDriver {
  /**
   * Set this when the driver's I/O belongs to the request that began it, as on Workers. Updates
   * are then never merged, so a cancelled request cannot strand the others.
   */
  readonly requestScoped?: boolean;
  /** Set this when `entries` has to pass over every key there is, whatever its prefix. */
  readonly scansToList?: boolean;
  /** The text under each key, in fewer round trips than `get` would take. */
  getMany?(keys: string[]): Promise<(string | undefined)[]>;
  /** The text under `key`. */
  get(key: string): Promise<string | undefined>;
  /** Replaces the text and the expiry. */
  set(key: string, text: string, ttlMs: number | undefined): Promise<void>;
  /** Removes `key`, and says whether it was there. */
  delete(key: string): Promise<boolean>;
  /** Adds to the integer under `key` and returns the sum. `ttlMs` applies only to a new key. */
  increment(key: string, amount: number, ttlMs: number | undefined): Promise<number>;
  /**
   * Writes `next` only if the key holds exactly `expected`, and says whether it did. `undefined`
   * stands for an absent key on both sides.
   */
  compareAndSet(
    key: string,
    expected: string | undefined,
    next: string | undefined,
    ttlMs: number | undefined,
  ): Promise<boolean>;
  /** Every key that starts with `prefix`, taken literally, once each and in any order. */
  entries(prefix: string): AsyncIterable<[key: string, text: string]>;
}
