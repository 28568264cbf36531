import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { return240 } from "../cnab/support.ts";
import { startWorker } from "../support/workerd.ts";

test("the upload example reads returns on workerd", { timeout: 100_000 }, async () => {
  await using worker = await startWorker("examples/cnab-upload/app.ts");
  const post = (body) => worker.fetch("/returns", { method: "POST", body });
  const bytes = return240(2000);
  const { bank, paid, problems } = await (await post(bytes)).json();
  assertEquals([bank, paid.length, problems], ["756", 1000, []]);
  assertEquals(paid[1], { nossoNumero: "3", grossCents: 10_009, occurrenceDate: "2026-03-02" });
  assertEquals((await (await post(bytes.subarray(0, 5000))).json()).code, "CUT_SHORT");
  assertEquals((await (await post("<html>")).json()).code, "NOT_CNAB");
});
