// What a server sent reaches the caller, or goes back to the server, unchanged.
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { RestClient, RestError } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { inTurn, serve } from "./server.ts";

const utf8Bytes = (text) => Buffer.from(text).toString("latin1");

test("a compressed body is asked for, and read whole", async () => {
  const members = Buffer.concat([gzipSync("one\n"), gzipSync("two\n")]);
  const text = "one\ntwo\n";
  const bodies = { gzip: members, br: brotliCompressSync(text), deflate: deflateSync(text) };
  for (const [encoding, body] of Object.entries(bodies)) {
    await using server = await serve(() => ({ body, headers: { "content-encoding": encoding } }));
    assertEquals(await (await new RestClient({ baseUrl: server.url }).get("/")).text(), text);
    assert(server.seen[0].headers["accept-encoding"].includes("gzip"));
  }
});

test("a damaged compressed body is an error", async () => {
  const body = gzipSync("x".repeat(1000)).fill(255, 10, 14);
  await using server = await serve(() => ({ body, headers: { "content-encoding": "gzip" } }));
  assertEquals(await ending(new RestClient({ baseUrl: server.url }).get("/")), "REST_NETWORK");
});

test("a byte order mark outranks the charset, and UTF-16 without one is recognised", async () => {
  const little = (text) => Buffer.from(text, "utf16le");
  for (
    const [charset, body] of [
      ["UTF-16", little("\uFEFFSão").swap16()],
      ["UTF-16", little("São").swap16()],
      ["UTF-16BE", little("\uFEFFSão")],
      ["iso-8859-1", Buffer.from("\uFEFFSão")],
      ["iso-8859-1", Buffer.from("São", "latin1")],
    ]
  ) {
    const headers = { "content-type": `text/plain; charset=${charset}` };
    const fetch = () => new Response(body, { headers });
    const response = await new RestClient({ baseUrl: "https://api.example", fetch }).get("/");
    assertEquals(await response.text(), "São", charset);
  }
});

test("a Location in raw UTF-8 is encoded once", async () => {
  const moved = ({ socket }) =>
    void socket.end(
      "HTTP/1.1 302 Found\r\nLocation: /belém?q=文\r\nContent-Length: 0\r\nConnection: close\r\n\r\n",
    );
  await using server = await serve(inTurn(moved, 200));
  await new RestClient({ baseUrl: server.url }).get("/");
  assertEquals(server.seen[1].url, "/bel%C3%A9m?q=%E6%96%87");
});

test("a POST or PATCH with no content says Content-Length: 0", async () => {
  await using server = await serve();
  const api = new RestClient({ baseUrl: server.url });
  for (const call of [api.post("/"), api.patch("/"), api.post("/", "")]) await call;
  assertEquals(server.seen.map(({ headers }) => headers["content-length"]), ["0", "0", "0"]);
});

test("a whole URL is sent as written, with the base's parameters that it lacks", async () => {
  const api = new RestClient({
    baseUrl: "https://a.example/v1?v=3&t=1",
    fetch: (url) => Response.json(url),
  });
  for (
    const [given, sent] of [
      ["/items?t=2&v=3&skip=20", "/items?t=2&v=3&skip=20"],
      ["/items?v=3&fields=author{name}&p=a\\b+c", "/items?t=1&v=3&fields=author{name}&p=a\\b+c"],
      ["/items?v=3&t=1#top", "/items?v=3&t=1"],
      ["/?v=3&t=1&id={id}", "/?v=3&t=1&id=a%2Fb"],
    ]
  ) {
    const root = "https://a.example/v1";
    assertEquals(await api.getJson(root + given, { params: { id: "a/b" } }), root + sent);
  }
});

/** The URLs that `pages` asks for when the pages have these Link headers. */
async function followed(links, options) {
  const urls = [];
  function fetch(url) {
    const link = links[urls.push(url.slice("https://a.example".length)) - 1];
    return new Response("", { headers: link ? { link } : {} });
  }
  const api = new RestClient({ baseUrl: "https://a.example/v1", fetch });
  await Array.fromAsync(api.pages("/items", { query: { size: 2 }, ...options }));
  return urls;
}

test("pages follows Link headers in the forms of RFC 8288", async () => {
  assertEquals(
    await followed([
      '<https://a.example/v1/items?p=0>; rel="prev", <https://a.example/v1/items?ids=1,2;3>; rel="next"',
      '</v1/a>; title="x, y; rel=next"; rel=last, <?p=3>; REL="start Next"',
      utf8Bytes("<belém>;rel=next"),
      '</v1/z>; rel="next-archive"',
    ]),
    ["/v1/items?size=2", "/v1/items?ids=1,2;3", "/v1/items?p=3", "/v1/bel%C3%A9m"],
  );
});

test("pages refuses a link out of the base, a circle, and more than maxPages", async () => {
  const next = (target) => `<${target}>; rel=next`;
  for (const target of ["https://b.example/v1", "/v2", "https://u:p@a.example/v1", "http://["]) {
    await assertRejects(() => followed([next(target)]), RestError, "not under baseUrl");
  }
  await assertRejects(() => followed(["a", "b", "a"].map(next)), RestError, "circle");
  await assertRejects(() => followed(["a", "b"].map(next), { maxPages: 2 }), RestError, "maxPages");
  assertEquals((await followed([next("a")], { maxPages: 2 })).length, 2);
});

test("pages fetches only what is read, and resolves a link against where the page came from", async () => {
  const moved = { status: 302, headers: { location: "/new/list" } };
  await using server = await serve(inTurn(moved, { body: { more: "?page=2" } }));
  const next = async (response) => (await response.json()).more;
  let count = 0;
  for await (const _ of new RestClient({ baseUrl: server.url }).pages("/list", { next })) {
    if (++count === 2) break;
  }
  assertEquals(server.seen.map(({ url }) => url), ["/list", "/new/list", "/new/list?page=2"]);
});
