import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { Container, SimulatedClock } from "../../src/core/mod.ts";
import { Guard, ipguard } from "../../src/ipguard/mod.ts";
import { httpServer } from "../../src/serve/mod.ts";
import { eventually, runtime } from "../support/processes.ts";
import { certificate, dial, exchange, head, needsOpenssl, pause, started } from "./support.ts";

const whoami = (request, { remoteAddr }) => new Response(`${remoteAddr.hostname} ${request.url}`);
const upload = (path, length) => head(path, `content-length: ${length}\r\n`, "POST");
const MODES = { direct: {}, guarded: { maxConnections: 100 } };

for (const [mode, base] of Object.entries(MODES)) {
  const serve = (options) => started(httpServer, { ...base, ...options });

  test(`${mode}: a handler gets the request and its peer, on loopback by default`, async () => {
    await using server = await serve({ fetch: (_, { remoteAddr }) => Response.json(remoteAddr) });
    assertEquals(server.url, `http://127.0.0.1:${server.port}`);
    using client = await dial(server);
    const port = client.socket.localPort;
    client.write(head("/"));
    const body = (await client.closed).split("\r\n\r\n")[1];
    assertEquals(JSON.parse(body), { transport: "tcp", hostname: "127.0.0.1", port });
  });

  test(`${mode}: ipguard finds the peer with no set-up`, async () => {
    const guard = new Guard({ maxRetry: 2, findTime: "1m", banTime: "1m" });
    const app = new Hono().use(ipguard(guard, { failureStatuses: [404] }));
    await using server = await serve({ fetch: app.fetch });
    for (const status of [404, 404, 403]) {
      assertMatch(await exchange(server, head("/")), new RegExp(`^HTTP/1.1 ${status}`));
    }
    assert(guard.check("127.0.0.1").blocked);
  });

  test(`${mode}: TLS, with an https URL`, needsOpenssl(), async () => {
    const { cert, key } = certificate();
    const saved = { cert: `\uFEFF${cert}`, key: `Bag Attributes\n${key}`.replaceAll("\n", "\r\n") };
    await using server = await serve({ fetch: whoami, tls: saved });
    assertEquals(server.url, `https://127.0.0.1:${server.port}`);
    const reply = await exchange(server, head("/a?b"), { tls: true });
    assertMatch(reply, /127\.0\.0\.1 https:\/\/localhost\/a\?b$/);
  });

  test(`${mode}: a key that is not one fails the start`, needsOpenssl(), async () => {
    const key = "-----BEGIN PRIVATE KEY-----\nc2VjcmV0\n-----END PRIVATE KEY-----\n";
    const error = await assertRejects(() =>
      serve({ fetch: whoami, tls: { ...certificate(), key } })
    );
    assertEquals([error.code, error.message.includes("c2VjcmV0")], ["LISTEN_FAILED", false]);
  });

  test(`${mode}: large bodies pass whole, both ways`, async () => {
    const sent = Uint8Array.from({ length: 3_000_000 }, (_, at) => at % 251);
    await using server = await serve({
      fetch: async (request) => new Response(await request.bytes()),
    });
    const echoed = await (await fetch(server.url, { method: "POST", body: sent })).bytes();
    assert(echoed.length === sent.length && echoed.every((byte, at) => byte === sent[at]));
  });

  test(`${mode}: a handler's fault is a 500, and only the log has its cause`, async () => {
    const handlers = {
      "/throws": () => JSON.parse("secret"),
      "/rejects": () => Promise.reject(new Error("secret")),
      "/forgets": () => {},
    };
    await using server = await serve({ fetch: ({ url }) => handlers[new URL(url).pathname]() });
    for (const path of Object.keys(handlers)) {
      const response = await fetch(`${server.url}${path}?token=1`);
      assertEquals(await response.json(), { error: "internal error", code: "INTERNAL_ERROR" });
      assertEquals([response.status, server.logs.at(-1).fields.path], [500, path]);
    }
  });

  test(`${mode}: a handler that passes writeTimeout is answered for`, async () => {
    await using server = await serve({ fetch: () => new Promise(() => {}), writeTimeout: 300 });
    assertMatch(await exchange(server, head("/")), /^HTTP\/1.1 503[^]*timed out/);
    assertEquals(server.logs.map(({ message }) => message), ["request timed out"]);
  });

  test(`${mode}: a body that passes readTimeout gets 408, but a slow handler does not`, async () => {
    const clock = new SimulatedClock();
    const reading = [];
    async function fetch(request) {
      reading.push(request.url);
      if (request.url.endsWith("/slow")) await clock.sleep("20s");
      return new Response(`got ${await request.text()}`);
    }
    await using server = await serve({ fetch, clock, readTimeout: "5s" });
    using stalled = await dial(server);
    using patient = await dial(server);
    stalled.write(upload("/", 5) + "ab");
    patient.write(upload("/slow", 2) + "ab");
    await eventually(() => reading.length === 2);
    await pause(50);
    await clock.advance("20s");
    await stalled.receives("HTTP/1.1 408");
    await patient.receives("got ab");
  });

  test(`${mode}: stop lets handlers, uploads and downloads finish, and closes idle connections`, async () => {
    const release = Promise.withResolvers();
    let arrived = 0;
    const app = new Hono()
      .use((_, next) => (arrived++, next()))
      .get("/idle", (c) => c.text("idle"))
      .get("/slow", (c) => release.promise.then(() => c.text("finished")))
      .get("/large", (c) => c.body("x".repeat(12_000_000) + "end"))
      .post("/up", async (c) => c.text(`got ${await c.req.text()}`));
    const server = await serve({ fetch: app.fetch, shutdownTimeout: "30s" });
    const [idle, slow, large, up] = await Promise.all([1, 2, 3, 4].map(() => dial(server)));
    large.socket.pause();
    idle.write(head("/idle", ""));
    slow.write(head("/slow", ""));
    large.write(head("/large", ""));
    up.write(upload("/up", 4) + "ab");
    await eventually(() => arrived === 4);

    const stopped = server.stop();
    await pause(50);
    assertMatch(await exchange(server, head("/idle")), /^$|^HTTP\/1.1 503/);
    release.resolve();
    up.write("cd");
    await Promise.all([slow.receives("finished"), up.receives("got abcd")]);
    await pause(50);
    large.socket.resume();
    await stopped;
    assertMatch((await large.closed).slice(-4), /xend/);
    await Promise.all([idle.closed, slow.closed, up.closed]);
    assertEquals(server.logs, []);
  });

  test(`${mode}: stop cuts what outlasts shutdownTimeout`, async () => {
    const body = new ReadableStream({ start: (stream) => stream.enqueue(Uint8Array.of(126)) });
    const server = await serve({ fetch: () => new Response(body), shutdownTimeout: 50 });
    const client = await dial(server);
    client.write(head("/"));
    await client.receives("~");
    await server.stop();
    assert(!(await client.closed).endsWith("0\r\n\r\n"), "a cut response must not look whole");
    assertMatch(server.logs[0].message, /shutdown timed out/);
  });

  test(`${mode}: a port that is taken is a clear error, and a container restarts it`, async () => {
    await using first = await serve({ fetch: whoami });
    const second = httpServer({ ...base, fetch: whoami, port: first.port });
    const error = await assertRejects(() => second.start(), Error, `127.0.0.1:${first.port}`);
    assertEquals(error.code, "LISTEN_FAILED");
    await first.stop();
    await using container = new Container().add("http", second);
    for (const _ of [1, 2]) {
      await container.start();
      await second.start();
      assertMatch(await exchange(second, head("/")), /^HTTP\/1.1 200/);
      await container.stop();
    }
  });
}

test("guarded: a head that trickles in is cut at readTimeout, on a used connection too", async () => {
  await using server = await started(httpServer, {
    ...MODES.guarded,
    fetch: whoami,
    readTimeout: 1000,
  });
  const [silent, fresh, used] = await Promise.all([1, 2, 3].map(() => dial(server)));
  used.write(head("/", ""));
  await used.receives("http://localhost/");
  for (const client of [fresh, used]) client.write("GET / HTTP/1.1\r\nx-slow: ");
  await eventually(
    () => {
      for (const client of [fresh, used]) if (!client.isClosed) client.write("a");
      return silent.isClosed && fresh.isClosed && used.isClosed;
    },
    "the cut",
    20_000,
  );
});

test("guarded: a client that stops reading stops the source, and is cut at writeTimeout", async () => {
  let pulled = 0;
  let cancelled = false;
  const body = new ReadableStream({
    pull: (stream) => ++pulled > 2000 ? stream.close() : stream.enqueue(new Uint8Array(65_536)),
    cancel: () => void (cancelled = true),
  });
  await using server = await started(httpServer, {
    ...MODES.guarded,
    fetch: () => new Response(body),
    writeTimeout: 700,
  });
  using client = await dial(server);
  client.socket.pause().write(head("/"));
  await eventually(() => cancelled, "the cut", 20_000);
  assert(pulled < 1000, `${pulled} chunks were pulled for a client that read none`);
});

if (runtime === "deno") {
  test("guarded: a WebSocket works, and outlives readTimeout", async () => {
    const clock = new SimulatedClock();
    const messages = [];
    function fetch(request) {
      const { socket, response } = Deno.upgradeWebSocket(request);
      socket.onmessage = ({ data }) => messages.push(data);
      return response;
    }
    await using server = await started(httpServer, { fetch, clock, readTimeout: "1s" });
    const socket = new WebSocket(server.url.replace("http", "ws"));
    await new Promise((resolve) => socket.onopen = resolve);
    for (const text of ["a", "b", "c"]) {
      socket.send(text);
      await eventually(() => messages.includes(text), text, 20_000);
      await clock.advance("40s");
    }
    await server.stop();
  });
}

test("mistakes are refused before anything listens", () => {
  const refuses = (options, message) =>
    assertThrows(() => httpServer({ fetch: whoami, ...options }), Error, message);
  refuses({ fetch: undefined }, "fetch must be a function");
  refuses({ port: NaN }, "port must be an integer");
  refuses({ host: "::" }, 'no option "host"');
  refuses({ readTimeout: 0 }, "readTimeout");
  refuses({ tls: { cert: "cert.pem", key: "key.pem" } }, "not its path");
  refuses({ guard: null }, "guard.check");
  refuses({ proxyProtocol: { trusted: [] } }, "at least one");
  refuses({ proxyProtocol: { trusted: ["10.0.0.0/33"] } }, "10.0.0.0/33");
});
