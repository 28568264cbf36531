/**
 * Helpers for testing an application on Deno or Bun: a client with cookies and CSRF tokens, a fresh
 * database, and a check of the layers.
 *
 * @module
 */
export { TestClient, type TestClientOptions, type TestTarget } from "./client.ts";
export { testDatabase } from "./database.ts";
export { checkLayers } from "./layers.ts";
