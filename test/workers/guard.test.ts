import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { eventually, tempFolder } from "../support/processes.ts";
import { startWorker } from "../support/workerd.ts";

test("guards on workerd know the country, and share bans through a Durable Object", async () => {
  using folder = tempFolder();
  const start = () =>
    startWorker("test/workers/guard.worker.ts", {
      durableObjects: { STORE: { className: "StoreObject", useSQLite: true } },
      durableObjectsPersist: folder.path,
    });
  const reason = async (worker, path, country = "BR") => {
    // Miniflare makes this header the request's cf object.
    const headers = { "mf-cf-blob": JSON.stringify({ country }) };
    const response = await worker.fetch(path, { headers });
    await response.text();
    return response.headers.get("x-blocked-reason");
  };
  {
    await using worker = await start();
    assertEquals([await reason(worker, "/one/health", "AQ"), await reason(worker, "/one/health")], [
      "geo",
      null,
    ]);
    await reason(worker, "/one/missing");
    await reason(worker, "/two/missing");
    for (const path of ["/one/health", "/two/health"]) {
      await eventually(async () => await reason(worker, path) === "auto_ban", path, 20_000);
    }
  }
  await using worker = await start();
  assertEquals(await reason(worker, "/one/health"), "auto_ban");
});
