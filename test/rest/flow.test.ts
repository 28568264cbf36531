import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { SimulatedClock } from "../../src/core/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { callJson, callRest, restRequest } from "../../src/flow/rest/mod.ts";
import { circuitBreaker } from "../../src/resilience/mod.ts";
import { RestClient } from "../../src/rest/mod.ts";
import { notFound, ok } from "../../src/web/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { eventually } from "../support/processes.ts";
import { inTurn, reset, serve, stall } from "./server.ts";

const mount = (steps) => new Hono().all("/:id", steps.handler());

test("a request is built from the state, the route and the named headers only", async () => {
  await using server = await serve(inTurn({ body: { taxId: "1/2 3" } }, 503, 201));
  const api = new RestClient({
    baseUrl: server.url,
    headers: { "x-client": "c" },
    retry: { delay: 0 },
  });
  const app = mount(
    flow("invoice")
      .enrich("customer", callJson(api, { path: "/customers/{id}" }))
      .enrich(
        "invoice",
        callRest(api, {
          method: "POST",
          path: "/invoices/{taxId}",
          params: ({ state }) => state.customer,
          query: ({ query }) => ({ note: query.note }),
          headers: { "X-Source": "shop", "x-trace-id": undefined },
          forwardHeaders: ["X-Trace-Id", "x-source", "x-absent"],
          body: ({ state }) => state.customer,
          idempotencyKey: ({ params }) => params.id,
        }),
      )
      .respond(({ state }) => ok(state.invoice.status)),
  );
  const headers = { "x-trace-id": "t", "x-source": "forged", cookie: "private" };
  assertEquals(await (await app.request("/a%3Fb?note=x%26y", { headers })).json(), 201);
  const [first, , sent] = server.seen;
  assertEquals([first.url, sent.url, sent.body], [
    "/customers/a%3Fb",
    "/invoices/1%2F2%203?note=x%26y",
    '{"taxId":"1/2 3"}',
  ]);
  assertEquals(
    ["x-client", "x-trace-id", "x-source", "idempotency-key", "x-absent", "cookie"].map((name) =>
      sent.headers[name]
    ),
    ["c", "t", "shop", "a?b", undefined, undefined],
  );
});

test("requests that overlap each get their own reply", async () => {
  const gate = Promise.withResolvers();
  await using server = await serve(async ({ url, count }) => {
    if (count === 4) gate.resolve();
    await gate.promise;
    return { body: { url } };
  });
  const api = new RestClient({ baseUrl: server.url });
  const build = restRequest({ path: "/b/{id}" });
  const app = mount(
    flow("both")
      .parallel({
        a: callJson(api, { path: "/a/{id}" }),
        b: async (input) => (await api.request(build(input))).json(),
      })
      .respond(({ state }) => ok(state.a.url + state.b.url)),
  );
  const replies = ["/1", "/2"].map(async (path) => (await app.request(path)).json());
  assertEquals(await Promise.all(replies), ["/a/1/b/1", "/a/2/b/2"]);
});

test("failures become 502, 503 or what mapError says, and their causes go only to the log", async () => {
  await using server = await serve(inTurn(404, 401, { body: { id: "text" } }, reset));
  const api = new RestClient({ baseUrl: server.url, policy: circuitBreaker({ failures: 1 }) });
  const logger = recordingLogger();
  const app = mount(
    flow("user", { logger }).enrich(
      "user",
      callJson(api, {
        method: "POST",
        path: "/",
        schema: z.object({ id: z.number() }),
        mapError: ({ status }) => status === 404 ? notFound("no such user") : undefined,
      }),
    ),
  );
  const replies = [];
  while (replies.length < 5) {
    const response = await app.request("/1");
    replies.push(`${response.status} ${(await response.json()).error}`);
  }
  assertEquals(replies, [
    "404 no such user",
    ...Array(3).fill("502 bad gateway"),
    "503 service unavailable",
  ]);
  assertEquals(
    logger.lines.map(({ fields }) => fields.error.cause.code),
    ["REST_STATUS", "REST_BAD_BODY", "REST_NETWORK", "CIRCUIT_OPEN"],
  );
});

test("a stalled API gives 504, and a client that leaves ends the call", async () => {
  await using server = await serve(stall);
  const [clock, controller] = [new SimulatedClock(), new AbortController()];
  const call = callRest(new RestClient({ baseUrl: server.url, clock }), {
    path: "/",
    timeout: "1s",
  });
  const app = mount(flow("slow", { logger: recordingLogger() }).enrich("reply", call));
  const [left, waited] = [app.request("/1", { signal: controller.signal }), app.request("/2")];
  await eventually(() => server.seen.length === 2);
  controller.abort();
  assertEquals((await left).status, 503);
  await clock.advance("1s");
  assertEquals((await waited).status, 504);
});

test("mistakes are named", () => {
  const api = new RestClient({ baseUrl: "https://api.example" });
  assertThrows(() => callJson(api, { path: () => "/" }), TypeError, "path");
  assertThrows(() => callJson(api, { path: "/", schema: {} }), TypeError, "Standard Schema");
  assertThrows(() => callRest(api, { path: "/", forward: [] }), TypeError, '"forward"');
  assertThrows(
    () => callRest(api, { path: "/", forwardHeaders: ["a b"] }),
    TypeError,
    "header names",
  );
  assertThrows(() => callRest({ path: "/" }), TypeError, "client");
  assertThrows(
    () => restRequest({ path: "/", params: () => Promise.resolve({}) })({}),
    TypeError,
    "async",
  );
});
