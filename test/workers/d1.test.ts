import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { startWorker } from "../support/workerd.ts";

test("a Worker migrates D1, stores in it, and loads with no node:sqlite", async () => {
  await using worker = await startWorker("test/workers/d1.worker.ts", {
    nodeCompat: true,
    d1Databases: ["DB"],
  });
  const together = async (path) =>
    (await Promise.all([1, 2, 3, 4].map(() => worker.json(path)))).sort();
  assertEquals(await together("/migrate"), [0, 0, 0, 1]);
  assertEquals(await together("/visit"), [1, 2, 3, 4]);
  assert(await worker.json("/contract") > 0);
  assertEquals(await worker.json("/bytes"), [true, [0, 255], "00FF"]);
  assertStringIncludes(await worker.json("/file"), "use d1(env.DB)");
});
