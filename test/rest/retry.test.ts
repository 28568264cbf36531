import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock, TimeoutError } from "../../src/core/mod.ts";
import { circuitBreaker, retry } from "../../src/resilience/mod.ts";
import { RestClient, RestError } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { eventually } from "../support/processes.ts";
import { inTurn, reset, serve, sleepless, stall, streamOf } from "./server.ts";

const client = (server, options) =>
  new RestClient({
    baseUrl: server.url,
    retry: { attempts: 3, delay: 100 },
    clock: sleepless(),
    ...options,
  });

test("only 429, 500, 502, 503 and 504 are retried, and only when asked", async () => {
  await using server = await serve(({ url }) => ({ status: Number(url.slice(1)) }));
  const retried = [];
  for (const status of [400, 401, 404, 408, 409, 429, 500, 501, 502, 503, 504, 505]) {
    const error = await assertRejects(() => client(server).get(`/${status}`), RestError);
    assertEquals([error.status, server.seen.splice(0).length], [status, error.response.attempts]);
    if (error.response.attempts === 3) retried.push(status);
  }
  assertEquals(retried, [429, 500, 502, 503, 504]);
  await ending(client(server, { retry: undefined }).get("/503"));
  await ending(client(server).get("/503", { retry: false }));
  assertEquals(server.seen.length, 2);
});

test("a reset before the response, or in its body, is retried with backoff", async () => {
  const cut = ({ socket }, response) =>
    void response.writeHead(200, { "content-length": 99 }).write("part", () => socket.destroy());
  await using server = await serve(inTurn(reset, cut, { body: "whole" }));
  const clock = sleepless();
  const response = await client(server, { clock }).put("/", { a: 1 });
  assertEquals([await response.text(), response.attempts, clock.sleeps], ["whole", 3, [100, 200]]);
  assertEquals(server.seen.map(({ body }) => body), Array(3).fill('{"a":1}'));
});

test("a POST or PATCH is sent once, on a new connection or a reused one", async () => {
  await using server = await serve((request) => request.method === "GET" ? {} : reset(request));
  const api = client(server);
  const form = new FormData();
  form.set("pay", "1");
  const bodies = [{ pay: 1 }, "1", Uint8Array.of(1), new URLSearchParams("a=1"), form, undefined];
  for (const body of bodies) {
    assertEquals(await ending(api.post("/", body)), "REST_NETWORK");
    await api.get("/");
    assertEquals(await ending(api.post("/", body)), "REST_NETWORK");
    await api.get("/");
    assertEquals(await ending(api.patch("/", body)), "REST_NETWORK");
    const seen = server.seen.splice(0);
    assertEquals(seen.map(({ method }) => method).join(" "), "POST GET POST GET PATCH");
    if (body) assertEquals(Number(seen[0].headers["content-length"]), seen[0].body.length);
  }
});

test("a POST is repeated with one idempotency key, or by choice", async () => {
  const choices = [{ idempotencyKey: true }, { headers: { "Idempotency-Key": "k" } }, {
    idempotent: true,
  }];
  for (const options of choices) {
    await using server = await serve(inTurn(reset, 503, 201));
    assertEquals((await client(server).post("/", { pay: 1 }, options)).status, 201);
    const [first, ...rest] = server.seen.map((
      { body, headers },
    ) => [body, headers["idempotency-key"]]);
    assertEquals([rest, first[1] === undefined], [[first, first], "idempotent" in options]);
  }
});

test("a stream is never sent twice, and a retry in policy cannot repeat a POST", async () => {
  await using server = await serve(inTurn(503));
  assertEquals(
    await ending(client(server).put("/", streamOf("a"), { idempotent: true })),
    "REST_STATUS",
  );
  const api = client(server, { policy: retry({ delay: 0 }) });
  const error = await assertRejects(() => api.post("/", "b"), Error, "not safe to repeat");
  assertEquals([error.cause.status, server.seen.map(({ body }) => body)], [503, ["a", "b"]]);
});

test("Retry-After is obeyed in each of its forms, and one past maxDelay ends the call", async () => {
  const date = "Sun, 06 Nov 1994 08:49:37 GMT";
  const waits = [
    ["2", 2000],
    ["Sun, 06 Nov 1994 08:49:42 GMT", 5000],
    ["Sunday, 06-Nov-94 08:49:43 GMT", 6000],
    ["Sun Nov  6 08:49:44 1994", 7000],
    ["Sun, 06 Nov 1994 08:00:00 GMT", 100],
    ["-1", 100],
    ["soon", 100],
  ];
  const throttle = (after) => ({ status: 429, headers: { "retry-after": after, date } });
  await using server = await serve(
    inTurn(...waits.map(([after]) => throttle(after)), throttle("3600")),
  );
  const clock = sleepless();
  const api = client(server, { clock, retry: { attempts: 20, factor: 1 } });
  const error = await assertRejects(() => api.get("/"), RestError, "answered 429");
  assertEquals([clock.sleeps, error.retryAfterMs], [waits.map(([, ms]) => ms), 3_600_000]);
});

test("a server that stalls, before its headers or in its body, times out and is hung up on", async () => {
  const midway = (_, response) => void response.write("part");
  for (const answer of [stall, midway]) {
    await using server = await serve(answer);
    const clock = new SimulatedClock();
    const api = client(server, { clock, timeout: "5s", retry: { attempts: 2, delay: 0 } });
    const call = assertRejects(() => api.get("/slow"), TimeoutError, "GET /slow at 127.0.0.1");
    for (const count of [1, 2]) {
      await eventually(() => server.seen.length === count);
      await clock.advance("5s");
    }
    await call;
    await eventually(() => server.sockets.size === 0, "the client to hang up", 10_000);
  }
});

test("a cancellation ends a request or a backoff, with its own reason", async () => {
  for (const answer of [stall, 503]) {
    await using server = await serve(inTurn(answer));
    const [clock, controller, circuit] = [
      new SimulatedClock(),
      new AbortController(),
      circuitBreaker({ failures: 1 }),
    ];
    let sleeping = false;
    const api = client(server, {
      clock,
      policy: circuit,
      retry: { onRetry: () => sleeping = true },
    });
    const call = ending(api.get("/", { signal: controller.signal }));
    await eventually(() => answer === stall ? server.seen.length === 1 : sleeping);
    controller.abort(new Error("cancelled"));
    assertEquals([await call, clock.pending, server.seen.length], ["cancelled", 0, 1]);
    assertEquals(circuit.state, answer === stall ? "closed" : "open");
  }
});

test("a circuit counts the server's faults and not the caller's", async () => {
  await using server = await serve(inTurn(404, 404, 404, 500));
  const api = client(server, { policy: circuitBreaker({ failures: 2 }) });
  for (let call = 0; call < 3; call++) assertEquals(await ending(api.get("/")), "REST_STATUS");
  assertEquals([await ending(api.get("/")), server.seen.length], ["CIRCUIT_OPEN", 5]);
});

test("retryStatuses widens what is retried, for a client or a call", async () => {
  await using server = await serve(({ url }) => ({ status: Number(url.slice(1)) }));
  const api = client(server, { retryStatuses: [408, 520] });
  const attempts = async (...call) =>
    (await assertRejects(() => api.get(...call))).response.attempts;
  assertEquals(
    [
      await attempts("/408"),
      await attempts("/520"),
      await attempts("/503"),
      await attempts("/409"),
    ],
    [3, 3, 3, 1],
  );
  assertEquals(await attempts("/409", { retryStatuses: [409] }), 3);
});

test("retryIf can read the response", async () => {
  await using server = await serve(
    inTurn(...["busy", "broken"].map((body) => ({ status: 500, body }))),
  );
  const retryIf = async (error) => await error.response.text() === "busy";
  await ending(client(server, { retry: { attempts: 5, retryIf } }).get("/"));
  assertEquals(server.seen.length, 2);
});
