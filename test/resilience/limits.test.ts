import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { bulkhead, RateLimitedError, rateLimiter, tokenBucket } from "../../src/resilience/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { fc } from "../support/property.ts";
import { abortAfter, ending, fail } from "./helpers.ts";

/** Makes a call for each options object, and gives when each started or why it did not. */
function starts(clock, policy, calls, takesMs = 0) {
  const work = async () => {
    const startMs = clock.monotonic();
    await clock.sleep(takesMs);
    return startMs;
  };
  return clock.run(Promise.all(calls.map((options) => ending(policy.run(work, options)))));
}

test("a bulkhead queues in order, refuses past its queue, and lets a waiter leave", async () => {
  const clock = new SimulatedClock();
  const policy = bulkhead({ maxConcurrency: 2, maxQueue: 4, clock });
  const calls = [{}, {}, {}, { signal: abortAfter(clock, 3) }, {}, {}, {}];
  const result = starts(clock, policy, calls, 10);
  assertEquals([policy.running, policy.waiting], [2, 4]);
  assertEquals(await result, [0, 0, 10, "cancelled", 10, 20, "BULKHEAD_FULL"]);
  assertEquals([policy.running, policy.waiting], [0, 0]);
});

test("a bulkhead gives up after maxWait, and frees the slot of work that throws", async () => {
  const clock = new SimulatedClock();
  const policy = bulkhead({ maxConcurrency: 1, maxWait: 15, clock });
  assertEquals(await starts(clock, policy, [{}, {}, {}], 10), [0, 10, "BULKHEAD_FULL"]);
  await Promise.all([fail, () => JSON.parse("{")].map((work) => ending(policy.run(work))));
  await ending(policy.run(() => JSON.parse("{")));
  assertEquals([policy.running, clock.pending], [0, 0]);
});

test("a waiter cancelled at the instant its slot comes passes the slot on", async () => {
  const policy = bulkhead({ maxConcurrency: 1, maxQueue: 2 });
  const controller = new AbortController();
  const held = Promise.withResolvers();
  const calls = [
    policy.run(() => held.promise),
    ending(policy.run(() => "ran", { signal: controller.signal })),
    policy.run(() => "ran"),
  ];
  held.promise.then(() => controller.abort(new Error("cancelled")));
  held.resolve("ran");
  assertEquals(await Promise.all(calls), ["ran", "cancelled", "ran"]);
});

test("a rate limiter spends its burst, then paces by weight in order of arrival", async () => {
  const clock = new SimulatedClock();
  const limiter = rateLimiter({ rate: 10, burst: 3, clock });
  const weights = [2, 1, 3, 1, 0.5].map((weight) => ({ weight }));
  assertEquals(await starts(clock, limiter, weights), [0, 0, 300, 400, 450]);
  await clock.advance("1h");
  assertEquals(limiter.tokens, 3);
});

test("a cancelled waiter costs no tokens, and those behind it move up", async () => {
  const clock = new SimulatedClock();
  const limiter = rateLimiter({ rate: 1, clock });
  const calls = [{}, { signal: abortAfter(clock, 500) }, { signal: abortAfter(clock, 100) }, {}];
  assertEquals(await starts(clock, limiter, calls), [0, "cancelled", "cancelled", 1000]);
});

test("a rate limiter refuses at once what would wait too long or overfill its queue", async () => {
  for (const ceiling of [{ maxWait: "2s" }, { maxQueue: 2 }]) {
    const clock = new SimulatedClock();
    const limiter = rateLimiter({ rate: 1, clock, ...ceiling });
    const result = starts(clock, limiter, [{}, {}, {}]);
    const error = await assertRejects(() => limiter.run(() => 1), RateLimitedError);
    assertEquals([error.retryAfterMs, limiter.waiting], [3000, 2]);
    assertEquals(await result, [0, 1000, 2000]);
  }
});

test("a weight that could never pass is refused, and a rate under one has a burst of one", async () => {
  const limiter = rateLimiter({ rate: 0.5 });
  await assertRejects(
    () => limiter.run(() => 1, { weight: 2 }),
    RangeError,
    "weight must be at most 1",
  );
  await assertRejects(() => limiter.run(() => 1, { weight: -1 }), RangeError, "weight");
  assertEquals(await limiter.run(() => 1), 1);
});

test("waiting as long as a bucket says is always enough", () => {
  const rate = fc.double({ min: 0.001, max: 1e6, noNaN: true });
  fc.assert(fc.property(rate, fc.nat(), (rate, offsetMs) => {
    const bucket = tokenBucket({ rate, burst: 1 });
    const nowMs = 1.8e12 + offsetMs;
    const { state } = bucket.take(undefined, nowMs);
    const { allowed, waitMs } = bucket.take(state, nowMs);
    assert(!allowed && bucket.take(state, nowMs + Math.ceil(waitMs)).allowed);
  }));
});

test("skewed clocks mint no tokens, and a clock set far back does not freeze the bucket", () => {
  const bucket = tokenBucket({ rate: 1 });
  let { state } = bucket.take(undefined, 5000);
  for (const nowMs of [0, 5000, 0, 5000]) {
    const taken = bucket.take(state, nowMs);
    assertEquals([taken.allowed, taken.waitMs], [false, 6000 - nowMs]);
    state = taken.state;
  }
  assertEquals(bucket.take({ v: 1, tokens: 0, atMs: 3_600_000 }, 0).waitMs, 1000);
});

test("a bucket kept in a store admits its burst, however many ask at once", async () => {
  const bucket = tokenBucket({ rate: 5 });
  const store = memoryStore();
  const allowed = await Promise.all(Array.from({ length: 20 }, async () => {
    let taken;
    await store.update("client", (state) => (taken = bucket.take(state, 0)).state);
    return taken.allowed;
  }));
  assertEquals(allowed.filter(Boolean).length, 5);
});

test("a stored bucket of version 1 still opens, and another version is refused", () => {
  const stored = JSON.parse(
    readFileSync(new URL("fixtures/bucket-v1.json", import.meta.url), "utf8"),
  );
  const bucket = tokenBucket({ rate: 10 });
  assertEquals(bucket.take(stored, stored.atMs + 100, 2), {
    allowed: true,
    state: { v: 1, tokens: 1.5, atMs: stored.atMs + 100 },
    waitMs: 0,
    remaining: 1,
    fullInMs: 850,
  });
  assertThrows(() => bucket.take({ ...stored, v: 2 }, 0), TypeError, "version 1");
});
