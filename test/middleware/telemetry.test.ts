import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { Hono } from "hono";
import { silentLogger } from "../../src/core/mod.ts";
import { installDefaults } from "../../src/middleware/mod.ts";
import { installSdk } from "../support/telemetry.ts";

const TRACE_ID = "0af7651916cd43dd8448eb211c80319c";

test("requests are spans and metrics by route, and no client can make a new series", async () => {
  await using sdk = await installSdk();
  const app = new Hono();
  installDefaults(app, { logger: silentLogger, rateLimit: false });
  app.get("/users/:id", (c) => c.text("Ana")).get("/broken", () => Promise.reject(new Error("no")));

  await app.request("/users/1", { headers: { traceparent: `00-${TRACE_ID}-b7ad6b7169203331-01` } });
  for (const path of ["/users/2", "/broken", "/probe-1", "/probe-2"]) await app.request(path);
  await app.request("/probe-3", { method: "PURGE" });

  const spans = await sdk.spans();
  assertEquals(spans.map(({ name, status }) => [name, status.code]), [
    ["GET /users/:id", 0],
    ["GET /users/:id", 0],
    ["GET /broken", 2],
    ["GET", 0],
    ["GET", 0],
    ["HTTP", 0],
  ]);
  assertEquals(spans[0].spanContext().traceId, TRACE_ID);
  const scrape = await sdk.scrape();
  assertMatch(scrape, /http_server_request_duration_count\{.*http_route="\/users\/:id".*\} 2/);
  assertEquals(scrape.match(/^http_server_request_duration_count/gm).length, 4);
  assertEquals(scrape.match(/probe|PURGE/), null);
});
