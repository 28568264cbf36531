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
import bcrypt from "bcryptjs";
import { Passwords } from "../../src/auth/mod.ts";

const CHEAP = { memoryKiB: 64, passes: 1 };
const argon = new Passwords(CHEAP);
const cheapBcrypt = new Passwords({ algorithm: "bcrypt", cost: 4 });
const fixture = JSON.parse(readFileSync(new URL("fixtures/passwords-v1.json", import.meta.url)));

test("the default is salted argon2id at 19 MiB and two passes", async () => {
  assertMatch(
    await new Passwords().hash("secret"),
    /^\$argon2id\$v=19\$m=19456,t=2,p=1\$.{22}\$.{43}$/,
  );
  assertNotEquals(await argon.hash("secret"), await argon.hash("secret"));
});

test("both algorithms tell the right password from near misses", async () => {
  for (const passwords of [argon, cheapBcrypt]) {
    const hash = await passwords.hash("pão\0 🥖");
    assertEquals(await passwords.verify("pão\0 🥖", hash), { ok: true });
    for (const wrong of ["", "pão", "pão\0", "Pão\0 🥖", "pão\0 🥖 "]) {
      assertEquals(await passwords.verify(wrong, hash), { ok: false });
    }
    if ("Bun" in globalThis) assert(await Bun.password.verify("ok", await passwords.hash("ok")));
  }
});

test("hashes from version 1 and from other implementations verify", async () => {
  for (const [maker, hash] of Object.entries(fixture.hashes)) {
    assertEquals((await argon.verify(fixture.password, hash)).ok, true, maker);
    assertEquals((await argon.verify("wrong", hash)).ok, false, maker);
  }
});

test("a right password upgrades a weaker hash, and never a stronger one", async () => {
  const upgraded = async (from, to) =>
    (await new Passwords(to).verify("secret", await new Passwords(from).hash("secret")))
      .upgradedHash;
  const bcryptAt = (cost) => ({ algorithm: "bcrypt", cost });
  const moved = await upgraded(bcryptAt(4), CHEAP);
  assertMatch(moved, /^\$argon2id\$/);
  assertEquals(await argon.verify("secret", moved), { ok: true });
  assertMatch(await upgraded(bcryptAt(4), bcryptAt(5)), /^\$2b\$05\$/);
  assertMatch(await upgraded(CHEAP, { memoryKiB: 64, passes: 2 }), /m=64,t=2/);
  assertEquals(await upgraded(bcryptAt(5), bcryptAt(4)), undefined);
  assertEquals(
    await upgraded({ memoryKiB: 256, passes: 1 }, { memoryKiB: 64, passes: 2 }),
    undefined,
  );
  assertEquals(await argon.verify("wrong", await cheapBcrypt.hash("secret")), { ok: false });
});

test("an accent matches however the keyboard sent it", async () => {
  const [composed, apart] = ["café".normalize("NFC"), "café".normalize("NFD")];
  assertEquals(await argon.verify(composed, await argon.hash(apart)), { ok: true });
  assertEquals(await argon.verify(apart, await argon.hash(composed)), { ok: true });
  const { upgradedHash } = await cheapBcrypt.verify(apart, bcrypt.hashSync(apart, 4));
  assertEquals(await cheapBcrypt.verify(composed, upgradedHash), { ok: true });
});

test("bcrypt never ignores the end of a long password", async () => {
  const longest = "é".repeat(36);
  const hash = await cheapBcrypt.hash(longest);
  assertEquals(await cheapBcrypt.verify(`${longest}x`, hash), { ok: false });
  await assertRejects(() => cheapBcrypt.hash(`${longest}x`), Error, "72 bytes");
  assertEquals(await cheapBcrypt.verify(`${longest}x`, await argon.hash(`${longest}x`)), {
    ok: true,
  });
  assertEquals((await assertRejects(() => argon.hash("x".repeat(1025)))).code, "PASSWORD_TOO_LONG");
  assertEquals(await argon.verify("x".repeat(1e6), hash), { ok: false });
});

test("a user who does not exist costs one hash at the usual cost", async () => {
  const { hash } = bcrypt;
  const settings = [];
  bcrypt.hash = (
    password,
    setting,
  ) => (settings.push(setting.slice(0, 7)), hash(password, setting));
  try {
    assertEquals(await cheapBcrypt.verify("secret", undefined), { ok: false });
  } finally {
    bcrypt.hash = hash;
  }
  assertEquals(settings, ["$2b$04$"]);
  assertEquals(await argon.verify("", null), { ok: false });
});

test("a stored hash that is broken, newer or ruinously costly is refused without work", async () => {
  const good = await argon.hash("secret");
  const bad = [
    "",
    "secret",
    good.replace("v=19", "v=20"),
    good.replace("m=64", "m=99999999"),
    good.replace("t=1", "t=0"),
    good.slice(0, -2),
    (await cheapBcrypt.hash("secret")).replace("$04$", "$31$"),
  ];
  for (const hash of bad) {
    assertEquals(
      (await assertRejects(() => argon.verify("secret", hash))).code,
      "HASH_UNSUPPORTED",
    );
  }
});

test("past the queue a login gets 503, and the rest are served", async () => {
  const passwords = new Passwords({ ...CHEAP, maxConcurrency: 1, maxQueue: 1 });
  const calls = await Promise.allSettled([1, 2, 3].map(() => passwords.verify("a", undefined)));
  assertEquals(calls.map(({ value, reason }) => value?.ok ?? reason.status), [false, false, 503]);
});

test("a cost that would be ignored or is out of range is refused", () => {
  assertThrows(() => new Passwords({ cost: 12 }), TypeError, "no option of argon2id");
  assertThrows(() => new Passwords({ algorithm: "bcrypt", cost: 3 }), RangeError, "at least 4");
});
