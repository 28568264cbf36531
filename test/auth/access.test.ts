import { test } from "node:test";
import { assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import {
  accessPolicy,
  authenticate,
  currentUser,
  permissions,
  requireAuth,
  requireRole,
  safeNext,
  Tokens,
} from "../../src/auth/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { fc } from "../support/property.ts";
import { KEY, sessionApp } from "./support.ts";

const can = permissions({ editor: ["edit"], publisher: ["publish"], admin: ["edit", "publish"] });
const posts = accessPolicy({
  edit: (user, post) => post.author === user.id,
  read: () => Promise.resolve(true),
  sloppy: (user) => user.id,
});
const JSON_ONLY = { accept: "application/json" };

function site(options = {}) {
  const clock = new SimulatedClock();
  const tokens = new Tokens({ keys: KEY, issuer: "shop", clock });
  const users = new Map([["ana", ["admin"]], ["bia", ["editor"]], ["caio", undefined]]);
  const loadUser = (id) => users.has(id) ? { id, roles: users.get(id) } : undefined;
  const built = sessionApp({ clock }, authenticate({ tokens, loadUser, ...options }));
  const who = (c) => c.json(currentUser(c)?.id ?? null);
  built.app.get("/who", who)
    .all("/private/*", requireAuth(), who)
    .get("/staff", requireRole("admin", "editor"), who)
    .get("/publish", can.require("edit", "publish"), who)
    .get("/post", async (c) => c.json((await posts.authorize(c, "edit", { author: "bia" })).id));
  async function as(id) {
    const client = built.visit();
    await client.act((s) => s.login(id));
    return client;
  }
  const bearer = async (id) => ({ authorization: `Bearer ${await tokens.sign(id)}` });
  return { ...built, users, as, bearer };
}

test("a session or a token names the user, and the token wins", async () => {
  const { visit, as, bearer } = site();
  const ana = await as("ana");
  assertEquals(await visit().json("/who"), null);
  assertEquals(await ana.json("/who", { headers: JSON_ONLY }), "ana");
  assertEquals(await ana.json("/who", { headers: { authorization: "Basic eDp5" } }), "ana");
  assertEquals(await ana.json("/who", { headers: await bearer("bia") }), "bia");
  const lowerCase = { authorization: (await bearer("bia")).authorization.replace("B", "b") };
  assertEquals(await visit().json("/private/x", { method: "POST", headers: lowerCase }), "bia");
});

test("a bad token is a 401, and never falls back on the cookie", async () => {
  const { as, bearer, clock } = site();
  const ana = await as("ana");
  const [old, nobody] = [await bearer("ana"), await bearer("nobody")];
  async function refusal(headers) {
    const response = await ana.request("/who", { headers });
    assertEquals(response.status, 401);
    assertMatch(response.headers.get("www-authenticate"), /invalid_token/);
    return (await response.json()).code;
  }
  for (const headers of [{ authorization: "Bearer x" }, { authorization: "Bearer" }, nobody]) {
    assertEquals(await refusal(headers), "TOKEN_INVALID");
  }
  clock.advanceSync("2h");
  assertEquals(await refusal(old), "TOKEN_EXPIRED");
});

test("a lost role and a deleted user take effect at the next request", async () => {
  const { as, users } = site();
  const ana = await as("ana");
  users.set("ana", []);
  assertEquals((await ana.request("/staff")).status, 403);
  users.delete("ana");
  assertEquals([await ana.json("/who"), ana.cookie], [null, undefined]);
});

test("loadUser can refuse what was issued before a change of password", async () => {
  let changedAtMs = 0;
  const loadUser = (id, { issuedAtMs }) => issuedAtMs >= changedAtMs ? { id } : undefined;
  const { as, bearer, clock, visit } = site({ loadUser });
  const [before, headers] = [await as("ana"), await bearer("ana")];
  clock.advanceSync("1m");
  changedAtMs = clock.now();
  assertEquals(await before.json("/who"), null);
  assertEquals((await visit().request("/who", { headers })).status, 401);
  assertEquals(await (await as("ana")).json("/who"), "ana");
});

test("an API gets 401, and a browser goes to log in with an escaped next", async () => {
  const guest = site().visit();
  const api = await guest.request("/private/a", { headers: JSON_ONLY });
  assertEquals([api.status, api.headers.get("www-authenticate")], [401, "Bearer"]);
  const page = await guest.request("/private/a%20b?x=1&next=//example.com");
  const location = new URL(page.headers.get("location"), "http://localhost");
  assertEquals([page.status, location.pathname], [303, "/account/login"]);
  assertEquals([...location.searchParams], [["next", "/private/a%20b?x=1&next=//example.com"]]);
  assertEquals((await guest.post("/private/a", {})).headers.get("location"), "/account/login");
  const custom = await site({ loginPath: "/in?lang=pt" }).visit().request("/private/");
  assertEquals(custom.headers.get("location"), "/in?lang=pt&next=%2Fprivate%2F");
});

test("roles need any, permissions need all, and policies see the resource", async () => {
  const { as, visit } = site();
  const statuses = (client) =>
    Promise.all(
      ["/staff", "/publish", "/post"]
        .map(async (path) => (await client.request(path, { headers: JSON_ONLY })).status),
    );
  assertEquals(await statuses(await as("ana")), [200, 200, 403]);
  assertEquals(await statuses(await as("bia")), [200, 403, 200]);
  assertEquals(await statuses(await as("caio")), [403, 403, 403]);
  assertEquals(await statuses(visit()), [401, 401, 401]);
  assertEquals(can.has({ roles: ["constructor", "publisher"] }, "edit"), false);
  assertEquals(await posts.allows(undefined, "read", {}), false);
  assertEquals(await posts.allows({ id: "ana" }, "read", {}), true);
  assertEquals(await posts.allows({ id: "ana" }, "sloppy", {}), false);
});

test("a guard that was set up wrongly lets nobody in", async () => {
  assertThrows(() => requireRole(), TypeError);
  assertThrows(() => requireRole(["admin"]), TypeError);
  assertThrows(() => can.require(), TypeError);
  assertThrows(() => can.require("edti"), RangeError, '"edti"');
  assertThrows(() => site({ loginPath: "//example.com" }), RangeError, "loginPath");
  await assertRejects(() => posts.allows({ id: "ana" }, "toString", {}), RangeError);
  const { as, users } = site();
  users.set("ana", "not-admin");
  assertEquals((await (await as("ana")).request("/staff")).status, 500);
  const { app, logger } = sessionApp();
  assertEquals((await app.get("/", requireAuth(), (c) => c.text("in")).request("/")).status, 500);
  assertMatch(logger.lines[0].fields.error.message, /authenticate\(\)/);
});

test("next keeps a path on this site, and nothing else", () => {
  assertEquals(safeNext("/a/b?c=//d#e"), "/a/b?c=//d#e");
  assertEquals(safeNext("/pão\r\nx"), "/p%C3%A3ox");
  const offSite = [
    "https://example.com",
    "//example.com",
    "/\\example.com",
    "/\t/example.com",
    "/.//example.com",
    "/%2e//example.com",
    "/a/..//example.com",
    " //example.com",
    "javascript:alert(1)",
    "",
    undefined,
    ["/a"],
  ];
  for (const next of offSite) assertEquals(safeNext(next, "/home"), "/home", `${next}`);

  const pieces = [
    "/",
    "\\",
    ".",
    "..",
    "%2e",
    "%2f",
    "\t",
    "\n",
    "\0",
    "@",
    ":",
    "?",
    "#",
    "a.test",
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 8 }), (parts) => {
      const target = safeNext(`/${parts.join("")}`);
      assertMatch(target, /^\/[!-~]*$/);
      assertEquals(new URL(target, "http://site.test/login").origin, "http://site.test");
    }),
    { numRuns: 2000 },
  );
});
