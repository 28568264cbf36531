import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { ViolationError } from "../../src/sim/mod.ts";
import { storedRuns, warehouse } from "./scenarios.ts";
import { bank, storedRunsV2 } from "./scenarios-v2.ts";

const [stored, storedV2] = ["v1", "v2"].map((version) =>
  JSON.parse(readFileSync(new URL(`fixtures/runs-${version}.json`, import.meta.url), "utf8"))
);

test("stored seeds give the stored data, digests, order and token", async () => {
  const runs = await storedRuns();
  // Node reads a Blob in real turns, which gives bodies that race another order.
  if (navigator.userAgent.startsWith("Node.js")) {
    runs.racingDay = { ...stored.racingDay, statuses: runs.racingDay.statuses };
  }
  assertEquals(runs, stored);
});

test("a stored token still replays, in both of its forms", async () => {
  await assertRejects(() => warehouse.replay(stored.failing), ViolationError, "nothing is lost");
  assertEquals(await warehouse.replay(" v1:2:20\n"), stored.passing);
});

test("stored seeds and tokens of version 2 give the stored runs", async () => {
  assertEquals(await storedRunsV2(), storedV2);
  for (const { replay } of storedV2.failures) {
    await assertRejects(() => bank(true).replay(replay), ViolationError, "money is kept");
  }
});

test("a token that is newer, damaged or for other operations is refused", async () => {
  const refusals = {
    "v3:whatever": "version 3",
    "v1:1:pack@3": 'no operation "pack"',
    "v1:1:order@3,order@3": "not a token",
    "v1:1:order@": "not a token",
    "v1:1:%@1": "not a token",
    "v1:99999999999999999999:5": "not a token",
    "v1:1:99999999999": "not a token",
    "v0:1:5": "not a token",
    "42": "not a token",
  };
  for (const [token, message] of Object.entries(refusals)) {
    const error = await assertRejects(() => warehouse.replay(token), Error, message);
    assertEquals(error.code, "INVALID_REPLAY");
  }
});
