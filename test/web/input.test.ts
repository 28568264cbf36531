import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Validator } from "@seriousme/openapi-schema-validator";
import { type } from "arktype";
import { Hono } from "hono";
import { hc } from "hono/client";
import * as v from "valibot";
import { z } from "zod";
import { endpoint, openApi } from "../../src/app/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { headersDecoder, paramsDecoder, queryDecoder } from "../../src/web/input/mod.ts";
import { ok } from "../../src/web/mod.ts";
import { answerOf } from "./support.ts";

/** The checked query, or the paths of its problems. */
async function asked(schema, search) {
  const steps = flow("a").input("query", queryDecoder(schema)).respondWith("query");
  const [status, body] = await answerOf(
    new Hono().get("/", steps.handler()).request(`/?${search}`),
  );
  return status === 400 ? body.details.map(({ path }) => path) : body;
}

async function described(app, options) {
  const document = openApi(app, { title: "Test", version: "1", ...options });
  assertEquals(await new Validator().validate(structuredClone(document)), { valid: true });
  return document;
}

const Search = z.object({
  page: z.number().default(1),
  urgent: z.boolean().optional(),
  ids: z.array(z.int()).optional(),
  text: z.string().optional(),
}).meta({ id: "Search" });

test("a query's numbers, booleans and lists are read as the schema says", async () => {
  assertEquals(await asked(Search, "page=2&urgent=false&ids=7&text=12"), {
    page: 2,
    urgent: false,
    ids: [7],
    text: "12",
  });
  assertEquals((await asked(Search, "ids=1&ids[]=2")).ids, [1, 2]);
  assertEquals(await asked(type({ n: "number" }), "n=1e3&admin=1"), { n: 1000 });
});

test("an absent or blank parameter is absent", async () => {
  for (const search of ["", "page=&urgent=&text="]) {
    assertEquals(await asked(Search, search), { page: 1 });
  }
});

test("text that is no number or boolean is refused, even by a schema that coerces", async () => {
  const coercing = z.object({ page: z.coerce.number(), urgent: z.coerce.boolean() });
  for (const page of ["0x10", "1,5", "9007199254740993"]) {
    assertEquals(await asked(coercing, `page=${page}&urgent=flase`), ["page", "urgent"]);
  }
});

test("other parameters are ignored, unless the schema is strict", async () => {
  assertEquals([
    await asked(z.object({}), "utm=1"),
    await asked(z.strictObject({ a: z.string() }), "a=1&utm=1"),
  ], [{}, [""]]);
});

test("a schema that cannot describe itself is given the texts", async () => {
  assertEquals(await asked(v.object({ a: v.string(), b: v.array(v.string()) }), "a=1&b=2&b=3"), {
    a: "1",
    b: ["2", "3"],
  });
});

const Path = z.object({ id: z.int().min(1) });
const Sent = z.object({ "X-Version": z.number(), "x-tags": z.array(z.string()).optional() });
const Note = z.object({ text: z.string() });
const ROUTES = [
  endpoint(
    { params: Path, headers: Sent, query: Search, body: Note, bodyOptions: { optional: true } },
    ({ params, headers, query, body }) => ok({ params, headers, query, body }),
  ),
  flow("note").input("params", paramsDecoder(Path)).input("query", queryDecoder(Search))
    .input("headers", headersDecoder(Sent)).body("body", Note, { optional: true })
    .respond(({ state }) => ok(state)).handler(),
];

test("what hono's RPC client sends is what the route reads", async () => {
  for (const route of ROUTES) {
    const app = new Hono().post("/notes/:id", route);
    const { $post } = hc("http://localhost", { fetch: app.request }).notes[":id"];
    const header = { "X-Version": "2", "x-tags": "a, b" };
    assertEquals(
      await answerOf($post({ param: { id: "7" }, query: { page: 2, ids: [1] }, header })),
      [200, {
        params: { id: 7 },
        query: { page: 2, ids: [1] },
        headers: { "X-Version": 2, "x-tags": ["a", "b"] },
      }],
    );
    assertEquals([
      (await $post({ param: { id: "0" }, header })).status,
      (await $post({ param: { id: "7" } })).status,
    ], [404, 400]);
  }
});

test("OpenAPI describes the path, the query, the headers and an optional body", async () => {
  for (const route of ROUTES) {
    const { paths } = await described(new Hono().post("/notes/:id", route));
    const { parameters, requestBody, responses } = paths["/notes/{id}"].post;
    assertEquals(parameters.map((it) => `${it.in} ${it.name} ${it.schema.type} ${it.required}`), [
      "path id integer true",
      "query page number false",
      "query urgent boolean false",
      "query ids array false",
      "query text string false",
      "header X-Version number true",
      "header x-tags array false",
    ]);
    assertEquals([requestBody.required, "400" in responses, "404" in responses], [
      false,
      true,
      true,
    ]);
  }
});

test("OpenAPI adds what a flow checks as middleware to the routes behind it", async () => {
  const check = flow("check").input("sent", headersDecoder(Sent)).middleware();
  const route = endpoint({ query: z.object({ q: z.string() }) }, () => ok(1));
  const app = new Hono().use("/api/*", check).get("/api/a", route).get("/b", check, route).get(
    "/c",
    route,
  );
  const counts = Object.values((await described(app)).paths).map(({ get }) =>
    get.parameters.length
  );
  assertEquals(counts, [3, 3, 1]);
});

test("a named schema is one component, and two that differ are kept apart", async () => {
  const User = z.object({ id: z.bigint(), since: z.date() }).meta({ id: "User" });
  const Other = z.object({ name: z.string() }).meta({ id: "Error" });
  const giving = (schema) => endpoint({ responses: { 200: z.array(schema) } }, () => ok([]));
  const app = new Hono().get("/a", giving(User)).get("/b", giving(User)).get("/c", giving(Other));
  const { components: { schemas }, paths } = await described(app);
  assertEquals(Object.keys(schemas), ["Error", "User", "Error2"]);
  assertEquals(
    paths["/c"].get.responses[200].content["application/json"].schema.items.$ref,
    "#/components/schemas/Error2",
  );
  assertEquals(schemas.User.properties, {
    id: { type: "integer", format: "int64" },
    since: { type: "string", format: "date-time" },
  });
});

test("OpenAPI can describe errors as problem details", async () => {
  const { paths, components } = await described(new Hono().get("/", ROUTES[0]), {
    problemDetails: true,
  });
  assertEquals(Object.keys(paths["/"].get.responses[400].content), ["application/problem+json"]);
  assertEquals(components.schemas.Error.required.includes("detail"), true);
});
