import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { Hono } from "hono";
import {
  accessPolicy,
  authenticate,
  csrf,
  csrfToken,
  hasSession,
  Passwords,
  permissions,
  requireRole,
  safeNext,
  sessions,
  Tokens,
} from "../../src/auth/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { KEY, sessionApp } from "./support.ts";

const loadUser = (id) => ({ id });
const withSessions = (options) => () => sessions({ keys: KEY, ...options });
const withTokens = (options) => () => new Tokens({ keys: KEY, issuer: "a", ...options });

const MISTAKES = {
  "secure must be": withSessions({ secure: "no" }),
  "sameSite must be": withSessions({ sameSite: "loose" }),
  "needs secure": withSessions({ sameSite: "none", secure: false }),
  "name must be": withSessions({ name: "" }),
  "lifetime must be": withSessions({ lifetime: 0 }),
  "rememberFor must be": withSessions({ rememberFor: 0 }),
  "store.scope must be": withSessions({ store: {} }),
  "sessions has no option": withSessions({ other: 1 }),
  "from 1 to 8 keys, got 0": withSessions({ keys: [] }),
  "from 1 to 8 keys, got 9": withSessions({ keys: Array(9).fill(KEY) }),
  "maxBytes must be at least 1": () => csrf({ maxBytes: 0 }),
  "exempt must be": () => csrf({ exempt: true }),
  "csrf has no option": () => csrf({ other: 1 }),
  "loadUser must be": () => authenticate({}),
  "tokens.verify must be": () => authenticate({ loadUser, tokens: {} }),
  "loginPath must be a path on this site": () =>
    authenticate({ loadUser, loginPath: "//a.example" }),
  "tokenFreePaths must be a list": () => authenticate({ loadUser, tokenFreePaths: "/a" }),
  "authenticate has no option": () => authenticate({ loadUser, other: 1 }),
  "issuer must be": withTokens({ issuer: "" }),
  "audience must be": withTokens({ audience: "" }),
  "leeway must be": withTokens({ leeway: -1 }),
  "Tokens has no option": withTokens({ other: 1 }),
  "algorithm must be": () => new Passwords({ algorithm: "md5" }),
  "cost must be at most 16": () => new Passwords({ algorithm: "bcrypt", cost: 17 }),
  "memoryKiB must be at least 8": () => new Passwords({ memoryKiB: 7 }),
  "passes must be at most 16": () => new Passwords({ passes: 17 }),
  "Passwords has no option": () => new Passwords({ other: 1 }),
  "needs at least one role": () => requireRole(),
  "role must be": () => requireRole(""),
  "editor must be a list of permissions": () => permissions({ editor: "edit" }),
  "needs at least one permission": () => permissions({ editor: ["edit"] }).require(),
  "edit must be a function": () => accessPolicy({ edit: true }),
};

for (const [message, make] of Object.entries(MISTAKES)) {
  test(`a mistake is named: ${message}`, () => void assertThrows(make, Error, message));
}

test("the longest token that can be signed verifies, and one more character does not", async () => {
  const tokens = withTokens()();
  const sign = (size) => tokens.sign("1", { claims: { pad: "x".repeat(size) } });
  let size = 6050;
  await assertRejects(() => sign(size), RangeError, "longer than 8192");
  while (!await sign(size).catch(() => false)) size--;
  const token = await sign(size);
  assertEquals([token.length, (await tokens.verify(token)).subject], [8192, "1"]);
  await assertRejects(() => tokens.verify(`${token}A`), Error, "at most 8192");
});

test("next may have 2,048 characters", () => {
  assertEquals([2048, 2049].map((length) => safeNext("/".padEnd(length, "a")).length), [2048, 1]);
});

test("a password may have 1,024 characters", async () => {
  const passwords = new Passwords({ memoryKiB: 8, passes: 1 });
  const longest = "x".repeat(1024);
  assertEquals(await passwords.verify(longest, await passwords.hash(longest)), { ok: true });
  await assertRejects(() => passwords.hash(`${longest}x`), Error, "longer than 1024 characters");
});

test("a token is found wherever the chunks of a form are cut", async () => {
  const { app, visit } = sessionApp({}, csrf());
  app.post("/", async (c) => c.text(await c.req.text()));
  const ana = visit();
  const token = await ana.act((_, c) => csrfToken(c));
  const forms = {
    "application/x-www-form-urlencoded": [`_csrf_token=${token}`, `a=1&_csrf_token=${token}&b=2`],
    "multipart/form-data; boundary=b": [
      `--b\r\nContent-Disposition: form-data; name="_csrf_token"\r\n\r\n${token}\r\n--b--\r\n`,
    ],
  };
  for (const [type, texts] of Object.entries(forms)) {
    for (const text of texts) {
      const bytes = [...new TextEncoder().encode(text)];
      const body = new ReadableStream({
        pull: (out) => bytes.length > 0 ? out.enqueue(Uint8Array.of(bytes.shift())) : out.close(),
      });
      const init = { method: "POST", headers: { "content-type": type }, body, duplex: "half" };
      assertEquals(await (await ana.request("/", init)).text(), text);
    }
  }
});

test("a bearer token is not looked at on a token-free path, and names nobody there", async () => {
  const tokens = withTokens()();
  const { app } = sessionApp({}, authenticate({ tokens, loadUser, tokenFreePaths: ["/free"] }));
  app.get("/:any", (c) => c.text(c.get("user")?.id ?? "nobody"));
  const ask = (path, token) => app.request(path, { headers: { authorization: `Bearer ${token}` } });
  assertEquals(await (await ask("/free", await tokens.sign("1"))).text(), "nobody");
  assertEquals([(await ask("/free", "bad")).status, (await ask("/other", "bad")).status], [
    200,
    401,
  ]);
});

async function postLargeForm(...middleware) {
  const { app, visit } = sessionApp({}, ...middleware);
  app.post("/", (c) => c.text("taken"));
  const ana = visit();
  const _csrf_token = await ana.act((_, c) => csrfToken(c));
  return (await ana.post("/", { _csrf_token, note: "x".repeat(2000) })).status;
}

test("maxBytes limits the whole form, even one whose token comes first", async () => {
  assertEquals(await postLargeForm(csrf({ maxBytes: 1000 })), 413);
});

test("the token is found in a form that earlier middleware has read", async () => {
  const reader = (c, next) => c.req.arrayBuffer().then(next);
  assertEquals(await postLargeForm(reader, csrf()), 200);
});

test("a token's lifetime of zero is refused by name", async () => {
  assertThrows(withTokens({ lifetime: 0 }), RangeError, "lifetime must be");
  await assertRejects(
    () => withTokens()().sign("1", { lifetime: 0 }),
    RangeError,
    "lifetime must be",
  );
});

test("authenticate says what it needs when it has neither sessions nor tokens", async () => {
  const app = new Hono().onError((error, c) => c.text(error.message)).use(
    authenticate({ loadUser }),
  );
  assertStringIncludes(await (await app.request("/")).text(), "needs the sessions() middleware");
});

test("hasSession tells whether the sessions middleware has run", async () => {
  const bare = new Hono().get("/", (c) => c.json(hasSession(c)));
  assertEquals(await (await bare.request("/")).json(), false);
  assertEquals(await sessionApp().visit().act((_, c) => hasSession(c)), true);
});

test("nobody has no permission", () => {
  assertEquals(permissions({ editor: ["edit"] }).has(undefined, "edit"), false);
});

test("a cookie that points into a store counts as none once there is no store", async () => {
  const ana = sessionApp({ store: memoryStore() }).visit();
  await ana.act((session) => session.login("ana"));
  assertEquals(await sessionApp().visit(ana.cookie).act((session) => session.userId), undefined);
});
