import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Random } from "../../src/core/mod.ts";
import { storeContract } from "../../src/store/contract/mod.ts";
import { startWorker } from "../support/workerd.ts";

test("core and the memory store work when built at module scope", async () => {
  await using worker = await startWorker("test/workers/core.worker.ts");
  const random = new Random(1);
  assertEquals(await worker.json("/"), {
    passed: storeContract.map(({ name }) => name),
    draws: [random.uint32(), random.float()],
    texts: ["€é", "é", "é"],
    hasNodeCompat: false,
  });
});
