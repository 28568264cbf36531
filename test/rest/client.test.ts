import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { z } from "zod";
import { SimulatedClock } from "../../src/core/mod.ts";
import { RestClient, RestError } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { eventually } from "../support/processes.ts";
import { fc } from "../support/property.ts";
import { installSdk } from "../support/telemetry.ts";
import { inTurn, serve, streamOf } from "./server.ts";

test("every verb reaches its path, with headers layered as default, request, auth", async () => {
  await using server = await serve();
  const api = new RestClient({
    baseUrl: `${server.url}/v1/`,
    headers: { "x-a": "default", "x-b": "default", authorization: "default" },
    auth: { bearer: "t" },
  });
  const headers = { "X-B": "request", "x-c": undefined, authorization: "request" };
  await api.get("users?a=1", { query: { b: [2, 3], c: undefined }, headers });
  for (const verb of ["head", "delete", "post", "put", "patch"]) await api[verb]("/x");
  await api.request({ method: "options", path: "" });
  assertEquals(server.seen.map(({ method, url }) => `${method} ${url}`), [
    "GET /v1/users?a=1&b=2&b=3",
    ...["HEAD", "DELETE", "POST", "PUT", "PATCH"].map((method) => `${method} /v1/x`),
    "OPTIONS /v1/",
  ]);
  assertEquals(
    ["x-a", "x-b", "x-c", "authorization", "accept"].map((name) => server.seen[0].headers[name]),
    ["default", "request", undefined, "Bearer t", "application/json"],
  );
});

test("each kind of body has its own encoding", async () => {
  await using server = await serve();
  const api = new RestClient({ baseUrl: server.url });
  const form = new FormData();
  form.set("a", "é");
  async function* chunks() {
    yield* ["a", Uint8Array.of(98)];
  }
  const cases = [
    [{ a: "é" }, /^application\/json {"a":"é"}$/],
    [0, /^application\/json 0$/],
    ["é", /^text\/plain; charset=utf-8 é$/],
    [Uint8Array.of(0, 97, 0).subarray(1, 2), /^application\/octet-stream a$/],
    [new Blob(["a"], { type: "image/png" }), /^image\/png a$/],
    [new URLSearchParams({ a: "b c" }), /^application\/x-www-form-urlencoded.* a=b\+c$/],
    [form, /^multipart\/form-data; boundary=.*name="a"\r\n\r\né/s],
    [streamOf("ab"), /^application\/octet-stream ab$/],
    [chunks(), /^application\/octet-stream ab$/],
    [null, /^undefined $/],
  ];
  for (const [body, expected] of cases) {
    await api.post("/", body);
    assertMatch(
      `${server.seen.at(-1).headers["content-type"]} ${server.seen.at(-1).body}`,
      expected,
    );
  }
  await api.post("/", "a,b", { headers: { "content-type": "text/csv" } });
  assertEquals(server.seen.at(-1).headers["content-type"], "text/csv");
});

test("JSON helpers read a reply however it was saved, and check it against a schema", async () => {
  const latin1 = { "content-type": "application/json; charset=ISO-8859-1" };
  await using server = await serve(inTurn(
    { body: '\uFEFF{"id":"é"}' },
    { body: Uint8Array.of(34, 0xe9, 34), headers: latin1 },
    204,
    { body: { id: 7 } },
    { body: "<html>", headers: { "content-type": "text/html" } },
  ));
  const api = new RestClient({ baseUrl: server.url });
  const schema = z.object({ id: z.string() });
  assertEquals(await api.getJson("/", { schema }), { id: "é" });
  assertEquals([await api.postJson("/", {}), await api.putJson("/", {})], ["é", undefined]);
  const error = await assertRejects(
    () => api.patchJson("/", {}, { schema }),
    RestError,
    "schema at id",
  );
  assertEquals([error.code, error.problems.length], ["REST_BAD_BODY", 1]);
  await assertRejects(() => api.getJson("/"), RestError, "not JSON (text/html)");
});

test("a status of 400 or more rejects with its response, unless it is allowed", async () => {
  const clock = new SimulatedClock();
  await using server = await serve(
    () => (clock.advanceSync(25), { status: 404, body: { why: "gone" } }),
  );
  const api = new RestClient({ baseUrl: server.url, clock });
  const error = await assertRejects(
    () => api.get("/users/1"),
    RestError,
    "GET /users/1 at 127.0.0.1",
  );
  assertEquals([error.code, error.status, await error.response.json()], ["REST_STATUS", 404, {
    why: "gone",
  }]);
  const { status, ok, latencyMs } = await api.get("/", { allowStatuses: [404] });
  assertEquals([status, ok, latencyMs], [404, false, 25]);
});

test("a response past the ceiling is refused, whether declared, endless or compressed", async () => {
  let hungUp = false;
  function endless(_, response) {
    const timer = setInterval(() => response.write("x".repeat(600)), 2);
    response.on("close", () => (clearInterval(timer), hungUp = true));
  }
  const declared = { body: "x".repeat(1001), headers: { "content-length": 1001 } };
  const bomb = { body: gzipSync("x".repeat(100_000)), headers: { "content-encoding": "gzip" } };
  await using server = await serve(
    inTurn(declared, endless, bomb, declared, { body: "x".repeat(1000) }),
  );
  const api = new RestClient({ baseUrl: server.url, maxResponseBytes: 1000, retry: { delay: 0 } });
  for (let call = 0; call < 3; call++) assertEquals(await ending(api.get("/")), "REST_TOO_LARGE");
  await eventually(() => hungUp, "the client to hang up", 10_000);
  assertEquals([(await api.head("/")).status, (await api.get("/")).body.length], [200, 1000]);
});

test("path and query values arrive as they were, and never leave the base", async () => {
  const fetch = (url) => Response.json(url);
  const api = new RestClient({ baseUrl: "https://api.example/v1", fetch });
  const tricky = fc.constantFrom(..."./\\?#&=%@:; \t\n{}é😀a", "..", "%2e", "%2F", "//", "{id}");
  const text = fc.array(tricky, { minLength: 1, maxLength: 6 }).map((parts) => parts.join(""));
  await fc.assert(
    fc.asyncProperty(text, async (id) => {
      const call = () =>
        api.getJson("/users/{id}/x?a={id}", { params: { id }, query: { [`k${id}`]: id } });
      if (id === "." || id === "..") {
        return void await assertRejects(call, RangeError, "under baseUrl");
      }
      const url = new URL(await call());
      assertEquals(url.pathname.split("/").map(decodeURIComponent), ["", "v1", "users", id, "x"]);
      assertEquals([...url.searchParams], [["a", id], [`k${id}`, id]]);
    }),
    { numRuns: 300 },
  );
  await fc.assert(
    fc.asyncProperty(text, async (path) => {
      const sent = await api.getJson(path).catch((error) => error);
      if (sent instanceof RangeError || sent instanceof TypeError) return;
      assertMatch(new URL(sent).href, /^https:\/\/api\.example\/v1($|[/?])/);
    }),
    { numRuns: 500 },
  );
  assertEquals(
    await api.getJson("https://api.example/v1/a?page=2"),
    "https://api.example/v1/a?page=2",
  );
  for (
    const path of ["https://api.example/v10", "https://other.example/v1", "//other.example/v1"]
  ) {
    await assertRejects(() => api.get(path), RangeError, "under baseUrl");
  }
});

test("mistakes are named before anything is sent", async () => {
  await using server = await serve();
  const baseUrl = server.url;
  assertThrows(() => new RestClient({ baseUrl: "localhost:80" }), TypeError, "baseUrl");
  assertThrows(() => new RestClient({ baseUrl, retries: 3 }), TypeError, '"retries"');
  assertThrows(() => new RestClient({ baseUrl, retry: { attempts: 0 } }), RangeError, "attempts");
  assertThrows(
    () => new RestClient({ baseUrl, auth: { bearer: undefined } }),
    TypeError,
    "auth.bearer",
  );
  const api = new RestClient({ baseUrl });
  const mistakes = [
    [{ path: "/{id}" }, 'parameter "id"'],
    [{ path: "/{id}", params: { id: "" } }, "must not be empty"],
    [{ path: "/", query: { a: {} } }, 'parameter "a"'],
    [{ path: "/", body: {} }, "cannot have a body"],
    [{ path: "/", method: "POST", body: new Map() }, "got a Map"],
    [{ path: "/", headers: { a: "b\r\nc: d" } }, 'Header "a"'],
    [{ path: "/", allowStatuses: 404 }, "allowStatuses"],
    [{ path: "/", timeout: "soon" }, "timeout"],
  ];
  for (const [request, part] of mistakes) {
    await assertRejects(() => api.request(request), Error, part);
  }
  assertEquals(server.seen, []);
});

test("a call is a client span, passes its trace on, and is timed", async () => {
  await using sdk = await installSdk();
  await using server = await serve(inTurn(503));
  await ending(new RestClient({ baseUrl: server.url }).get("/private?key=1"));
  const [span] = await sdk.spans();
  assertEquals([span.name, span.attributes["http.response.status_code"], span.status.code], [
    "GET",
    503,
    2,
  ]);
  assert(server.seen[0].headers.traceparent.includes(span.spanContext().spanId));
  assertMatch(await sdk.scrape(), /http_client_request_duration_count\{.*"503"\} 1/);
});
