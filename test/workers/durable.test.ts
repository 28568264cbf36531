import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { storeContract } from "../../src/store/contract/mod.ts";
import { tempFolder } from "../support/processes.ts";
import { startWorker } from "../support/workerd.ts";

test("the Durable Object store keeps the contract, and its keys across a restart", async () => {
  using folder = tempFolder();
  const start = () =>
    startWorker("test/workers/durable.worker.ts", {
      durableObjects: { STORE: { className: "StoreObject", useSQLite: true } },
      durableObjectsPersist: folder.path,
    });
  {
    await using worker = await start();
    assertEquals(await worker.json("/contract"), storeContract.length);
    const visits = await Promise.all(Array.from({ length: 5 }, () => worker.json("/visit")));
    assertEquals(visits.sort(), [1, 2, 3, 4, 5]);
  }
  await using worker = await start();
  assertEquals(await worker.json("/visit"), 6);
});
