import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { SimulatedClock } from "../../src/core/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";
import {
  cors,
  cspNonce,
  installDefaults,
  rateLimit,
  requestKind,
} from "../../src/middleware/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { recordingLogger } from "../support/logger.ts";

const SITE = "https://app.example.com";

function service(options = {}) {
  const { clock = new SimulatedClock() } = options;
  const logger = recordingLogger();
  const app = new Hono();
  installDefaults(app, { logger, ...options, clock });
  app.all("/kind", (c) => c.text(requestKind(c)))
    .get("/api/kind", (c) => c.text(requestKind(c)))
    .get("/page/:id", (c) => c.html(`<script nonce="${cspNonce(c)}"></script>`))
    .get("/throws", () => Promise.reject(new Error("secret")))
    .get("/throws-text", () => Promise.reject("secret"));
  const ask = (path, headers, { from: hostname = "192.0.2.1", ...init } = {}) =>
    app.request(path, { headers, ...init }, { remoteAddr: { hostname } });
  return { app, ask, clock, lines: logger.lines };
}

test("a request id from outside is kept only if it is well formed", async () => {
  const { ask } = service();
  const idFor = async (id) =>
    (await ask("/missing", { "x-request-id": id })).headers.get("x-request-id");
  assertEquals(await idFor("edge-7:a"), "edge-7:a");
  for (const bad of ['a" "level":"x', "x".repeat(129), ""]) {
    assertMatch(await idFor(bad), /^[\da-f-]{36}$/);
  }
});

test("each request is one line, with its route and client and without its query", async () => {
  const { ask, lines } = service({ client: { trustedProxies: ["192.0.2.1"] } });
  await ask("/page/7?token=secret", { "x-request-id": "r1", "x-forwarded-for": "198.51.100.9" });
  assertEquals(lines.map(({ fields }) => fields), [
    {
      method: "GET",
      path: "/page/7",
      route: "/page/:id",
      status: 200,
      durationMs: 0,
      requestId: "r1",
      client: "198.51.100.9",
    },
  ]);
});

test("the five rules tell a page from an API call, and a path can force it", async () => {
  const { ask } = service({ apiPaths: ["/api/*"] });
  const cases = [
    [{ "content-type": "Application/JSON; charset=utf-8" }, "api"],
    [{ accept: "application/json" }, "api"],
    [{ accept: "text/html, application/json" }, "page"],
    [{ authorization: "Bearer x" }, "api"],
    [{ "x-requested-with": "XMLHttpRequest" }, "api"],
    [{}, "page"],
  ];
  for (const [headers, kind] of cases) {
    assertEquals(await (await ask("/kind", headers)).text(), kind);
  }
  assertEquals(await (await ask("/api/kind")).text(), "api");
});

test("whatever is thrown becomes a page or JSON, and only the log has its cause", async () => {
  for (const path of ["/throws", "/throws-text"]) {
    const { ask, lines } = service();
    const [page, json] = [await ask(path), await ask(path, { accept: "application/json" })];
    const text = await page.text();
    assertEquals([
      page.status,
      text.includes("secret"),
      text.includes(page.headers.get("x-request-id")),
    ], [500, false, true]);
    assertEquals(await json.json(), { error: "internal error", code: "INTERNAL_ERROR" });
    const { error, requestId } = lines[0].fields;
    assertEquals([`${error.message} ${error.cause}`.includes("secret"), requestId], [
      true,
      page.headers.get("x-request-id"),
    ]);
  }
});

test("a page gets its policy whatever the client claims, and refusals get headers too", async () => {
  const { ask } = service({
    securityHeaders: { hsts: true },
    guard: new Guard({ blacklist: ["192.0.2.9"] }),
  });
  const page = await ask("/page/1", { accept: "application/json" });
  const [, nonce] = /nonce="(.+?)"/.exec(await page.text());
  assertStringIncludes(
    page.headers.get("content-security-policy"),
    `script-src 'nonce-${nonce}' 'self'`,
  );
  const json = await ask("/nowhere", { accept: "application/json" });
  assertEquals(json.headers.get("content-security-policy"), null);
  const { status, headers } = await ask("/kind", {}, { from: "192.0.2.9" });
  assertEquals([status, headers.get("strict-transport-security")], [
    403,
    "max-age=63072000; includeSubDomains",
  ]);
  assertEquals((await service().ask("/kind")).headers.get("strict-transport-security"), null);
});

test("a browser's preflight is answered, for the listed sites alone", async () => {
  const { ask } = service({ cors: { origins: [`${SITE}/`], credentials: true } });
  const allowed = async (origin) =>
    (await ask("/kind", { origin, "access-control-request-method": "PUT" }, { method: "OPTIONS" }))
      .headers.get("access-control-allow-origin");
  assertEquals([await allowed(SITE), await allowed(`${SITE}.example.net`), await allowed("null")], [
    SITE,
    null,
    null,
  ]);
  assertThrows(() => cors({ origins: "*", credentials: true }), RangeError, "every site");
  assertThrows(() => cors({ origins: ["*.example.com"] }), RangeError, "exact origin");
});

test("Retry-After is the true wait, and an IPv6 subnet is one client", async () => {
  const { ask, clock } = service({ rateLimit: { rate: 2, per: "1m" } });
  const from = (host) =>
    ask("/kind", { "x-forwarded-for": `10.0.0.${host}` }, { from: `2001:db8::${host}` });
  assertEquals((await from(1)).headers.get("ratelimit"), '"default";r=1;t=30');
  await from(2);
  clock.advanceSync("10s");
  const refused = await from(3);
  assertEquals([refused.status, refused.headers.get("retry-after")], [429, "20"]);
  assertEquals((await ask("/kind", {}, { from: "2001:db8:0:1::1" })).status, 200);
  clock.advanceSync(19_999);
  assertEquals((await from(4)).status, 429);
  clock.advanceSync(1);
  assertEquals((await from(5)).status, 200);
});

test("a limit is shared through a store, and fails closed unless told otherwise", async () => {
  const clock = new SimulatedClock();
  const store = memoryStore({ clock });
  const both = [1, 2].map(() => service({ clock, rateLimit: { rate: 5, store } }));
  const replies = await Promise.all(
    Array.from({ length: 12 }, (_, at) => both[at % 2].ask("/kind")),
  );
  assertEquals(replies.filter(({ ok }) => ok).length, 5);
  const down = { scope: () => ({ update: () => Promise.reject(new Error("down")) }) };
  const status = async (failOpen) =>
    (await service({ rateLimit: { store: down, failOpen } }).ask("/kind")).status;
  assertEquals([await status(undefined), await status(true)], [503, 200]);
});

test("the limit's memory is bounded, and says when it is full", async () => {
  const { ask, lines } = service({
    requestLog: false,
    rateLimit: { rate: 1, per: "1h", maxTracked: 3 },
  });
  for (const host of [1, 2, 3, 4, 5]) await ask("/kind", {}, { from: `10.0.0.${host}` });
  const statuses = [
    await ask("/kind", {}, { from: "10.0.0.5" }),
    await ask("/kind", {}, { from: "10.0.0.1" }),
  ];
  assertEquals([statuses.map(({ status }) => status), lines.length], [[429, 200], 1]);
});

test("a set-up that would leave a gap is refused", () => {
  assertThrows(
    () => installDefaults(new Hono().get("/early", (c) => c.text(""))),
    TypeError,
    "/early",
  );
  assertThrows(() => service({ csrf: {} }), TypeError, "needs sessions");
  assertThrows(() => rateLimit({ header: "x-real-ip" }), TypeError, "trustedProxies");
  assertThrows(
    () => service({ securityHeaders: { csp: { "script-src": ["self"] } } }),
    TypeError,
    "single quotes",
  );
});
