import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { readStatic } from "../../src/app/files/mod.ts";
import { App, endpoint, siteLayout, StaticFiles } from "../../src/app/mod.ts";
import { TestClient, testDatabase } from "../../src/app/testing/mod.ts";
import { csrfField, getSession } from "../../src/auth/mod.ts";
import { silentLogger as logger } from "../../src/core/mod.ts";
import { Mailer, Outbox } from "../../src/mail/mod.ts";
import { bindForm, html, Views } from "../../src/views/mod.ts";
import { ok } from "../../src/web/mod.ts";
import { tempFolder } from "../support/processes.ts";
import { openForm, PASSWORD, pathOf, site, textOf, untouched, whoIs } from "./support.ts";

const ANA = "ana@example.com";
const memory = () => testDatabase({ url: "sqlite::memory:" });
const clientOf = (options) => new TestClient(new App({ modules: [], logger, ...options }));

test("a stale form keeps the login and what was typed, and can be sent again", async () => {
  await using db = await memory();
  const ana = await (await site(db)).member(ANA);
  const typed = { name: '"><b>', email: ANA, currentPassword: "hunter2" };
  const refused = await ana.submit("/account/profile", { ...typed, _csrf_token: "stale" });
  const page = await refused.text();
  assertEquals([refused.status, page.includes("Log out"), /hunter2|<b>/.test(page)], [
    403,
    true,
    false,
  ]);
  await ana.submit("/account/profile", untouched(page));
  assertEquals(await db.one("select name from accounts"), { name: typed.name });
});

test("another site's form gets no button to send it again", async () => {
  await using db = await memory();
  const ana = await (await site(db)).member(ANA);
  for (const headers of [{ origin: "https://other.example" }, { "sec-fetch-site": "same-site" }]) {
    const body = new URLSearchParams({ name: "Planted" });
    const page = await textOf(ana.request("/account/profile", { method: "POST", headers, body }));
    assertEquals(/Planted|Send again/.test(page), false);
  }
});

test("a full session can still log in, and a new password keeps it remembered", async () => {
  await using db = await memory();
  const { app, member } = await site(db);
  app.router.get("/fill", (c) => {
    for (let size = 3100;; size--) {
      try {
        getSession(c).set("basket", "x".repeat(size));
        return c.text("full");
      } catch { /* Still too large. */ }
    }
  });
  await member(ANA);
  const client = new TestClient(app);
  await client.get("/fill");
  await client.submit("/account/login", { email: ANA, password: PASSWORD, remember: "on" });
  const form = untouched(await textOf(client.get("/account/profile")));
  const body = new URLSearchParams({
    ...form,
    newPassword: "battery staple",
    currentPassword: PASSWORD,
  });
  const saved = await client.request("/account/profile", {
    method: "POST",
    body,
    redirect: "manual",
  });
  assertMatch(saved.headers.get("set-cookie"), /Max-Age=259\d{4}/);
  assertEquals(await whoIs(client), ANA);
});

test("the link to register keeps the page that was asked for", async () => {
  await using db = await memory();
  const client = new TestClient((await site(db)).app);
  const [, link] = /href="(\/account\/register[^"]*)"/.exec(
    await textOf(client.get("/account/profile")),
  );
  const send = await openForm(client, link);
  assertEquals(
    pathOf(await send({ name: "Ana", email: ANA, password: PASSWORD })),
    "/account/profile",
  );
});

test("an upload's limit is its route's", async () => {
  await using db = await memory();
  const routes = new Hono().get("/", (c) => c.html(html`${csrfField(c)}`)).post(async (c) => {
    const { value } = await bindForm(c.req, z.object({ photo: z.file() }), { maxBytes: 3e6 });
    return c.json(value.photo.size);
  });
  const ana = await (await site(db, { modules: [{ name: "up", routes }] })).member(ANA);
  const send = (size) => ana.submit("/up", { photo: new File([new Uint8Array(size)], "a.jpg") });
  assertEquals([await textOf(send(2e6)), (await send(3e6)).status], ["2000000", 413]);
});

test("a banned visitor is told for how long", async () => {
  const app = new App({ modules: [], logger });
  for (let count = 0; count < 10; count++) app.guard.recordFailure("192.0.2.1");
  const response = await new TestClient(app, { headers: { accept: "text/html" } }).get("/");
  assertEquals([response.status, response.headers.has("retry-after")], [403, true]);
  assertMatch(await response.text(), /<html[^]*in 15 minutes/);
});

test("the stack and the mail are shown in development alone", async () => {
  const routes = new Hono().get("/", () => {
    throw new Error("<b>outer", { cause: new Error("inner") });
  });
  const mailer = new Mailer({ transport: new Outbox(), from: ANA });
  await mailer.deliver({ to: ANA, subject: "<i>", text: "See https://shop.example/a?b=1" });
  const modules = [{ name: "bad", routes }, mailer];
  const [development, production] = [
    clientOf({ modules, development: true }),
    clientOf({ modules }),
  ];
  assertMatch(
    await textOf(development.get("/bad")),
    /&lt;b&gt;outer[^]*site\.test\.ts[^]*Caused by: inner/,
  );
  assertMatch(
    await textOf(development.get("/_keelson/mail")),
    /&lt;i&gt;[^]*href="https:\/\/shop.example\/a\?b=1"/,
  );
  assertEquals(/&lt;b&gt;outer|site\.test/.test(await textOf(production.get("/bad"))), false);
  assertEquals((await production.get("/_keelson/mail")).status, 404);
});

test("a final slash is dropped from an address that no route has", async () => {
  const client = clientOf({
    modules: [{
      name: "a",
      routes: new Hono().use((_, next) => next()).get("/", (c) => c.text("a")),
    }],
  });
  assertEquals(pathOf(await client.get("/a/?q=1")), "/a?q=1");
  assertEquals((await client.get("https://localhost//other.example/")).status, 404);
});

test("the layout has the language, a fingerprinted style sheet and the modules' links", async () => {
  const client = clientOf({
    modules: [{ name: "a", siteLinks: [{ label: "Orders", href: "/a" }] }],
    views: new Views({ layout: siteLayout({ lang: "pt-BR", stylesheet: "/static/app.css" }) }),
    staticFiles: new StaticFiles({ files: { "app.css": "abc" } }),
  });
  // The SHA-256 of "abc" is in FIPS 180.
  assertMatch(
    await textOf(client.get("/x")),
    /lang="pt-BR"[^]*"\/static\/app-ba7816bf8f01.css"[^]*"\/a">Orders/,
  );
});

test("only a file's own fingerprint is cached for a year", async () => {
  const client = clientOf({ staticFiles: new StaticFiles({ files: { "a b/app.css": "abc" } }) });
  async function answer(name, headers) {
    const response = await client.request(`/static/a%20b/${name}`, { headers });
    return [response.status, response.headers.get("cache-control"), await response.text()];
  }
  assertEquals(await answer("app-ba7816bf8f01.css"), [
    200,
    "public, max-age=31536000, immutable",
    "abc",
  ]);
  assertEquals(await answer("app-000000000000.css"), [200, "no-cache", "abc"]);
  assertEquals(await answer("app.css", { "if-none-match": 'W/"ba7816bf8f01"' }), [
    304,
    "no-cache",
    "",
  ]);
  assertEquals(await answer("app.css", { range: "bytes=1-" }), [206, "no-cache", "bc"]);
  assertEquals((await answer("app.css", { range: "bytes=3-" }))[0], 416);
  const { headers } = await client.get("/static/a%20b/app.css");
  assertEquals([headers.get("content-type"), headers.get("x-content-type-options")], [
    "text/css; charset=utf-8",
    "nosniff",
  ]);
});

test("a folder's files are served as they now are, and nothing hidden or outside it", async () => {
  using folder = tempFolder();
  const write = (path, text) => writeFileSync(join(folder.path, path), text);
  mkdirSync(join(folder.path, "static"));
  for (const path of ["secret", "static/.env", "static/é.txt"]) write(path, "old");
  const files = () => readStatic(join(folder.path, "static"));
  const client = clientOf({ staticFiles: new StaticFiles({ files }) });
  await client.get("/static/é.txt");
  write("static/é.txt", "new");
  assertEquals(await textOf(client.get("/static/é.txt")), "new");
  for (const path of [".env", "..%2fsecret", "%", "constructor"]) {
    assertEquals((await client.get(`/static/${path}`)).status, 404, path);
  }
});

test("the API's page shows each operation and its schemas, with no script", async () => {
  const Tree = z.object({
    kind: z.enum(["oak", "<elm>"]),
    kids: z.lazy(() => Tree.array()).optional(),
  });
  const routes = new Hono().put("/:id", endpoint({ summary: "Plant", body: Tree }, () => ok(1)));
  const client = clientOf({
    modules: [{ name: "trees", routes }],
    openApi: { title: "Wood", version: "1" },
  });
  const page = await textOf(client.get("/openapi.html"));
  assertStringIncludes(page, "<code>PUT /trees/{id}</code> Plant");
  assertMatch(page, /kind: &quot;oak&quot; \| &quot;&lt;elm&gt;&quot;\n +kids\?: Array/);
  assertEquals(/<script|https?:/.test(page), false);
});
