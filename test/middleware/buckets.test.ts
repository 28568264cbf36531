import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { LocalBuckets } from "../../src/middleware/buckets.ts";
import { tokenBucket } from "../../src/resilience/mod.ts";

/** Room for two clients, each with one request a second. */
function twoBuckets() {
  const seen = { evictions: 0 };
  const buckets = new LocalBuckets(tokenBucket({ rate: 1 }), 2, () => seen.evictions++);
  const allowed = (clients, nowMs) => [...clients].map((it) => buckets.take(it, nowMs).allowed);
  return { seen, allowed };
}

test("a full table forgets the client that has been idle the longest, and says so", () => {
  const { seen, allowed } = twoBuckets();
  assertEquals(allowed("abac", 0), [true, true, false, true]);
  assertEquals([allowed("ac", 0), seen.evictions], [[false, false], 1]);
  assertEquals(allowed("b", 0), [true]);
});

test("a bucket that has filled up again makes room without a warning", () => {
  const { seen, allowed } = twoBuckets();
  allowed("ab", 0);
  assertEquals([allowed("cdcd", 1000), seen.evictions], [[true, true, false, false], 0]);
});
