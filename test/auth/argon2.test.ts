import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { nativeArgon2, portableArgon2 } from "../../src/auth/argon2.ts";
import { Passwords } from "../../src/auth/mod.ts";

const bytes = (text) => new TextEncoder().encode(text);

test("the runtime's argon2id gives what the portable one gives, for any stored parameters", async () => {
  const usual = {
    message: bytes("pão"),
    nonce: bytes("somesalt"),
    memory: 1024,
    passes: 1,
    parallelism: 1,
    tagLength: 32,
  };
  const others = [
    {},
    { message: bytes("") },
    { message: bytes("a\0b") },
    { parallelism: 16, passes: 3 },
    { memory: 1027, parallelism: 3 },
    { tagLength: 16 },
    { tagLength: 96, nonce: new Uint8Array(96) },
  ];
  for (const other of others) {
    const work = { ...usual, ...other };
    const [native, portable] = await Promise.all([nativeArgon2()(work), portableArgon2(work)]);
    assertEquals(Buffer.from(native).toString("hex"), Buffer.from(portable).toString("hex"));
  }
});

test("a hash from the reference implementation's tests verifies", async () => {
  const hash =
    "$argon2id$v=19$m=65536,t=2,p=1$c29tZXNhbHQ$CTFhFdXPJO1aFaMaO6Mm5c8y7cJHAph8ArZWb2GRPPc";
  assertEquals(await new Passwords().verify("password", hash), { ok: true });
});
