import { createHmac } from "node:crypto";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { Hono as Hono5 } from "hono5";
import * as v from "valibot";
import { z } from "zod";
import { flow } from "../../src/flow/mod.ts";
import { decodeJson, ok, readBody } from "../../src/web/mod.ts";
import { answerOf, post } from "./support.ts";

async function decoded(text, schema, options, headers) {
  const body = await decodeJson(post(text, headers), schema, options);
  return body.ok ? body.value : body.error.status;
}

test("a 64-bit number keeps its digits, or is refused", async () => {
  for (const digits of ["820982911946154511", "-9007199254740993", "9007199254740992"]) {
    for (const schema of [z.bigint(), z.coerce.bigint(), z.unknown()]) {
      assertEquals(await decoded(`[${digits}]`, z.array(schema)), [BigInt(digits)]);
    }
    assertEquals(await decoded(`${digits}.0`, z.coerce.string()), digits);
  }
  assertEquals(await decoded("820982911946154511", z.number()), 400);
});

test("a large number that loses nothing is still a number", async () => {
  const text = "[1e300, 100000000000000000000, 12345678901234567000, 1152921504606846976]";
  assertEquals(await decoded(text, z.array(z.number())), JSON.parse(text));
});

test("a 64-bit number in a field that is dropped refuses nothing", async () => {
  const body = '{"a":1,"id":820982911946154511}';
  assertEquals(await decoded(body, z.object({ a: z.number() }), { allowUnknown: true }), { a: 1 });
});

test("what a schema leaves open takes any field, whatever a transform makes of it", async () => {
  const text = '{"id":"a","data":{"amount":5,"lines":[{"sku":{"x":1}}]}}';
  const schemas = [
    z.looseObject({ id: z.string() }).transform(({ id }) => id),
    z.object({ id: z.string(), data: z.unknown() }).transform(({ id, data }) =>
      data.lines[0].sku.x && id
    ),
    z.record(z.string(), z.any()).transform(({ id }) => id),
    v.pipe(v.looseObject({ id: v.string() }), v.transform(({ id }) => id)),
  ];
  for (const schema of schemas) assertEquals(await decoded(text, schema), "a");
  const closed = z.looseObject({ data: z.object({ amount: z.number() }) }).transform(() => "a");
  assertEquals(await decoded(text, closed), 400);
});

test("an optional body may be absent, and is checked if it is not", async () => {
  const optional = (text, headers) => decoded(text, z.number(), { optional: true }, headers);
  const form = { "content-type": "application/x-www-form-urlencoded" };
  const answers = [
    optional(null),
    optional("", form),
    optional("1"),
    optional('"1"'),
    optional("1", form),
  ];
  assertEquals(await Promise.all(answers), [undefined, undefined, 1, 400, 415]);
});

test("more media types can be read as JSON", async () => {
  const options = { contentTypes: ["application/CSP-report"] };
  const as = (type) => decoded("1", z.number(), options, { "content-type": type });
  assertEquals([await as("application/csp-report; charset=utf-8"), await as("text/plain")], [
    1,
    415,
  ]);
});

test("a step can sign the raw body, before or after it is decoded", async () => {
  const text = '{ "id":  "ação" }\n';
  const sign = (body) => createHmac("sha256", "key").update(body).digest("hex");
  const readers = [
    ({ request }) => request.text(),
    ({ request }) => request.bytes(),
    async ({ request }) => new Uint8Array(await request.arrayBuffer()),
    ({ request, context }) => request && context.req.text(),
    ({ context }) => readBody(context.req),
  ];
  const decoding = (steps) => steps.body("event", z.object({ id: z.string() }));
  for (const App of [Hono, Hono5]) {
    for (const read of readers) {
      const signing = (steps) =>
        steps.enrich("signature", async (input) => sign(await read(input)));
      for (const steps of [decoding(signing(flow("a"))), signing(decoding(flow("a")))]) {
        const app = new App().post("/", steps.respond(({ state }) => ok(state)).handler());
        assertEquals(await answerOf(app.request(post(text))), [200, {
          signature: sign(text),
          event: { id: "ação" },
        }]);
      }
    }
  }
});

test("a step that reads the raw body is held to the body's limit", async () => {
  let isRead = false;
  const steps = flow("a").enrich("raw", async ({ request }) => isRead = await request.text())
    .body("text", z.string(), { maxBytes: 4 });
  const { status } = await new Hono().post("/", steps.handler()).request(post('"long"'));
  assertEquals([status, isRead], [413, false]);
});

test("a body of exactly maxBytes is read, whether or not it declares its length", async () => {
  for (const headers of [{}, { "content-length": "3" }]) {
    assertEquals(await decoded("123", z.number(), { maxBytes: 3 }, headers), 123);
  }
});

test("a forbidden key is found in any field or item, and not only in the first", async () => {
  assertEquals(await decoded('{"a":1,"b":[1,{"__proto__":1}]}', z.unknown()), 400);
});
