import { type Clock, systemClock } from "../core/mod.ts";
import { checkFunction, checkInteger, checkOptions, describeValue, Heap } from "../internal/mod.ts";
import type { StoreDriver } from "./driver.ts";
import { Store } from "./store.ts";

/** Options for {@linkcode memoryStore}. */
export interface MemoryStoreOptions {
  /** At this many keys a new one evicts the key closest to expiry. Default: 100,000. */
  maxEntries?: number;
  /** Told of each live key that is evicted. */
  onEvict?: (key: string) => void;
  /** Judges expiry. */
  clock?: Clock;
}

interface Entry {
  key: string;
  text: string;
  expiresAtMs: number;
  order: number;
  heapIndex: number;
}

class MemoryDriver implements StoreDriver {
  readonly #entries = new Map<string, Entry>();
  /** Soonest expiry first, then the oldest write. */
  readonly #evictionOrder = new Heap<Entry>((a, b) =>
    a.expiresAtMs < b.expiresAtMs || (a.expiresAtMs === b.expiresAtMs && a.order < b.order)
  );
  readonly #options: Required<MemoryStoreOptions>;
  #writes = 0;

  constructor(options: Required<MemoryStoreOptions>) {
    this.#options = options;
  }

  get(key: string): Promise<string | undefined> {
    return Promise.resolve(this.#live(key)?.text);
  }

  set(key: string, text: string, ttlMs: number | undefined): Promise<void> {
    return Promise.resolve(this.#write(key, text, ttlMs));
  }

  delete(key: string): Promise<boolean> {
    const entry = this.#live(key);
    if (entry) this.#remove(entry);
    return Promise.resolve(entry !== undefined);
  }

  increment(key: string, amount: number, ttlMs: number | undefined): Promise<number> {
    const entry = this.#live(key);
    const sum = Number(entry?.text ?? 0) + amount;
    if (!Number.isSafeInteger(sum)) {
      return Promise.reject(new TypeError(`${describeValue(key)} does not hold a counter`));
    }
    if (entry) entry.text = String(sum);
    else this.#write(key, String(sum), ttlMs);
    return Promise.resolve(sum);
  }

  compareAndSet(
    key: string,
    expected: string | undefined,
    next: string | undefined,
    ttlMs: number | undefined,
  ): Promise<boolean> {
    const entry = this.#live(key);
    if (entry?.text !== expected) return Promise.resolve(false);
    if (next !== undefined) this.#write(key, next, ttlMs);
    else if (entry) this.#remove(entry);
    return Promise.resolve(true);
  }

  async *entries(prefix: string): AsyncIterable<[string, string]> {
    for (const key of [...this.#entries.keys()]) {
      const entry = key.startsWith(prefix) ? this.#live(key) : undefined;
      if (entry) yield [key, entry.text];
    }
  }

  #live(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (!entry || entry.expiresAtMs > this.#options.clock.now()) return entry;
    this.#remove(entry);
    return undefined;
  }

  #write(key: string, text: string, ttlMs = Infinity): void {
    const nowMs = this.#options.clock.now();
    const old = this.#entries.get(key);
    if (old) this.#evictionOrder.remove(old);
    else this.#makeRoom(nowMs);
    const entry = { key, text, expiresAtMs: nowMs + ttlMs, order: this.#writes++, heapIndex: -1 };
    this.#entries.set(key, entry);
    this.#evictionOrder.push(entry);
  }

  /** Each new key also clears one expired key, so dead entries never pile up to the ceiling. */
  #makeRoom(nowMs: number): void {
    const first = this.#evictionOrder.peek();
    if (!first) return;
    const expired = first.expiresAtMs <= nowMs;
    if (!expired && this.#entries.size < this.#options.maxEntries) return;
    this.#remove(first);
    if (!expired) this.#options.onEvict(first.key);
  }

  #remove(entry: Entry): void {
    this.#entries.delete(entry.key);
    this.#evictionOrder.remove(entry);
  }
}

/** A bounded {@linkcode Store} in this process's memory. It starts no timer. */
export function memoryStore<Value = unknown>(options: MemoryStoreOptions = {}): Store<Value> {
  checkOptions("memoryStore", options, ["maxEntries", "onEvict", "clock"]);
  const { maxEntries = 100_000, onEvict = () => {}, clock = systemClock } = options;
  return new Store(
    new MemoryDriver({
      maxEntries: checkInteger("maxEntries", maxEntries, { min: 1 }),
      onEvict: checkFunction("onEvict", onEvict),
      clock,
    }),
  );
}
