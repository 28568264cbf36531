import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { startWorker } from "../support/workerd.ts";

const stored = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url), "utf8"));

test("histogram, loadgen and sim give the same on workerd, bit for bit", async () => {
  await using worker = await startWorker("test/workers/measuring.worker.ts");
  assertEquals(await worker.json("/histogram"), [1000, 990]);
  assertEquals(await worker.json("/traffic"), stored("../loadgen/fixtures/traffic-v1.json"));
  assertEquals(await worker.json("/runs"), stored("../sim/fixtures/runs-v1.json"));
});
