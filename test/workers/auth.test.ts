import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { KEY, visitor } from "../auth/support.ts";
import { startWorker } from "../support/workerd.ts";

test("middleware, auth, config and views work on workerd", async () => {
  await using worker = await startWorker("test/workers/auth.worker.ts", {
    bindings: { KEYS: KEY },
  });
  const ana = visitor(worker.fetch);
  const status = async (response) => ((await response).body?.cancel(), (await response).status);
  assertEquals(await status(ana.request("/admin")), 303);
  const page = await ana.request("/login");
  assertStringIncludes(page.headers.get("content-security-policy"), "default-src 'self'");
  const [, _csrf_token] = /value="(.+?)"/.exec(await page.text());
  assertEquals(await status(ana.post("/login", { password: "right" })), 403);

  const { upgraded, token } = await (await ana.post("/login", { password: "right", _csrf_token }))
    .json();
  const byToken = await worker.fetch("/admin", { headers: { authorization: `Bearer ${token}` } });
  assertEquals([upgraded, await (await ana.request("/admin")).text(), await byToken.text()], [
    "argon2id",
    "ana",
    "bia",
  ]);
  assertEquals([await status(ana.request("/scarce")), await status(ana.request("/scarce"))], [
    200,
    429,
  ]);
});
