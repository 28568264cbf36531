import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono5";
import { HTTPException } from "hono5/http-exception";
import { jsonLogger } from "../../src/core/mod.ts";
import { installDefaults } from "../../src/middleware/mod.ts";

async function answerOf(handler) {
  const [app, lines] = [new Hono(), []];
  installDefaults(app, { logger: jsonLogger({ write: (line) => lines.push(JSON.parse(line)) }) });
  app.route("/orders", new Hono().get("/:id", handler));
  const { status } = await app.request("/orders/7", {}, { remoteAddr: { hostname: "192.0.2.7" } });
  return { status, route: lines.at(-1).route };
}

test("the default stack serves an app of another hono, and logs its route", async () => {
  assertEquals(await answerOf((c) => c.text("tea")), { status: 200, route: "/orders/:id" });
});

test("another hono's HTTPException keeps its status", async () => {
  const { status } = await answerOf(() => {
    throw new HTTPException(418);
  });
  assertEquals(status, 418);
});
