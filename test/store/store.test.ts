import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { hasCode, SimulatedClock } from "../../src/core/mod.ts";
import { storeContract } from "../../src/store/contract/mod.ts";
import { memoryStore, Store } from "../../src/store/mod.ts";

for (const check of storeContract) {
  test(`memoryStore: ${check.name}`, () => {
    const clock = new SimulatedClock();
    return clock.run(check.run(memoryStore({ clock }), clock));
  });
}

function countingDriver(overrides = {}) {
  const texts = new Map();
  const driver = {
    calls: 0,
    get: (key) => (driver.calls++, Promise.resolve(texts.get(key))),
    compareAndSet(key, expected, next) {
      driver.calls++;
      const same = texts.get(key) === expected;
      if (same) texts.set(key, next);
      return Promise.resolve(same);
    },
    ...overrides,
  };
  return driver;
}

test("the contract fails a store that does not compare before it sets", async () => {
  const careless = new Store(countingDriver({ compareAndSet: () => Promise.resolve(true) }));
  const check = storeContract.find(({ name }) => name === "one of many adds wins");
  await assertRejects(() => check.run(careless), Error, "winners: expected 1, got 20");
});

test("a flood of updates on one key is written in batches, each seeing the one before", async () => {
  const driver = countingDriver();
  const store = new Store(driver);
  const sums = await Promise.all(
    Array.from({ length: 500 }, () => store.update("n", (n = 0) => n + 1)),
  );
  assertEquals(sums, Array.from({ length: 500 }, (_, index) => index + 1));
  assertEquals(driver.calls, 4);
});

test("a request-scoped driver loses no update either", async () => {
  const store = new Store(countingDriver({ requestScoped: true }));
  await Promise.all(Array.from({ length: 20 }, () => store.update("n", (n = 0) => n + 1)));
  assertEquals(await store.get("n"), 20);
});

test("a change that throws fails its own update alone", async () => {
  const store = memoryStore();
  const add = (n = 0) => n + 1;
  const outcomes = await Promise.allSettled(
    [add, add, () => JSON.parse("{"), add].map((change) => store.update("n", change)),
  );
  assertEquals(outcomes.map(({ value }) => value), [1, 2, undefined, 3]);
});

test("an update gives up when it always loses, and the key is usable after a driver fault", async () => {
  const losing = new Store(countingDriver({ compareAndSet: () => Promise.resolve(false) }));
  assert(hasCode(await assertRejects(() => losing.update("n", () => 1)), "STORE_CONTENDED"));

  const driver = countingDriver();
  const { get } = driver;
  driver.get = () => (driver.get = get, Promise.reject(new Error("down")));
  const store = new Store(driver);
  await assertRejects(() => store.update("n", () => 1), Error, "down");
  assertEquals(await store.update("n", () => 2), 2);
});

test("at the ceiling, expired keys go unannounced, then those closest to expiry", async () => {
  const clock = new SimulatedClock();
  const evicted = [];
  const store = memoryStore({ maxEntries: 3, clock, onEvict: (key) => evicted.push(key) });
  await store.set("for ever", 1);
  await store.set("hour", 1, { ttl: "1h" });
  await store.set("second", 1, { ttl: "1s" });
  await clock.advance("1s");
  await store.set("day", 1, { ttl: "1d" });
  assertEquals(evicted, []);
  await store.set("new", 1);
  assertEquals(evicted, ["hour"]);
  assertEquals(await Array.fromAsync(store.entries(), ([key]) => key), ["for ever", "day", "new"]);
});

test("mistakes are named", async () => {
  const store = memoryStore();
  await assertRejects(() => store.get(""), TypeError, "key must be a non-empty string");
  await assertRejects(() => store.get("k".repeat(513)), RangeError, "at most 512");
  await assertRejects(() => store.get("\ud800"), RangeError, "well-formed");
  await assertRejects(() => store.set("k", undefined), TypeError, "must be JSON");
  await assertRejects(() => store.set("k", 1, { ttl: 0 }), RangeError, "ttl must be longer");
  await assertRejects(() => store.set("k", 1, { ttlMs: 5 }), TypeError, 'no option "ttlMs"');
  await assertRejects(() => store.update("k", () => Promise.resolve(1)), TypeError, "a promise");
  assertThrows(() => memoryStore({ maxEntries: 0 }), RangeError, "maxEntries");
});
