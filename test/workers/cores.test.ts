import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { startWorker } from "../support/workerd.ts";

const WORKING = { cidr: true, cnab: 4000, histogram: 99, loadgen: true };

test("from npm, every core works when it is loaded in a handler", async () => {
  await using worker = await startWorker("test/workers/late.worker.ts");
  assertEquals(await worker.json("/"), WORKING);
});

test("from npm, the cores need no recent compatibility date", async () => {
  const compatibilityDate = "2025-01-01";
  await using worker = await startWorker("test/workers/early.worker.ts", { compatibilityDate });
  assertEquals(await worker.json("/"), WORKING);
});

test("embedded cores are compiled during start-up", async () => {
  await using worker = await startWorker("test/workers/early.worker.ts", { embedded: true });
  assertEquals(await worker.json("/"), WORKING);
});

test("embedded and loaded late, cidr works, and the others name a cure that works", async () => {
  await using worker = await startWorker("test/workers/late.worker.ts", { embedded: true });
  const { cidr, ...others } = await worker.json("/");
  assertEquals(cidr, true);
  for (const [name, outcome] of Object.entries(others)) {
    assertMatch(outcome, new RegExp(`^WASM_UNAVAILABLE: .*provideWasm\\(\\{ ${name} \\}\\)`));
  }
  assertEquals(await worker.json("/provide"), WORKING);
});
