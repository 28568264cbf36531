import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { httpServer } from "../../src/serve/mod.ts";
import { KEY, visitor } from "../auth/support.ts";
import { startWorker } from "../support/workerd.ts";

test("an application migrates D1 under its first requests, takes an upload and mails over HTTP", async () => {
  const mails = [];
  const fetch = async (request) => Response.json({ id: `${mails.push(await request.json())}` });
  await using mailApi = httpServer({ hostname: "127.0.0.1", port: 0, fetch });
  await mailApi.start();
  await using worker = await startWorker("test/workers/app.worker.ts", {
    nodeCompat: true,
    d1Databases: ["DB"],
    bindings: { KEYS: KEY, MAIL_API: `${mailApi.url}`.replace(/\/$/, "") },
  });
  await Promise.all(Array.from({ length: 6 }, () => worker.json("/test/token")));

  const ana = visitor(worker.fetch);
  const _csrf_token = await ana.json("/test/token");
  const body = new FormData();
  body.set("_csrf_token", _csrf_token);
  body.set("photo", new File([new Uint8Array(2e6)], "a.jpg"));
  assertEquals(await ana.json("/test/upload", { method: "POST", body }), 2e6);

  const fields = { _csrf_token, name: "Ana", email: "ana@example.com", password: "correct horse" };
  await (await ana.post("/account/register", fields)).text();
  assertEquals([await worker.json("/test/jobs"), mails[0].to], [1, [fields.email]]);
  assertStringIncludes(mails[0].text, "https://shop.example/account/confirm?token=");
});
