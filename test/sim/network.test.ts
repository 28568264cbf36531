import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { streamSSE } from "hono/streaming";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { SimulatedNetwork } from "../../src/sim/mod.ts";

const URL = "http://api.test/";

function setUp(handler, options) {
  const clock = new SimulatedClock();
  const exchanges = [];
  const onExchange = (exchange) => exchanges.push(exchange);
  const network = new SimulatedNetwork({ clock, random: new Random(1), onExchange, ...options })
    .route("api.test", handler);
  const fetch = (...args) => clock.run(network.fetch(...args));
  const failure = (...args) => assertRejects(() => fetch(...args));
  return { clock, network, exchanges, fetch, failure };
}

test("hono gets the request, the client's address, its bindings and a context", async () => {
  const { clock, network, fetch } = setUp(() => {}, { latency: 10 });
  const app = new Hono().all("*", async (c) => {
    c.executionCtx.waitUntil(clock.sleep(1));
    await clock.sleep(100);
    const { method, url } = c.req;
    return c.json(
      { method, url, headers: c.req.header(), text: await c.req.text(), env: c.env },
      201,
      { "x-id": "7" },
    );
  });
  network.route("https://API.test:8443", app, { env: { REGION: "br" }, latency: 25 });
  const init = {
    method: "PUT",
    body: "né",
    headers: { "X-Key": "k" },
    remoteAddress: "2001:db8::1",
  };
  const response = await fetch("https://api.test:8443/a?b=1#c", init);
  assert(response instanceof Response);
  assertEquals([response.status, response.headers.get("x-id"), response.url, clock.monotonic()], [
    201,
    "7",
    "https://api.test:8443/a?b=1",
    150,
  ]);
  assertEquals(await response.json(), {
    method: "PUT",
    url: "https://api.test:8443/a?b=1",
    headers: {
      "content-length": "3",
      "content-type": "text/plain;charset=UTF-8",
      host: "api.test:8443",
      "x-key": "k",
    },
    text: "né",
    env: { REGION: "br", remoteAddr: { hostname: "2001:db8::1" } },
  });
  await assertRejects(() => response.text(), TypeError);
  const from = await clock.run(network.fetchFrom("203.0.113.9")("https://api.test:8443/"));
  assertEquals((await from.json()).env.remoteAddr.hostname, "203.0.113.9");
});

test("every kind of body arrives whole, however either side reads it", async () => {
  const viaStream = (message) => new Response(message.body).text();
  const reads = [
    (message) => message.text(),
    viaStream,
    async (message) => (await message.blob()).text(),
    async (message) => (await Promise.all([viaStream(message.clone()), message.text()]))[0],
    async (message) =>
      message.body && (await Promise.all([message.clone().text(), viaStream(message)]))[1],
    (message) =>
      (message instanceof Request ? new Request(message) : new Response(message.body, message))
        .text(),
  ];
  const bodies = [
    () => "a=é",
    () => new TextEncoder().encode("a=é"),
    () => new Blob(["a=", "é"]),
    () => new Blob(["a=é"]).stream(),
  ];
  for (const read of reads) {
    for (const type of ["application/json", "text/plain", "text/event-stream"]) {
      const { clock, network } = setUp(async (request) =>
        new Response(await read(request), { headers: { "content-type": type } })
      );
      for (const body of bodies) {
        const request = new Request(URL, { method: "POST", body: body(), duplex: "half" });
        assertEquals(await clock.run(network.fetch(request).then(read)), "a=é", `${read} ${body}`);
      }
    }
  }
  const form = new FormData();
  form.set("file", new Blob(["x"]), "x.txt");
  const { fetch } = setUp(async (request) =>
    new Response(request.body && (await request.formData()).get("file").name)
  );
  assertEquals(await (await fetch(URL, { method: "post", body: form })).text(), "x.txt");
  assertEquals([(await fetch(URL)).body, (await fetch(URL, { method: "HEAD" })).body], [
    null,
    null,
  ]);
});

test("a body is read only after other work of the instant, on either side", async () => {
  const order = [];
  async function race(message, read) {
    const busy = async () => {
      for (let tick = 0; tick < 200; tick++) await null;
    };
    await Promise.all([
      read(message).then(() => order.push("read")),
      busy().then(() => order.push("busy")),
    ]);
    return Response.json(1);
  }
  for (const read of [(message) => message.json(), (message) => message.body.getReader().read()]) {
    const { clock, network } = setUp((request) => race(request, read));
    await clock.run(
      network.fetch(URL, { method: "POST", body: "1" }).then((response) => race(response, read)),
    );
  }
  assertEquals(order, Array(4).fill(["busy", "read"]).flat());
});

test("drops, lost replies and duplicates happen at their rates", async () => {
  let handled = 0;
  const conditions = {
    latency: 10,
    jitter: 10,
    dropRate: 0.2,
    lostReplyRate: 0.25,
    duplicateRate: 0.1,
    timeout: "2s",
  };
  const { clock, network, exchanges } = setUp(() => new Response(String(++handled)), conditions);
  await clock.run(Promise.allSettled(Array.from({ length: 3000 }, () => network.fetch(URL))));
  const { answered, dropped, lost } = Object.groupBy(exchanges, ({ outcome }) => outcome);
  assertAlmostEquals(dropped.length, 600, 70);
  assertAlmostEquals(lost.length, 600, 70);
  assertAlmostEquals(handled - answered.length - lost.length, 240, 50);
  assert(
    answered.every(({ latencyMs, status }) => status === 200 && latencyMs >= 20 && latencyMs < 40),
  );
  assert(
    [...dropped, ...lost].every(({ latencyMs, error }) =>
      latencyMs === 2000 && error instanceof TypeError && error.code === "ETIMEDOUT"
    ),
  );
});

test("an outage refuses, hangs or answers 503, for exactly its time", async () => {
  let handled = 0;
  const { clock, network, fetch, failure } = setUp(
    () => clock.sleep(10).then(() => new Response(String(++handled))),
    { timeout: 500 },
  );
  network.outage("api.test", { after: 5, duration: 995 });
  assertEquals([(await failure(URL)).code, handled], ["ECONNRESET", 1]);
  await clock.advance(989);
  assertEquals([(await failure(URL)).code, handled], ["ECONNREFUSED", 1]);
  await clock.advance(1);
  assertEquals((await fetch(URL)).status, 200);

  const hang = network.outage("api.test", { mode: "hang" });
  assertEquals([(await failure(URL)).code, clock.monotonic()], ["ETIMEDOUT", 1510]);
  hang.end();
  network.outage("api.test", { mode: "unavailable", duration: 1 });
  assertEquals([(await fetch(URL)).status, handled], [503, 2]);
});

test("conditions change for one host or for all", async () => {
  const { clock, network, fetch } = setUp(() => new Response(), { latency: 1 });
  network.route("other.test", () => new Response()).configure({ latency: 50 }, "other.test")
    .configure({ latency: 5 });
  await fetch(URL);
  await fetch("http://other.test");
  assertEquals(clock.monotonic(), 110);
});

test("an abort rejects at once, and reaches the handler a latency later", async () => {
  let heardAtMs;
  const { clock, failure, exchanges } = setUp(async ({ signal }) => {
    await clock.sleep("1s", { signal }).catch(() => heardAtMs = clock.monotonic());
    return new Response();
  }, { latency: 10 });
  const caller = new AbortController();
  clock.after(4, () => caller.abort("left"));
  assertEquals([await failure(URL, { signal: caller.signal }), clock.monotonic()], ["left", 4]);
  await clock.advance("1m");
  assertEquals([heardAtMs, exchanges.map(({ outcome }) => outcome), clock.pending], [14, [
    "aborted",
  ], 0]);
  assertEquals(await failure(new Request(URL, { signal: caller.signal })), "left");
});

test("a streamed reply comes chunk by chunk, and stops when the reader leaves", async () => {
  let written = 0;
  const app = new Hono().get("/", (c) =>
    streamSSE(c, async (stream) => {
      for (; !stream.aborted; await clock.sleep("1s")) {
        await stream.writeSSE({ data: String(++written) });
      }
    }));
  const { clock, fetch } = setUp(app);
  const reader = (await fetch(URL)).body.getReader();
  const next = async () => [
    new TextDecoder().decode((await clock.run(reader.read())).value),
    clock.monotonic(),
  ];
  assertEquals([await next(), await next()], [["data: 1\n\n", 0], ["data: 2\n\n", 1000]]);
  await reader.cancel();
  await clock.advance("1m");
  assertEquals([written, clock.pending], [2, 0]);

  const caller = new AbortController();
  clock.after(2500, () => caller.abort(new Error("left")));
  const text = (await fetch(URL, { signal: caller.signal })).text();
  await assertRejects(() => clock.run(text), Error, "left");
  await clock.advance("1m");
  assertEquals([written, clock.pending], [5, 0]);
});

test("redirects are followed as fetch follows them", async () => {
  const app = new Hono()
    .all(
      "/go/:status",
      (c) => c.redirect(c.req.query("to") ?? c.req.url, Number(c.req.param("status"))),
    )
    .all(
      "/end",
      async (c) =>
        c.json([c.req.method, await c.req.text(), c.req.header("authorization") ?? null]),
    );
  const { network, fetch, failure } = setUp(app);
  network.route("other.test", app);
  const post = { method: "POST", body: "x", headers: { authorization: "secret" } };
  const moved = await fetch(`${URL}go/307?to=/end`, post);
  assertEquals([moved.url, moved.redirected, await moved.json()], [`${URL}end`, true, [
    "POST",
    "x",
    "secret",
  ]]);
  assertEquals(await (await fetch(`${URL}go/302?to=http://other.test/end`, post)).json(), [
    "GET",
    "",
    null,
  ]);
  assertEquals((await fetch(`${URL}go/302`, { redirect: "manual" })).status, 302);
  assertEquals((await failure(`${URL}go/302?to=/end`, { redirect: "error" })).code, "ERR_REDIRECT");
  assertEquals((await failure(`${URL}go/308`)).cause.message, "more than 20 redirects");
});

test("a handler that throws gives a 500, and mistakes are refused", async () => {
  const { clock, network, fetch, failure, exchanges } = setUp(({ method }) =>
    method === "GET" ? null.crash : "text"
  );
  assertEquals([(await fetch(URL)).status, (await fetch(URL, { method: "POST" })).status], [
    500,
    500,
  ]);
  assert(exchanges.every(({ error }) => error instanceof TypeError));
  assertEquals((await failure("http://nowhere.test")).code, "ENOTFOUND");
  for (
    const args of [["/relative"], ["ftp://api.test"], [URL, { headers: { "a b": "" } }], [URL, {
      body: "x",
    }], [URL, { remoteAddress: 5 }]]
  ) {
    assertEquals((await failure(...args)).name, "TypeError");
  }
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("disk")) });
  assertEquals((await failure(URL, { method: "POST", body: broken })).message, "disk");
  assertThrows(() => new SimulatedNetwork({}), TypeError, "SimulatedClock");
  assertThrows(() => new SimulatedNetwork({ clock, drop: 1 }), TypeError, '"drop"');
  assertThrows(() => network.route("api.test/v1", () => {}), RangeError, "host");
  assertThrows(() => network.route("api.test", {}), TypeError, "handler");
  assertThrows(() => network.outage("typo.test"), RangeError, "has a route");
});
