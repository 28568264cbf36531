import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { silentLogger, SimulatedClock } from "../../src/core/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";
import { cors, installDefaults, rateLimit } from "../../src/middleware/mod.ts";
import { installSdk } from "../support/telemetry.ts";

const ANA = "192.0.2.1";
const ask = (app, hostname, headers, path = "/") =>
  app.request(path, { headers }, { remoteAddr: { hostname } });

function site(options) {
  const app = new Hono();
  installDefaults(app, { logger: silentLogger, ...options });
  return app.get("/", (c) => c.text("ok"));
}

async function secondStatus(options, hostname, path) {
  const app = new Hono().use(rateLimit({ rate: 1, per: "1h", ...options })).get(
    "*",
    (c) => c.text("ok"),
  );
  await ask(app, hostname, {}, path);
  return (await ask(app, hostname, {}, path)).status;
}

test("a rate limit skips the requests for which skip gives true, at once or later", async () => {
  const isHealth = (c) => c.req.path === "/health";
  for (const skip of [isHealth, (c) => Promise.resolve(isHealth(c))]) {
    assertEquals(
      [await secondStatus({ skip }, ANA, "/health"), await secondStatus({ skip }, ANA)],
      [200, 429],
    );
  }
});

test("a rate limit spares a list, or a guard's whitelist", async () => {
  for (const exempt of [["private"], new Guard({ whitelist: ["10.0.0.0/8"] })]) {
    assertEquals(
      [await secondStatus({ exempt }, "10.0.0.1"), await secondStatus({ exempt }, ANA)],
      [200, 429],
    );
  }
});

test("a star in an origin stands for one whole label", async () => {
  const origins = ["https://*.Preview.example.com/", "http://localhost:5173"];
  const app = new Hono().use(cors({ origins, credentials: true })).get("/", (c) => c.text("ok"));
  const good = ["https://pr-12.preview.example.com", "http://localhost:5173"];
  const bad = [
    "https://preview.example.com",
    "https://a.b.preview.example.com",
    "https://apreview.example.com",
    "https://a.previewxexample.com",
    "https://a.preview.example.com.example.net",
    "https://a.preview.example.com:8443",
    "http://a.preview.example.com",
    "null",
  ];
  for (const origin of [...good, ...bad]) {
    const { headers } = await ask(app, ANA, { origin });
    assertEquals(headers.get("access-control-allow-origin"), good.includes(origin) ? origin : null);
    assertStringIncludes(headers.get("vary"), "Origin");
  }
});

test("a pattern that a stranger could register is refused", () => {
  for (
    const origin of [
      "https://*example.com",
      "https://*.com",
      "https://*.com.",
      "https://example.*",
      "https://*",
      "https://pr-*.example.com",
    ]
  ) {
    assertThrows(() => cors({ origins: [origin] }), RangeError, "whole label");
  }
});

test("a banned visitor is told for how long, and a script of an allowed site can read it", async () => {
  const guard = new Guard({ maxRetry: 1, banTime: "15m", clock: new SimulatedClock() });
  const origin = "https://app.example.com";
  const app = site({ guard, cors: { origins: [origin] } });
  guard.recordFailure(ANA);
  const page = await ask(app, ANA, { accept: "text/html" });
  assertStringIncludes(await page.text(), "Too many failed attempts: try again in 15 minutes");
  const api = await ask(app, ANA, { accept: "application/json", origin });
  const names = ["retry-after", "x-blocked-reason", "access-control-allow-origin"];
  assertEquals([api.status, (await api.json()).code], [403, "BANNED"]);
  assertEquals(names.map((name) => api.headers.get(name)), ["900", "auto_ban", origin]);
});

test("the default stack exports its guard's verdicts and bans", async () => {
  await using sdk = await installSdk();
  const guard = new Guard({ bans: ["192.0.2.9"] });
  const app = site({ guard });
  guard.ban(ANA);
  guard.ban("192.0.2.2");
  guard.unban("192.0.2.2");
  for (const address of [ANA, ANA, "192.0.2.2"]) await ask(app, address);
  const text = await sdk.scrape();
  assertMatch(text, /^keelson_ipguard_verdicts_total\{outcome="blocked",reason="manual_ban"\} 2$/m);
  assertMatch(text, /^keelson_ipguard_verdicts_total\{outcome="allowed"\} 1$/m);
  assertMatch(text, /^keelson_ipguard_bans_total\{kind="manual",permanent="false"\} 2$/m);
  assertMatch(text, /^keelson_ipguard_unbans_total\{reason="manual"\} 1$/m);
  assertMatch(text, /^keelson_ipguard_active_bans 2$/m);
});
