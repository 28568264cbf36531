import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { adapt, decodeJson, jsonDecoder, ok } from "../../src/web/mod.ts";
import { fc } from "../support/property.ts";
import { answerOf, post } from "./support.ts";

const User = z.object({ name: z.string() });
const ANA = '{"name":"Ana"}';

async function verdict(request, schema = z.unknown(), options = undefined) {
  const result = await decodeJson(request, schema, options);
  return result.ok ? "ok" : `${result.error.status} ${result.error.message}`;
}

function endless() {
  const seen = { bytes: 0, cancelled: false };
  const stream = new ReadableStream({
    pull(controller) {
      seen.bytes += 1000;
      controller.enqueue(new Uint8Array(1000).fill(32));
    },
    cancel: () => void (seen.cancelled = true),
  });
  return { stream, seen };
}

test("JSON media types are accepted, and so is none", async () => {
  const types = [
    "application/json",
    "application/json;charset=utf-8",
    "Application/JSON ; charset=UTF-8",
    "application/merge-patch+json",
    "application/vnd.api+json; ext=x",
    undefined,
  ];
  for (const type of types) {
    assertEquals(await verdict(post(ANA, { "content-type": type }), User), "ok", type);
  }
});

test("other media types get 415, before the body is looked at", async () => {
  const refusal = "415 Content-Type must be application/json";
  const types = ["text/plain", "text/json", "application/jsonp", "application/+json", ";;"];
  for (const type of [...types, "text/plain; application/json", "application/json, text/plain"]) {
    assertEquals(await verdict(post("", { "content-type": type })), refusal, type);
  }
  const untyped = post(ANA, { "content-type": undefined });
  assertEquals(await verdict(untyped, User, { requireContentType: true }), refusal);
});

test("the default limit is 1,048,576 bytes, not characters", async () => {
  const text = (bytes) => `"${"é".repeat(1000)}${"a".repeat(bytes - 2002)}"`;
  assertEquals(await verdict(post(text(1_048_576))), "ok");
  assertEquals(
    await verdict(post(text(1_048_577))),
    "413 request body is larger than 1048576 bytes",
  );
});

test("reading stops at the limit, whatever Content-Length claims", async () => {
  for (const length of [undefined, "10", "abc", "-1"]) {
    const { stream, seen } = endless();
    const request = post(stream, { "content-length": length });
    assertEquals(
      await verdict(request, User, { maxBytes: 5000 }),
      "413 request body is larger than 5000 bytes",
    );
    assert(seen.cancelled && seen.bytes <= 8000, `${length}: read ${seen.bytes}`);
  }
});

test("a body that is declared too large is refused without waiting for it", async () => {
  const request = post(new ReadableStream(), { "content-length": "2000000" });
  assertEquals((await decodeJson(request, User)).error.code, "REQUEST_TOO_LARGE");
});

test("an empty body is refused even when every field is optional", async () => {
  for (const body of [null, "", " \r\n", "\uFEFF"]) {
    const request = post(body, { "content-type": undefined });
    assertEquals(await verdict(request, User.partial()), "400 request body is empty");
  }
});

test("bad syntax and trailing data get 400, and are not quoted", async () => {
  for (const body of ['{"name":', "{name:1}", `${ANA}}`, `${ANA}]`, ANA + ANA, `${ANA} x`, "NaN"]) {
    assertEquals(await verdict(post(body)), "400 request body is not valid JSON", body);
  }
  assertEquals(await verdict(post(`${ANA}\r\n`)), "ok");
});

test("a byte-order mark is accepted, and bytes that are not UTF-8 are not", async () => {
  assertEquals(await verdict(post(`\uFEFF${ANA}`), User), "ok");
  for (const bytes of [[34, 0xe9, 34], [34, 0xc0, 0xaf, 34], [34, 0xed, 0xa0, 0x80, 34]]) {
    assertEquals(
      await verdict(post(Uint8Array.from(bytes))),
      "400 request body is not valid UTF-8",
    );
  }
  const gzipped = post(Uint8Array.of(0x1f, 0x8b, 8), { "content-encoding": "gzip" });
  assertEquals(await verdict(gzipped), "415 request body must not be compressed");
});

test("nesting has a ceiling, and brackets in text do not count", async () => {
  const nested = (depth) => post("[".repeat(depth) + "]".repeat(depth));
  assertEquals(await verdict(nested(64)), "ok");
  assertEquals(await verdict(nested(65)), "400 request body is nested too deeply");
  assertEquals((await verdict(nested(500_000))).slice(0, 3), "400");
  assertEquals(await verdict(nested(1000), z.unknown(), { maxDepth: 1000 }), "ok");
  assertEquals(await verdict(post(`"${"[".repeat(100)}"`)), "ok");
});

test("keys that reach a prototype are refused, however they are spelt", async () => {
  const bodies = [
    '{"__proto__":{"admin":true}}',
    '{"a":[{"\\u005f_proto__":1}]}',
    '{"constructor":{"prototype":{"admin":true}}}',
  ];
  for (const body of bodies) {
    const answer = await verdict(post(body), z.unknown(), { allowUnknown: true });
    assert(answer.startsWith("400 request body has the forbidden key"), answer);
  }
  assertEquals(await verdict(post('{"constructor":"Ferrari","note":"__proto__"}')), "ok");
  assertEquals(await verdict(post('{"constructor":null}')), "ok");
});

test("a number too large for a double is refused", async () => {
  assertEquals(await verdict(post("[1e999]")), "400 request body has a number out of range");
});

test("a body that breaks off is the client's fault", async () => {
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) });
  assertEquals(await verdict(post(broken)), "400 request body could not be read");
});

test("any JSON value survives any split into chunks", async () => {
  const values = fc.jsonValue({ maxDepth: 4, stringUnit: "grapheme" }).map(JSON.stringify)
    .filter((text) => !/"(__proto__|prototype)":/.test(text));
  await fc.assert(fc.asyncProperty(values, fc.integer({ min: 1, max: 9 }), async (text, size) => {
    const bytes = new TextEncoder().encode(text);
    const stream = new ReadableStream({
      start(controller) {
        for (let at = 0; at < bytes.length; at += size) {
          controller.enqueue(bytes.slice(at, at + size));
        }
        controller.close();
      },
    });
    const result = await decodeJson(post(stream), z.unknown(), { maxBytes: bytes.length });
    assertEquals(result.value, JSON.parse(text));
  }));
});

test("context.req shares the body with middleware before and code after", async () => {
  const decodeTwice = adapt(async ({ context }) => {
    const user = await decodeJson(context.req, User, { maxBytes: 20 });
    return user.ok ? ok([user.value, await context.req.json()]) : user;
  });
  const readFirst = async (context, next) => {
    await context.req.json();
    await next();
  };
  const app = new Hono().post("/", decodeTwice).post("/read", readFirst, decodeTwice);
  for (const path of ["/", "/read"]) {
    const expected = [200, [{ name: "Ana" }, { name: "Ana" }]];
    assertEquals(await answerOf(app.request(post(ANA, {}, path))), expected);
  }
  assertEquals((await app.request(post(ANA.padEnd(21), {}, "/read"))).status, 413);
});

test("a caller's mistakes are thrown, not blamed on the client", async () => {
  const used = post(ANA);
  await used.text();
  await assertRejects(() => decodeJson(used, User), TypeError, "already read");
  assertThrows(() => jsonDecoder({}), TypeError, "Standard Schema");
  assertThrows(() => jsonDecoder(User, { maxSize: 1 }), TypeError, 'no option "maxSize"');
  assertThrows(() => jsonDecoder(User, { maxBytes: NaN }), RangeError, "maxBytes");
  assertThrows(() => jsonDecoder(User, { allowUnknown: "false" }), TypeError, "allowUnknown");
});
