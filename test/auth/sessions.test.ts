import { Buffer } from "node:buffer";
import { createDecipheriv, hkdfSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { Hono } from "hono";
import { csrfToken, getSession, sessions } from "../../src/auth/mod.ts";
import { Secret } from "../../src/config/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { fc } from "../support/property.ts";
import { KEY, OTHER_KEY, sessionApp } from "./support.ts";

const userOf = (session) => session.userId;
const setCookie = (response) => response.headers.get("set-cookie");
const fixture = JSON.parse(readFileSync(new URL("fixtures/session-v1.json", import.meta.url)));

for (const kind of ["cookie", "store"]) {
  const start = (options = {}) => {
    const clock = new SimulatedClock();
    const store = kind === "store" ? memoryStore({ clock }) : undefined;
    return { store, ...sessionApp({ clock, store, ...options }) };
  };

  test(`${kind}: any JSON comes back under any key`, async () => {
    const { visit } = start();
    const key = fc.oneof(fc.constantFrom("__proto__", "constructor"), fc.string({ minLength: 1 }));
    await fc.assert(
      fc.asyncProperty(key, fc.jsonValue({ maxDepth: 2 }), async (key, value) => {
        const ana = visit();
        assertEquals(await ana.act((s) => s.get(key) === undefined), true);
        await ana.act((s) => s.set(key, value));
        assertEquals(await ana.act((s) => JSON.stringify(s.get(key))), JSON.stringify(value));
        await ana.act((s) => s.delete(key));
        assertEquals(ana.cookie, undefined);
      }),
      { numRuns: 25 },
    );
  });

  test(`${kind}: the cookie is locked down, and written only on a change`, async () => {
    const ana = start().visit();
    assertEquals(setCookie(await ana.send((s) => [s.id, s.takeFlashes()])), null);
    assertMatch(
      setCookie(await ana.send((s) => s.login("ana"))),
      /^__Host-session=v1\.[\w-]+; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    );
    assertEquals(setCookie(await ana.send(userOf)), null);
  });

  test(`${kind}: a copied cookie expires, however often the session is written`, async () => {
    const { visit, clock } = start({ lifetime: "1h" });
    const ana = visit();
    await ana.act((s) => s.login("ana"));
    clock.advanceSync("59m59s");
    await ana.act((s) => s.set("seen", true));
    assertEquals(await ana.act(userOf), "ana");
    clock.advanceSync("1s");
    assertEquals(await visit(ana.cookie).act(userOf), undefined);
  });

  test(`${kind}: remember-me survives later writes, and lasts a whole year`, async () => {
    const { visit, clock } = start();
    const ana = visit();
    const login = await ana.send((s) => s.login("ana", { remember: "365d" }));
    assertMatch(setCookie(login), /Max-Age=31536000;/);
    clock.advanceSync("364d");
    await ana.act((s) => s.set("cart", [1]));
    assertMatch(setCookie(await ana.send((s) => s.regenerate())), /Max-Age=86400;/);
    assertEquals(await ana.act(userOf), "ana");
    clock.advanceSync("1d");
    assertEquals(await ana.act(userOf), undefined);
  });

  test(`${kind}: remember() has a default, a browser's ceiling, and ends at a new login`, async () => {
    const ana = start().visit();
    await ana.act((s) => s.login("ana"));
    assertMatch(setCookie(await ana.send((s) => s.remember())), /Max-Age=2592000;/);
    assertMatch(setCookie(await ana.send((s) => s.remember("900d"))), /Max-Age=34560000;/);
    assert(!setCookie(await ana.send((s) => s.login("ana"))).includes("Max-Age"));
  });

  test(`${kind}: login changes the id and keeps a visitor's data, but not another user's`, async () => {
    const { visit } = start();
    const shared = visit();
    const before = await shared.act((s) => (s.set("cart", ["tea"]), s.id));
    const planted = visit(shared.cookie);
    await shared.act((s) => s.login("ana"));
    assertNotEquals(await shared.act((s) => s.id), before);
    assertEquals(await shared.act((s) => s.get("cart")), ["tea"]);
    assertEquals(await planted.act(userOf), undefined);
    await shared.act((s) => s.login("bia"));
    assertEquals(await shared.act((s) => s.get("cart")), undefined);
  });

  test(`${kind}: flashes are shown once, keep the last ten, and can follow a logout`, async () => {
    const ana = start().visit();
    await ana.act((s) => {
      s.login("ana");
      for (let n = 0; n < 12; n++) s.flash(`note ${n}`);
    });
    const notes = await ana.act((s) => s.takeFlashes());
    assertEquals([notes.length, notes[0]], [10, { kind: "info", message: "note 2" }]);
    assertEquals(await ana.act((s) => s.takeFlashes()), []);
    await ana.act((s) => (s.destroy(), s.flash("Bye", "success")));
    assertEquals(await ana.act((s) => [s.userId, ...s.takeFlashes()]), [
      null,
      { kind: "success", message: "Bye" },
    ]);
    assertEquals(ana.cookie, undefined);
  });

  test(`${kind}: an old key still opens, and its cookie is sealed again with the new`, async () => {
    const { visit, store, clock } = start();
    const ana = visit();
    await ana.act((s) => s.login("ana"));
    const retired = sessionApp({ store, clock, keys: OTHER_KEY });
    assertEquals(await retired.visit(ana.cookie).act(userOf), undefined);
    const during = sessionApp({ store, clock, keys: [new Secret(OTHER_KEY), KEY] }).visit(
      ana.cookie,
    );
    assertEquals(await during.act(userOf), "ana");
    assertEquals(await retired.visit(during.cookie).act(userOf), "ana");
  });

  test(`${kind}: the version 1 fixture opens`, async () => {
    const { visit, store } = start();
    await store?.set(fixture.storeKey, fixture.record);
    const read = (s) => [s.userId, s.get("cart"), s.takeFlashes()];
    assertEquals(await visit(fixture[kind]).act(read), [
      "42",
      ["chá"],
      [{ kind: "success", message: "Welcome" }],
    ]);
  });
}

test("the cookie is AES-256-GCM as documented, and a second library opens it", async () => {
  const ana = sessionApp().visit();
  await ana.act((s) => s.login("ana"));
  const bytes = Buffer.from(ana.cookie.split("=v1.")[1], "base64url");
  const key = new Uint8Array(hkdfSync("sha256", KEY, "", "keelson session v1", 32));
  const decipher = createDecipheriv("aes-256-gcm", key, bytes.slice(0, 12));
  decipher.setAAD(new TextEncoder().encode("v1.__Host-session")).setAuthTag(bytes.slice(-16));
  const text = decipher.update(bytes.slice(12, -16), undefined, "utf8") + decipher.final("utf8");
  assertEquals(JSON.parse(text).userId, "ana");
});

test("a cookie that is altered, cut, renamed or of another version counts as none", async () => {
  const { visit } = sessionApp();
  const [name, value] = fixture.cookie.split("=");
  const altered = [...value].map((char, at) =>
    value.slice(0, at) + (char === "A" ? "B" : "A") + value.slice(at + 1)
  );
  const others = ["", "v1.", "v1.%", value.slice(0, -1), value.replace("v1", "v2"), "é".repeat(9)];
  for (const bad of [...altered.filter((_, at) => at % 7 === 0), altered.at(-1), ...others]) {
    assertEquals(await visit(`${name}=${bad}`).act(userOf), undefined, bad);
  }
  assertEquals(await sessionApp({ name: "b" }).visit(`b=${value}`).act(userOf), undefined);
  assertEquals(await visit(`theme=dark; ${fixture.cookie}; x`).act(userOf), "42");
});

test("a session too large for a cookie is refused, and the largest one allowed fits", async () => {
  const ana = sessionApp().visit();
  await ana.act((s) => s.login("ana"));
  const error = await assertRejects(() => ana.act((s) => s.set("notes", "é".repeat(2000))));
  assertEquals(error.code, "SESSION_TOO_LARGE");
  const length = await ana.act((s) => {
    for (let length = 3100;; length--) {
      try {
        s.set("notes", "x".repeat(length));
        return length;
      } catch { /* Still too large. */ }
    }
  });
  await ana.act((s, c) => (s.remember(), csrfToken(c)));
  assert(ana.cookie.length > 4090 && ana.cookie.length <= 4096, `${ana.cookie.length}`);
  assertEquals(await ana.act((s) => [s.userId, s.get("notes").length]), ["ana", length]);
});

test("with a store, logout ends a copied cookie, even during a slow request of its own", async () => {
  const { visit } = sessionApp({ store: memoryStore() });
  const ana = visit();
  await ana.act((s) => s.login("ana"));
  const thief = visit(ana.cookie);
  const [entered, loggedOut] = [Promise.withResolvers(), Promise.withResolvers()];
  const slow = thief.act(async (s) => {
    entered.resolve();
    await loggedOut.promise;
    s.set("late", true);
  });
  await entered.promise;
  assertMatch(setCookie(await ana.send((s) => s.destroy())), /^__Host-session=; Max-Age=0/);
  loggedOut.resolve();
  await slow;
  assertEquals(await thief.act(userOf), undefined);
});

test("with a store, a slow request cannot outlive logout by regenerating", async () => {
  const { visit } = sessionApp({ store: memoryStore() });
  const ana = visit();
  await ana.act((s) => s.login("ana"));
  const thief = visit(ana.cookie);
  await thief.act(async (s) => {
    await ana.act((own) => own.destroy());
    s.regenerate();
  });
  assertEquals(await thief.act(userOf), undefined);
});

test("with a store, anonymous visitors take no room, and big sessions fit", async () => {
  const store = memoryStore();
  const ana = sessionApp({ store }).visit();
  await ana.act((s, c) => (s.flash("Hello"), csrfToken(c)));
  assertEquals(await Array.fromAsync(store.entries()), []);
  await ana.act((s) => s.set("notes", "x".repeat(60_000)));
  assertEquals(await ana.act((s) => s.get("notes").length), 60_000);
  assert(ana.cookie.length < 200);
});

test("with a store, a self-contained login is refused, and so is a newer record", async () => {
  const store = memoryStore();
  const { visit } = sessionApp({ store });
  assertEquals(await visit(fixture.cookie).act(userOf), undefined);
  await store.set(fixture.storeKey, { ...fixture.record, v: 2 });
  await assertRejects(() => visit(fixture.store).act(userOf), Error, "has version 2");
});

test("no cache may keep a response that sets the cookie, and other cookies stay", async () => {
  const ana = sessionApp().visit();
  const respond = (headers) => new Response("", { headers });
  const login = await ana.send((s) => {
    s.login("ana");
    return respond({ "cache-control": "public, max-age=60", "set-cookie": "theme=dark" });
  });
  assertEquals(login.headers.get("cache-control"), "no-store");
  assertEquals(login.headers.getSetCookie().length, 2);
  assertEquals((await ana.send(userOf)).headers.get("cache-control"), "no-store");
  const styles = await ana.send(() => respond({ "cache-control": "max-age=60" }));
  assertEquals(styles.headers.get("cache-control"), "max-age=60");
});

test("the cookie is set on a response whose headers are immutable", async () => {
  const ana = sessionApp().visit();
  const response = await ana.send((s) => (s.login("ana"), Response.redirect("http://localhost/")));
  assertEquals([response.status, await ana.act(userOf)], [302, "ana"]);
});

test("mistakes are named, and no key is quoted", async () => {
  const short = "thirty bytes are not enough...";
  const error = assertThrows(() => sessions({ keys: short }), RangeError, "32 bytes each, got 30");
  assert(!error.message.includes(short));
  assertThrows(() => sessions({}), TypeError, "got undefined");
  assertThrows(() => sessions({ keys: [] }), RangeError, "from 1 to 8");
  assertThrows(() => sessions({ keys: KEY, maxAge: 1 }), TypeError, "maxAge");
  assertThrows(() => sessions({ keys: KEY, name: "a b" }), TypeError, "cookie name");
  assertThrows(() => sessions({ keys: KEY, sameSite: "none", secure: false }), RangeError);
  await assertRejects(() => sessionApp().visit().act((s) => s.set("a", undefined)), TypeError);
  const bare = new Hono().onError((error, c) => c.text(error.message)).get("/", getSession);
  assertMatch(await (await bare.request("/")).text(), /install the sessions\(\) middleware/);
});
