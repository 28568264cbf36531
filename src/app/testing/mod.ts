/**
 * Helpers for testing an application on Deno or Bun: a client with cookies and CSRF tokens, a fresh
 * database, and a check of the layers.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { TestClient } from "@keelson/kit/app/testing";
 *
 * const app = new Hono().get("/", (c) => c.redirect("/home")).get("/home", (c) => c.text("hi"));
 * assert.equal(await (await new TestClient(app).get("/")).text(), "hi");
 * ```
 *
 * @module
 */
export { TestClient, type TestClientOptions, type TestTarget } from "./client.ts";
export { testDatabase } from "./database.ts";
export { checkLayers } from "./layers.ts";
