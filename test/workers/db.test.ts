import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { needsPostgres, startPostgres } from "../support/databases.ts";
import { startWorker } from "../support/workerd.ts";

test(
  "on workerd each request has a connection of its own, and jobs drain",
  needsPostgres(),
  async () => {
    await using server = await startPostgres();
    await using worker = await startWorker("test/workers/db.worker.ts", {
      nodeCompat: true,
      bindings: { DATABASE_URL: server.url },
    });
    await worker.json("/migrate");
    const enqueue = () => worker.json("/enqueue");
    const replies = [
      await enqueue(),
      await enqueue(),
      ...await Promise.all([enqueue(), enqueue()]),
    ];
    assertEquals(new Set(replies.map(({ pid }) => pid)).size, 4);
    assertEquals((await worker.json("/drain")).completed, 4);
  },
);
