import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { startWorker } from "../support/workerd.ts";

test("on D1, a cron trigger runs the schedules and the jobs that batches committed", async () => {
  await using worker = await startWorker("test/workers/jobs.worker.ts", {
    nodeCompat: true,
    d1Databases: ["DB"],
    unsafeTriggerHandlers: true,
  });
  await worker.json("/migrate");
  const answers = [];
  for (const id of ["a", "b", "a"]) answers.push(await worker.json(`/order?id=${id}`));
  assertEquals([answers, await worker.json("/notes")], [["taken", "taken", "refused"], []]);

  const trigger = async () => await (await worker.fetch("/cdn-cgi/handler/scheduled")).text();
  assertEquals(await Promise.all([trigger(), trigger()]), ["ok", "ok"]);
  // A minute may begin between the two triggers, and bring a second report.
  assertEquals((await worker.json("/notes")).slice(0, 3), ["receipt a", "receipt b", "report"]);
});
