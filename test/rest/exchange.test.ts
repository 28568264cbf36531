import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { RestClient, RestError } from "../../src/rest/mod.ts";

const client = (fetch, more) => new RestClient({ baseUrl: "https://a.example/v1", fetch, ...more });
const moved = (location, status = 302, body = null) =>
  new Response(body, { status, headers: { location } });
const failureOf = (api, path = "/x") => assertRejects(() => api.getJson(path), RestError);

/** The requests of one call that is given these answers in turn, and then a 200. */
async function requestsOf(answers, request, more) {
  const sent = [];
  const fetch = (url, init) => answers[sent.push({ url, ...init }) - 1] ?? new Response();
  await client(fetch, more).request({ path: "/", ...request });
  return sent;
}

test("a path and its values are joined to the base as written", async () => {
  for (
    const [request, rest] of [
      [{ path: "a/b" }, "/a/b"],
      [{ path: "/a/..b/c." }, "/a/..b/c."],
      [{ path: "/a b#c" }, "/a%20b%23c"],
      [{ path: "?a=?&b={b}", params: { b: "" } }, "?a=?&b="],
      [
        { path: "", query: { a: null, b: true, c: 1n, d: new Date(0) } },
        "?b=true&c=1&d=1970-01-01T00%3A00%3A00.000Z",
      ],
      [{ path: "", query: new URLSearchParams("a=1&a=2") }, "?a=1&a=2"],
      [{ path: "https://a.example/v1?a=1", query: { b: 2 } }, "?a=1&b=2"],
    ]
  ) {
    assertEquals((await requestsOf([], request))[0].url, `https://a.example/v1${rest}`);
  }
});

test("a key in the query stays behind on every hop after another origin", async () => {
  const hops = [moved("https://b.example/1?key=k&a=1"), moved("https://b.example/2")];
  const sent = await requestsOf(hops, {}, { auth: { apiKey: { query: "key", value: "k" } } });
  assertEquals(sent.map(({ url }) => url), [
    "https://a.example/v1/?key=k",
    "https://b.example/1?a=1",
    "https://b.example/2",
  ]);
});

test("only harmless headers go to another origin", async () => {
  const harmless = [
    "accept",
    "accept-language",
    "content-encoding",
    "content-type",
    "range",
    "user-agent",
  ];
  const headers = Object.fromEntries([...harmless, "x-key"].map((name) => [name, "a"]));
  const [, second] = await requestsOf([moved("https://b.example", 307)], {
    method: "PUT",
    headers,
  });
  assertEquals([...second.headers.keys()], harmless);
});

test("each redirect status changes the method as fetch does", async () => {
  for (
    const [status, method, next] of [
      [301, "POST", "GET"],
      [302, "PUT", "PUT"],
      [303, "PUT", "GET"],
      [303, "HEAD", "HEAD"],
      [308, "POST", "POST"],
    ]
  ) {
    assertEquals((await requestsOf([moved("/b", status)], { method }))[1].method, next);
  }
});

test("a redirect that cannot be followed says why", async () => {
  for (
    const [location, why] of [
      ...["ftp://b.example", "https://ana@b.example", "https://:pw@b.example", "https://["].map((
        to,
      ) => [to, "to something that is not a plain HTTP URL"]),
      ["http://a.example", "from HTTPS to HTTP"],
      ["/again", "more than maxRedirects (5) times"],
    ]
  ) {
    const { code, message } = await failureOf(client(() => moved(location)));
    assertEquals([code, message], ["REST_REDIRECT", `GET /x at a.example was redirected ${why}`]);
  }
});

test("the body of a redirect, or of a response declared too large, is cancelled", async () => {
  let cancelled = 0;
  const body = () => new ReadableStream({ cancel: () => void cancelled++ });
  await requestsOf([moved("/b", 302, body())]);
  const large = () => new Response(body(), { headers: { "content-length": "11" } });
  await assertRejects(
    () => client(large, { maxResponseBytes: 10 }).get("/"),
    RestError,
    "200 with more than maxResponseBytes (10)",
  );
  assertEquals(cancelled, 2);
});

test("a 304 may describe a body that is larger than the limit", async () => {
  const fetch = () => new Response(null, { status: 304, headers: { "content-length": "11" } });
  const { status, ok } = await client(fetch, { maxResponseBytes: 10 }).get("/");
  assertEquals([status, ok], [304, false]);
});

test("a network error keeps its causes' names and codes, and only the origin of a URL", async () => {
  const root = Object.assign(new RangeError("no route to https://a.example/v1/x?key=1 now"), {
    code: "EHOSTUNREACH",
  });
  const outer = Object.assign(new TypeError("fetch failed", { cause: root }), { code: 7 });
  const { name, message, transient, problems, cause } = await failureOf(
    client(() => Promise.reject(outer)),
  );
  assertEquals([name, message, transient, problems], [
    "RestError",
    "GET /x at a.example failed: no route to https://a.example now",
    true,
    [],
  ]);
  assertEquals([cause.name, cause.code, cause.cause.name, cause.cause.code], [
    "TypeError",
    undefined,
    "RangeError",
    "EHOSTUNREACH",
  ]);
});

test("an error names the route, without its query or the base, and no more than 200 characters", async () => {
  const api = client(() => new Response("", { status: 404 }));
  for (
    const [path, route] of [["?a=1", "/"], ["https://a.example/v1/b?a=1", "/b"], [
      "x".repeat(300),
      "x".repeat(200),
    ]]
  ) {
    assertEquals((await failureOf(api, path)).message, `GET ${route} at a.example answered 404`);
  }
});

test("text with no charset, or an unknown one, is read as it was saved", async () => {
  for (const type of ["text/plain", "text/plain; charset=x-unknown"]) {
    for (const encoding of ["utf8", "latin1", "utf16le"]) {
      const fetch = () =>
        new Response(Buffer.from("São Paulo", encoding), { headers: { "content-type": type } });
      assertEquals(await (await client(fetch).get("/")).text(), "São Paulo");
    }
  }
});

test("a bad body names its type, or the field that fails the schema", async () => {
  const html = () =>
    new Response("<p>", { headers: { "content-type": "text/html; charset=utf-8" } });
  for (
    const [fetch, schema, detail] of [
      [html, undefined, "not JSON (text/html)"],
      [() => new Response(Uint8Array.of(60)), undefined, "not JSON (no content type)"],
      [() => Response.json({}), z.object({ id: z.number() }), "fails its schema at id"],
      [() => Response.json(1), z.string(), "fails its schema at the top"],
    ]
  ) {
    const { code, response, transient } = await assertRejects(
      () => client(fetch).getJson("/", { schema }),
      RestError,
      detail,
    );
    assertEquals([code, response.status, transient], ["REST_BAD_BODY", 200, false]);
  }
});

test("each JSON helper sends its own method", async () => {
  const api = client((_, { method }) => Response.json(method));
  const methods = await Promise.all(
    ["get", "post", "put", "patch"].map((verb) => api[`${verb}Json`]("/")),
  );
  assertEquals(methods, ["GET", "POST", "PUT", "PATCH"]);
});

test("each idempotent method is retried without a key", async () => {
  for (const method of ["GET", "HEAD", "OPTIONS", "PUT", "DELETE"]) {
    const sent = await requestsOf([new Response(null, { status: 503 })], {
      method,
      retry: { delay: 0 },
    });
    assertEquals(sent.length, 2, method);
  }
});

test("a listing's failures have their codes", async () => {
  let count = 0;
  for (
    const [next, code] of [[() => "/v2", "REST_REDIRECT"], [() => "a", "REST_REDIRECT"], [
      () => new URL(`https://a.example/v1/${count++}`),
      "REST_TOO_LARGE",
    ]]
  ) {
    const pages = client(() => new Response()).pages("/", { next, maxPages: 3 });
    assertEquals((await assertRejects(() => Array.fromAsync(pages))).code, code);
  }
});
