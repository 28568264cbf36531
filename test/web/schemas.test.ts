import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { decodeJson } from "../../src/web/mod.ts";
import { post } from "./support.ts";

const decode = (value, schema, options) => decodeJson(post(JSON.stringify(value)), schema, options);

async function badPaths(value, schema) {
  const result = await decode(value, schema);
  return result.ok ? [] : result.error.details.map(({ path }) => path).sort();
}

const zodOrder = (z) =>
  z.object({
    id: z.number(),
    items: z.array(z.object({ sku: z.string() })),
    labels: z.record(z.string(), z.string()),
    extra: z.unknown(),
  });
const ORDERS = {
  "zod": zodOrder(z),
  "zod 3": zodOrder(z3),
  "valibot": v.object({
    id: v.number(),
    items: v.array(v.object({ sku: v.string() })),
    labels: v.record(v.string(), v.string()),
    extra: v.unknown(),
  }),
  "arktype": type({
    id: "number",
    items: type({ sku: "string" }).array(),
    labels: "Record<string, string>",
    extra: "unknown",
  }),
};
const order = { id: 1, items: [{ sku: "a" }], labels: { any: "x" }, extra: { free: { form: 1 } } };

for (const [library, Order] of Object.entries(ORDERS)) {
  test(`${library}: a good body is accepted, records and free-form parts too`, async () => {
    assertEquals((await decode(order, Order)).value, order);
  });

  test(`${library}: each bad field is named, and its value is not quoted`, async () => {
    const bad = { ...order, id: "hunter2", items: [{ sku: "a" }, {}] };
    assertEquals(await badPaths(bad, Order), ["id", "items.1.sku"]);
    const { error } = await decode(bad, Order);
    assertEquals(error.message, 'invalid field "id" (and 1 more)');
    assert(!JSON.stringify(error.details).includes("hunter2"));
  });

  test(`${library}: unknown fields are refused at any depth, unless allowed`, async () => {
    const more = { ...order, admin: null, items: [{ sku: "a" }, { sku: "b", price: { x: 0 } }] };
    assertEquals(await badPaths(more, Order), ["admin", "items.1.price"]);
    assertEquals(await badPaths({ ...order, toString: 1 }, Order), ["toString"]);
    assert((await decode(more, Order, { allowUnknown: true })).ok);
  });
}

test("values stay out of the messages of rules on a field", async () => {
  const schemas = [
    v.object({ password: v.pipe(v.string(), v.email(), v.regex(/^\d+$/)) }),
    type({ password: "string.email" }),
    type({ password: "string.email & string.numeric" }),
  ];
  for (const schema of schemas) {
    const { error } = await decode({ password: "hunter2" }, schema);
    assert(!JSON.stringify(error.details).includes("hunter2"), JSON.stringify(error.details));
  }
});

test("a field that a transform renames or consumes is not unknown", async () => {
  const rename = ({ full_name, home }) => ({ name: full_name, city: home.city });
  const schemas = [
    z.object({ full_name: z.string(), home: z.object({ city: z.string() }) }).transform(rename),
    v.pipe(
      v.object({ full_name: v.string(), home: v.object({ city: v.string() }) }),
      v.transform(rename),
    ),
    type({ full_name: "string", home: { city: "string" } }).pipe(rename),
  ];
  for (const schema of schemas) {
    const person = { full_name: "Ana", home: { city: "Recife" } };
    assertEquals((await decode(person, schema)).value, { name: "Ana", city: "Recife" });
    const more = { ...person, admin: true, home: { city: "Recife", zip: 1 } };
    assertEquals(await badPaths(more, schema), ["admin", "home.zip"]);
  }
});

test("transforms may reorder, move, flatten and wrap", async () => {
  const Point = z.object({ x: z.number(), y: z.number().optional() });
  const cases = [
    [z.array(Point).transform((points) => points.toReversed()), [{ x: 1, y: 2 }, { x: 3 }]],
    [z.object({ meta: z.any() }).transform(({ meta }) => ({ data: [meta] })), { meta: { a: 1 } }],
    [Point.transform(({ x }) => `${x}`), { x: 1, y: 2 }],
    [z.record(z.string(), Point).transform((all) => new Map(Object.entries(all))), { a: { x: 1 } }],
    [z.preprocess((old) => ({ x: old.left }), Point), { left: 1 }],
    [z.object({ at: z.coerce.date(), n: z.number().default(1) }), { at: "2026-01-01" }],
  ];
  for (const [schema, value] of cases) assertEquals(await badPaths(value, schema), []);
  assertEquals(await badPaths({ x: 1, z: 2 }, cases[2][0]), ["z"]);
});

test("a union refuses a field of its other branch, and a loose object keeps any", async () => {
  const Payment = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("pix"), key: z.string() }),
    z.object({ kind: z.literal("card"), last4: z.string() }),
  ]);
  assertEquals(await badPaths({ kind: "pix", key: "k", last4: "1234" }, Payment), ["last4"]);
  assertEquals(await badPaths({ a: 1 }, z.looseObject({})), []);
  assertEquals(await badPaths({ a: 1 }, z.object({})), ["a"]);
});

test("an asynchronous schema is awaited", async () => {
  const Name = z.string().refine((name) => Promise.resolve(name !== "root"), "is taken");
  assertEquals((await decode("ana", Name)).value, "ana");
  const { error } = await decode("root", Name);
  assertEquals(error.message, "invalid request body");
  assertEquals(error.details, [{ path: "", message: "is taken" }]);
});

test("the answer to a large and wrong body stays small", async () => {
  const keys = Array.from({ length: 2000 }, (_, at) => [String(at).padEnd(400, "k"), 1]);
  const schemas = [z.object({}), z.strictObject({}), z.record(z.string(), z.string())];
  for (const schema of schemas) {
    const { error } = await decode(Object.fromEntries(keys), schema);
    assert((await error.getResponse().text()).length < 25_000);
  }
});
