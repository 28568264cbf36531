import { test } from "node:test";
import { assertEquals, assertMatch, assertNotEquals, assertThrows } from "@std/assert";
import { authenticate, csrf, csrfField, Tokens } from "../../src/auth/mod.ts";
import { KEY, sessionApp } from "./support.ts";

async function loggedIn(...middleware) {
  const { app, visit } = sessionApp({}, ...middleware);
  app.all("/write", (c) => c.json("written"));
  app.post("/echo", async (c) => {
    const { note, file } = await c.req.parseBody();
    return c.json([note, await file?.text()]);
  });
  const ana = visit();
  await ana.act((s) => s.login("ana"));
  return { ana, visit, token: await ana.json("/token") };
}

const statusOf = async (client, init) => (await client.request("/write", init)).status;

const DISGUISES = [
  {},
  { accept: "application/json" },
  { "content-type": "application/json" },
  { "content-type": "text/plain; application/json" },
  { "x-requested-with": "XMLHttpRequest" },
  { authorization: "Bearer anything" },
  { "sec-fetch-site": "same-origin", origin: "http://localhost" },
];

test("a write by cookie is checked whatever its headers claim, even where exempt", async () => {
  const { ana, token } = await loggedIn(csrf({ exempt: () => true }));
  for (const method of ["POST", "PUT", "PATCH", "DELETE", "PURGE"]) {
    for (const headers of DISGUISES) {
      assertEquals(await statusOf(ana, { method, headers }), 403);
      const signed = { ...headers, "x-csrf-token": token };
      assertEquals(await statusOf(ana, { method, headers: signed }), 200);
    }
  }
  for (const method of ["GET", "HEAD", "OPTIONS"]) {
    assertEquals(await statusOf(ana, { method }), 200);
  }
});

test("authenticate checks a write by cookie when csrf() was forgotten", async () => {
  const tokens = new Tokens({ keys: KEY, issuer: "shop" });
  const { ana, token } = await loggedIn(authenticate({ tokens, loadUser: (id) => ({ id }) }));
  assertEquals((await ana.post("/write", {}, { accept: "application/json" })).status, 403);
  assertEquals((await ana.post("/write", { _csrf_token: token })).status, 200);
});

test("a session that holds data but no user is checked too", async () => {
  const guest = (await loggedIn(csrf())).visit();
  await guest.act((s) => s.set("cart", ["tea"]));
  assertEquals(await statusOf(guest, { method: "DELETE" }), 403);
});

test("without a login, what another site could send is checked, and an API call is not", async () => {
  const guest = (await loggedIn(csrf())).visit();
  const post = (headers) => statusOf(guest, { method: "POST", headers });
  const forgeable = [
    "application/x-www-form-urlencoded",
    "Multipart/Form-Data; boundary=x",
    "text/plain; application/json",
    "application/json, text/plain",
    "application/json; x=1, text/plain",
  ];
  for (const type of forgeable) assertEquals(await post({ "content-type": type }), 403, type);
  assertEquals(await post({ accept: "application/json" }), 403);

  const token = await guest.json("/token");
  assertEquals((await guest.post("/write", { _csrf_token: token })).status, 200);
  assertEquals(await post({ "content-type": "application/json; charset=utf-8" }), 200);
  assertEquals(await post({ authorization: "Bearer abc" }), 200);
  assertEquals(await statusOf(guest, { method: "DELETE" }), 200);
});

test("a webhook can be exempt, and an async answer exempts nothing", async () => {
  const byPath = await loggedIn(csrf({ exempt: (c) => c.req.path === "/write" }));
  assertEquals((await byPath.visit().post("/write", {})).status, 200);
  assertEquals((await byPath.visit().post("/echo", {})).status, 403);
  const promised = await loggedIn(csrf({ exempt: () => Promise.resolve(false) }));
  assertEquals((await promised.visit().post("/write", {})).status, 403);
});

test("each token looks different and all are good, but only for their own session", async () => {
  const { ana, visit, token } = await loggedIn(csrf());
  const second = await ana.json("/token");
  assertNotEquals(second, token);
  for (const good of [token, second]) {
    assertEquals((await ana.post("/write", { _csrf_token: good })).status, 200);
  }
  const flipped = (token[0] === "A" ? "B" : "A") + token.slice(1);
  for (
    const bad of [await visit().json("/token"), flipped, token.slice(2), "", "%", "A".repeat(86)]
  ) {
    const response = await ana.post("/write", { _csrf_token: bad });
    assertEquals([response.status, (await response.json()).code], [403, "CSRF_FAILED"]);
  }
  assertEquals((await ana.post(`/write?_csrf_token=${token}`, {})).status, 403);
});

for (
  const [name, change] of [["regenerate", (s) => s.regenerate()], ["login", (s) => s.login("a")]]
) {
  test(`the token does not survive ${name}`, async () => {
    const { ana, token } = await loggedIn(csrf());
    await ana.act(change);
    const fresh = await ana.json("/token");
    assertEquals((await ana.post("/write", { _csrf_token: token })).status, 403);
    assertEquals((await ana.post("/write", { _csrf_token: fresh })).status, 200);
  });
}

test("the handler can still read the form, uploads included", async () => {
  const { ana, token } = await loggedIn(csrf());
  assertEquals(await (await ana.post("/echo", { _csrf_token: token, note: "olá" })).json(), [
    "olá",
    null,
  ]);
  const body = new FormData();
  body.set("_csrf_token", token);
  body.set("note", "hi");
  body.set("file", new File(["content"], "a.txt"));
  assertEquals(await ana.json("/echo", { method: "POST", body }), ["hi", "content"]);
});

test("an endless form is refused at the limit, whatever Content-Length says", async () => {
  const { ana } = await loggedIn(csrf({ maxBytes: 1000 }));
  const body = new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(100).fill(97)) });
  const headers = { "content-type": "application/x-www-form-urlencoded", "content-length": "abc" };
  assertEquals(await statusOf(ana, { method: "POST", headers, body, duplex: "half" }), 413);
});

test("csrfField is a hidden input, and no option turns the check off", async () => {
  const { ana } = await loggedIn(csrf({}));
  assertMatch(
    await ana.act((_, c) => `${csrfField(c)}`),
    /^<input type="hidden" name="_csrf_token" value="[\w-]{86}">$/,
  );
  assertEquals((await ana.post("/write", {})).status, 403);
  assertThrows(() => csrf({ enabled: false }), TypeError, "enabled");
});

test("a large upload reaches its route whole, with the token before or after the file", async () => {
  const { ana, token } = await loggedIn(csrf());
  const content = "0123456789".repeat(300_000);
  const parts = [["_csrf_token", token], ["note", "hi"], ["file", new File([content], "a.txt")]];
  for (const order of [parts, parts.toReversed()]) {
    const body = new FormData();
    for (const [name, value] of order) body.set(name, value);
    const [note, received] = await ana.json("/echo", { method: "POST", body });
    assertEquals([note, received === content], ["hi", true]);
  }
});

test("a form with no token is searched no further than 16 MiB", async () => {
  const { ana } = await loggedIn(csrf());
  const body = new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(65_536).fill(97)) });
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  assertEquals(await statusOf(ana, { method: "POST", headers, body, duplex: "half" }), 413);
});
