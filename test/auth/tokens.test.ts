import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { verify } from "hono/jwt";
import { Tokens } from "../../src/auth/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { KEY, OTHER_KEY } from "./support.ts";

const NOW = new SimulatedClock().now() / 1000;
const CLAIMS = { sub: "42", iss: "shop", aud: "shop", iat: NOW, exp: NOW + 60 };

const tokensOf = (options) =>
  new Tokens({ keys: KEY, issuer: "shop", clock: new SimulatedClock(), ...options });
const outcome = (tokens, token) => tokens.verify(token).then(() => "ok", ({ code }) => code);

function forge(claims, { alg = "HS256", hash = "sha256", key = KEY } = {}) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const signed = `${encode({ alg })}.${encode({ ...CLAIMS, ...claims })}`;
  return `${signed}.${hash ? createHmac(hash, key).update(signed).digest("base64url") : ""}`;
}

test("a token says what it was given, and another library accepts it", async () => {
  const token = await tokensOf().sign("42", { claims: { roles: ["admin"] }, lifetime: "1m" });
  assertEquals(await tokensOf().verify(token), {
    subject: "42",
    issuedAtMs: NOW * 1000,
    expiresAtMs: (NOW + 60) * 1000,
    claims: { ...CLAIMS, roles: ["admin"] },
  });
  const current = await new Tokens({ keys: KEY, issuer: "shop" }).sign("42");
  assertEquals((await verify(current, KEY, "HS256")).sub, "42");
});

test("the version 1 fixture opens", async () => {
  const token = readFileSync(new URL("fixtures/token-v1.txt", import.meta.url), "utf8").trim();
  assertEquals((await tokensOf().verify(token)).subject, "42");
});

test("only HS256 with one of the keys is accepted", async () => {
  assertEquals(await outcome(tokensOf(), forge({})), "ok");
  const forged = [
    forge({}, { alg: "none", hash: null }),
    forge({}, { hash: null }),
    forge({}, { alg: "HS512", hash: "sha512" }),
    forge({}, { alg: "RS256" }),
    forge({}, { key: OTHER_KEY }),
    forge({ padding: "x".repeat(9000) }),
    "",
    "a.b.c",
    undefined,
  ];
  for (const token of forged) assertEquals(await outcome(tokensOf(), token), "TOKEN_INVALID");
});

test("expiry, subject, issuer and audience are required and checked", async () => {
  for (const name of Object.keys(CLAIMS)) {
    await assertRejects(() => tokensOf().verify(forge({ [name]: undefined })), Error, `"${name}"`);
  }
  for (const claims of [{ iss: "other" }, { aud: "other" }, { sub: 42 }, { exp: "never" }]) {
    assertEquals(await outcome(tokensOf(), forge(claims)), "TOKEN_INVALID");
  }
  const reset = await tokensOf({ audience: "password-reset" }).sign("42");
  assertEquals(await outcome(tokensOf(), reset), "TOKEN_INVALID");
});

test("clocks may differ by the leeway, and no more", async () => {
  const cases = [
    [{ exp: NOW - 29 }, "ok"],
    [{ exp: NOW - 30 }, "TOKEN_EXPIRED"],
    [{ nbf: NOW + 30 }, "ok"],
    [{ nbf: NOW + 31 }, "TOKEN_INVALID"],
    [{ iat: NOW + 30 }, "ok"],
    [{ iat: NOW + 31 }, "TOKEN_INVALID"],
  ];
  for (const [claims, expected] of cases) {
    assertEquals(await outcome(tokensOf(), forge(claims)), expected, JSON.stringify(claims));
  }
  assertEquals(await outcome(tokensOf({ leeway: 0 }), forge({ exp: NOW })), "TOKEN_EXPIRED");
});

test("an old key verifies, and the first one signs", async () => {
  const during = tokensOf({ keys: [OTHER_KEY, KEY] });
  assertEquals(await outcome(during, forge({})), "ok");
  assertEquals(await outcome(during, forge({ exp: NOW - 99 })), "TOKEN_EXPIRED");
  assertEquals(await outcome(tokensOf({ keys: OTHER_KEY }), await during.sign("42")), "ok");
});

test("a short key, no issuer and a claim that would replace expiry are refused", async () => {
  assertThrows(() => tokensOf({ keys: KEY.slice(1) }), RangeError, "at least 32 bytes");
  assertThrows(() => tokensOf({ issuer: undefined }), TypeError, "issuer");
  await assertRejects(() => tokensOf().sign("42", { claims: { exp: 0 } }), TypeError, '"exp"');
  await assertRejects(() => tokensOf().sign(42), TypeError, "subject");
  const claims = { notes: "x".repeat(9000) };
  await assertRejects(() => tokensOf().sign("42", { claims }), RangeError, "8192");
});
