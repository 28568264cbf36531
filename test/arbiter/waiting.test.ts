import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Arbiter, ArbiterError } from "../../src/arbiter/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { ending, fail } from "../resilience/helpers.ts";

function setUp(options) {
  const clock = new SimulatedClock();
  return { clock, arbiter: new Arbiter({ key: String, clock, ...options }) };
}

test("maxWait ends a call that waits for itself, and frees the key", async () => {
  const { clock, arbiter } = setUp({ maxWait: "2s" });
  const nested = arbiter.run("a", () => arbiter.run("a", () => "never"));
  const error = await assertRejects(() => clock.run(nested), ArbiterError, "maxWait (2s)");
  assertEquals([error.code, clock.monotonic(), arbiter.keys], ["ARBITER_FULL", 2000, 0]);
});

test("maxWait does not limit the work, and a call's own replaces the arbiter's", async () => {
  const { clock, arbiter } = setUp({ maxWait: "1s" });
  const slow = async ({ signal }) => (await clock.sleep("5s", { signal }), "done");
  const calls = [{}, {}, { maxWait: "6s" }].map((given) => ending(arbiter.run("a", slow, given)));
  assertEquals(await clock.run(Promise.all(calls)), ["done", "ARBITER_FULL", "done"]);
});

test("maxWait covers a valid or a weight that never answers, and the rate limit", async () => {
  const never = () => new Promise(() => {});
  const rateLimit = { rate: 1, per: "1m" };
  for (const options of [{ valid: never }, { rateLimit, weight: never }, { rateLimit }]) {
    const { clock, arbiter } = setUp({ maxWait: "1s", ...options });
    await clock.run(ending(arbiter.run("a", () => {})));
    assertEquals(await clock.run(ending(arbiter.run("a", () => {}))), "ARBITER_FULL");
    assertEquals([arbiter.keys, clock.pending], [0, 0]);
  }
});

test("weight may be async", async () => {
  const { clock, arbiter } = setUp({ rateLimit: { rate: 2 }, weight: () => Promise.resolve(2) });
  await arbiter.run("a", () => {});
  assertEquals(await clock.run(arbiter.run("a", () => clock.monotonic())), 1000);
});

test("an async key or supersedes is a TypeError, even if it rejects", async () => {
  await assertRejects(() => setUp({ key: fail }).arbiter.run("a", () => {}), TypeError, "The key");
  const { arbiter } = setUp({ supersedes: fail });
  const both = () => Promise.all([1, 2].map(() => arbiter.run("a", () => {})));
  await assertRejects(both, TypeError, "supersedes");
});

test("a logger that throws does not fail the work", async () => {
  const { arbiter } = setUp({ logger: { debug: () => JSON.parse("{") } });
  assertEquals(await arbiter.run("a", () => "done"), "done");
});
