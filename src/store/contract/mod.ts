/**
 * The checks that every store passes. They need no test framework, so they also run in a Worker.
 *
 * @example Testing a store
 * ```ts
 * import { memoryStore } from "@keelson/kit/store";
 * import { storeContract } from "@keelson/kit/store/contract";
 *
 * for (const check of storeContract) await check.run(memoryStore());
 * ```
 *
 * @module
 */
import { attempt, type Clock, systemClock } from "../../core/mod.ts";
import type { Store } from "../mod.ts";

/** One promise that a store must keep. */
export interface ContractCheck {
  /** The promise, as a sentence. */
  readonly name: string;
  /**
   * Rejects if `store` breaks it. Checks keep to scopes of their own, so one empty store can serve
   * them all. `clock` is the one that the store judges expiry by.
   */
  run(store: Store, clock?: Clock): Promise<void>;
}

/** Long enough for a busy server to answer a read before the key expires. */
const TTL_MS = 600;

function expect(what: string, actual: unknown, expected: unknown): void {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (got !== wanted) throw new Error(`${what}: expected ${wanted}, got ${got}`);
}

async function keysOf(store: Store, prefix?: string): Promise<string[]> {
  return (await Array.fromAsync(store.entries(prefix), ([key]) => key)).sort();
}

function together<Value>(count: number, work: (index: number) => Promise<Value>): Promise<Value[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}

function check(name: string, body: (store: Store, clock: Clock) => Promise<void>): ContractCheck {
  return { name, run: (store, clock = systemClock) => body(store.scope(`${name}:`), clock) };
}

/** The whole contract. */
export const storeContract: readonly ContractCheck[] = [
  check("values come back as written", async (store) => {
    expect("an absent key", await store.get("key"), undefined);
    const values = [
      null,
      false,
      0,
      -1.5,
      "",
      "null",
      "é😀\0'\"\\",
      [1],
      { b: 1, a: [] },
      "x".repeat(1e5),
    ];
    for (const value of values) {
      await store.set("key", value);
      expect("the value", await store.get("key"), value);
    }
    expect("the first delete", await store.delete("key"), true);
    expect("the second delete", await store.delete("key"), false);
  }),

  check("keys are compared exactly", async (store) => {
    const keys = ["a", "A", "a ", "á", "😀", "😁", "'; --", "__proto__", "k".repeat(400)];
    for (const key of keys) await store.set(key, key);
    for (const key of keys) expect("the value", await store.get(key), key);
  }),

  check("expired keys are absent", async (store, clock) => {
    const keys = ["get", "add", "delete", "increment", "update", "listed", "kept"];
    await Promise.all(keys.map((key) => store.set(key, 5, { ttl: TTL_MS })));
    expect("a live key", await store.get("get"), 5);
    await store.set("kept", 6);
    await store.set("long", 7, { ttl: "3650d" });
    await store.add("added", 1, { ttl: TTL_MS });
    await store.update("updated", () => 1, { ttl: TTL_MS });
    await clock.sleep(TTL_MS + 50);
    expect("get", await store.get("get"), undefined);
    expect("add", await store.add("add", 1), true);
    expect("delete", await store.delete("delete"), false);
    expect("increment", await store.increment("increment"), 1);
    expect("update", await store.update("update", (old) => old ?? "new"), "new");
    expect("the keys left", await keysOf(store), ["add", "increment", "kept", "long", "update"]);
  }),

  check("a counter keeps its first expiry", async (store, clock) => {
    await store.increment("key", 1, { ttl: TTL_MS });
    expect("the sum", await store.increment("key", 2, { ttl: "1h" }), 3);
    await clock.sleep(TTL_MS + 50);
    expect("the counter", await store.get("key"), undefined);
  }),

  check("increments are atomic", async (store) => {
    const sums = await together(30, () => store.increment("key"));
    expect("distinct sums", new Set(sums).size, 30);
    expect("a negative sum", await store.increment("key", -31), -1);
    expect("a large sum", await store.increment("key", 2 ** 53 - 1), 2 ** 53 - 2);
    expect("the stored sum", await store.get("key"), 2 ** 53 - 2);
  }),

  check("only counters are incremented", async (store) => {
    await store.set("key", "text");
    expect("success", (await attempt(() => store.increment("key"))).ok, false);
    expect("the value", await store.get("key"), "text");
  }),

  check("one of many adds wins", async (store) => {
    const won = await together(20, (index) => store.add("key", index));
    expect("winners", won.filter(Boolean).length, 1);
    expect("the value", await store.get("key"), won.indexOf(true));
  }),

  check("no update is lost", async (store) => {
    // Increments bypass the merging of updates, so they race with the driver's compare-and-set.
    await together(
      40,
      (index) =>
        index % 2 ? store.increment("key") : store.update("key", (n) => Number(n ?? 0) + 1),
    );
    expect("the total", await store.get("key"), 40);
    expect("an unchanged value", await store.update("key", (n) => n), 40);
    await store.update("key", () => undefined);
    await store.update("key", () => undefined);
    expect("a deleted key", await store.get("key"), undefined);
  }),

  check("prefixes are taken literally", async (store) => {
    const prefixes = ["a%", "a_", "a*", "a?", "a[b]", "a\\", "ab", "AB", "😀"];
    for (const prefix of prefixes) await store.set(`${prefix}1`, 1);
    for (const prefix of prefixes) expect(prefix, await keysOf(store, prefix), [`${prefix}1`]);
  }),

  check("listings are complete", async (store) => {
    for (let batch = 0; batch < 60; batch++) {
      await together(20, (index) => store.set(`${batch}/${index}`, index));
    }
    const keys = await keysOf(store);
    expect("keys, and distinct keys", [keys.length, new Set(keys).size], [1200, 1200]);
  }),
];
