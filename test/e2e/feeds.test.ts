import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { etag } from "hono/etag";
import { serveNatively } from "../support/native-server.ts";
import { needsNginx, startNginx } from "../support/nginx.ts";
import { eventually, freePort, script, startProcess, tempFolder } from "../support/processes.ts";

const CLIENTS = ["192.0.2.7", "198.51.100.7", "10.1.1.1"];

test(
  "behind nginx, the orders service follows a feed through an update, a bad download and a restart",
  { ...needsNginx(), timeout: 120_000 },
  async () => {
    using folder = tempFolder();
    // As FireHOL's does, the list has the loopback range, where nginx is.
    let list = "10.0.0.0/8\n127.0.0.0/8\n192.0.2.0/24\n";
    const statuses = [];
    const site = new Hono().use(
      async (c, next) => void statuses.push((await next(), c.res.status)),
      etag(),
    );
    await using publisher = await serveNatively(site.get("/", (c) => c.text(list)));
    const port = await freePort();
    const env = {
      PORT: `${port}`,
      TRUSTED_PROXIES: "loopback",
      BLOCKLIST_URL: `http://127.0.0.1:${publisher.port}/`,
      BLOCKLIST_INTERVAL: "100ms",
      BLOCKLIST_STORE: `sqlite:${join(folder.path, "feeds.db")}`,
    };
    async function start() {
      const service = startProcess(
        script(`examples/orders/${globalThis.Bun ? "bun" : "deno"}.ts`),
        { env },
      );
      await service.waitFor(/The orders service is on/);
      return service;
    }

    await using first = await start();
    await using nginx = await startNginx({
      upstream: `http://127.0.0.1:${port}`,
      directives: "proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;",
    });
    // Each client is only named in a header: nothing is sent to its address.
    const answers = () =>
      Promise.all(CLIENTS.map(async (client) => {
        const headers = { "x-forwarded-for": client, connection: "close" };
        const response = await fetch(`http://127.0.0.1:${nginx.port}/health`, { headers });
        await response.text();
        return response.status;
      }));
    assertEquals(await answers(), [403, 200, 200]);
    await eventually(() => statuses.includes(304));

    list = list.replace("192.0.2.0", "198.51.100.0");
    await eventually(async () => `${await answers()}` === "200,403,200");

    list = '{"error":"Too many requests","ip":"192.0.2.7"}';
    await first.waitFor(/FEED_REFUSED/);
    assertEquals(await answers(), [200, 403, 200]);

    await first.stop("SIGKILL");
    await using _ = await start();
    assertEquals(await answers(), [200, 403, 200]);
  },
);
