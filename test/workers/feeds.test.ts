import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEquals } from "@std/assert";
import { serveNatively } from "../support/native-server.ts";
import { eventually, tempFolder } from "../support/processes.ts";
import { startWorker } from "../support/workerd.ts";

test("a Worker follows a feed from within requests, and a cold one is guarded by the stored copy", {
  timeout: 120_000,
}, async () => {
  using folder = tempFolder();
  let list = "192.0.2.1";
  let asked = 0;
  await using publisher = await serveNatively({
    fetch: () => (asked++, new Response(gzipSync(list), { status: list ? 200 : 503 })),
  });
  const start = () =>
    startWorker("test/workers/feeds.worker.ts", {
      bindings: { LIST_URL: `http://127.0.0.1:${publisher.port}/list.gz` },
      durableObjects: { STORE: { className: "StoreObject", useSQLite: true } },
      durableObjectsPersist: folder.path,
    });
  const isBlocked = async (worker, address) =>
    await (await worker.fetch(`/?as=${address}`)).text() !== "ok";
  {
    await using worker = await start();
    const first = await Promise.all(
      [1, 1, 2, 9].map((host) => isBlocked(worker, `192.0.2.${host}`)),
    );
    assertEquals(first, [true, true, false, true]);
    list = "192.0.2.2";
    await eventually(() => isBlocked(worker, "192.0.2.2"));
    // The next download begins only once this one is stored.
    const before = asked;
    await eventually(async () => await isBlocked(worker, "192.0.2.2") && asked > before);
  }
  list = "";
  await using cold = await start();
  assertEquals([await isBlocked(cold, "192.0.2.2"), await isBlocked(cold, "192.0.2.1")], [
    true,
    false,
  ]);
});
