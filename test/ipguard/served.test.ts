// What only a real server shows: how each runtime tells the peer.
import { request } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { currentClient, ipguard } from "../../src/ipguard/mod.ts";
import { serveNatively } from "../support/native-server.ts";
import { tempFolder } from "../support/processes.ts";
import { guarded } from "./support.ts";

/** Posts a chunked body, which makes `bodyLimit` replace the request. */
function post(options) {
  const headers = { connection: "close", "transfer-encoding": "chunked", ...options.headers };
  return new Promise((resolve, reject) => {
    request({ host: "127.0.0.1", method: "POST", ...options, headers }, async (response) => {
      resolve([response.statusCode, (await Array.fromAsync(response)).join("")]);
    }).on("error", reject).end("body");
  });
}

test("one request is one client and one failure, through bodyLimit and app.mount", async () => {
  const { guard } = guarded();
  const guarding = () => new Hono().use(ipguard(guard, { failureStatuses: [401] }));
  const inner = guarding().post("/", (c) => c.text(currentClient(c).address, 401));
  await using server = await serveNatively(
    guarding().use(bodyLimit({ maxSize: 99 })).mount("/in", inner.fetch),
  );
  const answers = [];
  for (let count = 0; count < 4; count++) {
    answers.push(await post({ port: server.port, path: "/in" }));
  }
  assertEquals(answers, [...Array(3).fill([401, "127.0.0.1"]), [403, ""]]);
});

test("the peer of a unix socket is a proxy only if it is declared", async () => {
  using folder = tempFolder();
  const socketPath = join(folder.path, "app.sock");
  const { guard, heard } = guarded();
  const show = (c) => c.text(currentClient(c).address);
  const app = new Hono()
    .post("/declared", ipguard(guard, { trustedProxies: ["unix"] }), show)
    .post("/other", ipguard(guard, { trustedProxies: ["loopback"] }), show);
  await using _ = await serveNatively(app, socketPath);
  await using tcp = await serveNatively(app);
  const headers = { "x-forwarded-for": "192.0.2.1" };
  assertEquals(await post({ socketPath, headers, path: "/declared" }), [200, "192.0.2.1"]);
  assertEquals(await post({ socketPath, headers, path: "/other" }), [403, ""]);
  assertStringIncludes(heard.onWarning[0].message, 'add "unix" to trustedProxies');
  assertEquals(await post({ port: tcp.port, headers, path: "/declared" }), [200, "127.0.0.1"]);
});
