import { test } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { basicAuth } from "hono/basic-auth";
import { HTTPException } from "hono/http-exception";
import { failure, NotFoundError, success, TimeoutError } from "../../src/core/mod.ts";
import * as web from "../../src/web/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { answerOf } from "./support.ts";

const { adapt, HttpError, notFound, ok } = web;
const INTERNAL = [500, { error: "internal error", code: "INTERNAL_ERROR" }];

function serve(handler, options = {}) {
  return new Hono().get("/", adapt(handler, { logger: recordingLogger(), ...options })).request(
    "/",
  );
}

const throwing = (error) => () => {
  throw error;
};

test("replies are plain data, and render with their status", async () => {
  assertEquals(web.created({ id: 1 }), { ok: true, value: { status: 201, body: { id: 1 } } });
  assertEquals(await answerOf(serve(() => ok({ a: 1 }))), [200, { a: 1 }]);
  assertEquals(await answerOf(serve(() => ok(null))), [200, null]);
  assertEquals(await answerOf(serve(() => web.jsonReply(202, "queued"))), [202, "queued"]);
  assertEquals(await answerOf(serve(() => Response.json(1, { status: 404 }))), [404, 1]);
});

test("a body forces the JSON content type, and no body sets none", async () => {
  const headers = { "content-type": "text/html", "x-id": "7" };
  const json = await serve(() => ok("<b>", { headers }));
  assertEquals([json.headers.get("content-type"), json.headers.get("x-id")], [
    "application/json",
    "7",
  ]);
  const empty = await serve(() => web.noContent());
  assertEquals([empty.status, empty.headers.get("content-type")], [204, null]);
});

test("text is plain unless the reply names a type", async () => {
  const plain = await serve(() => web.textReply(200, "<b>"));
  assertEquals(plain.headers.get("content-type"), "text/plain; charset=UTF-8");
  assertEquals(await plain.text(), "<b>");
  const csv = await serve(() =>
    web.textReply(200, "a", { headers: { "Content-Type": "text/csv" } })
  );
  assertEquals(csv.headers.get("content-type"), "text/csv");
});

test("a redirect's target cannot add a header, and is not encoded twice", async () => {
  const response = await serve(() => web.redirectTo("/ação?q=a%20b\r\nx: 1", 303));
  assertEquals(response.status, 303);
  assertEquals(response.headers.get("location"), "/a%C3%A7%C3%A3o?q=a%20b%0D%0Ax:%201");
});

test("each failure has its status and code", async () => {
  const failures = [
    [web.badRequest, 400, "BAD_REQUEST"],
    [web.unauthorized, 401, "UNAUTHORIZED"],
    [web.forbidden, 403, "FORBIDDEN"],
    [web.notFound, 404, "NOT_FOUND"],
    [web.conflict, 409, "CONFLICT"],
    [web.tooManyRequests, 429, "TOO_MANY_REQUESTS"],
    [(message) => web.statusError(418, "TEAPOT", message), 418, "TEAPOT"],
  ];
  for (const [make, status, code] of failures) {
    for (const handler of [() => make("no"), throwing(make("no").error), throwing(make("no"))]) {
      assertEquals(await answerOf(serve(handler)), [status, { error: "no", code }]);
    }
  }
});

test("details and headers are sent, and the cause is not", async () => {
  const options = { retryAfter: "1500ms", details: { limit: 5 }, cause: new Error("secret") };
  const response = await serve(() => web.tooManyRequests("slow down", options));
  assertEquals(response.headers.get("retry-after"), "2");
  assertEquals(
    await response.text(),
    '{"error":"slow down","code":"TOO_MANY_REQUESTS","details":{"limit":5}}',
  );
});

test("headers and cookies from middleware survive replies and errors", async () => {
  const headers = [["set-cookie", "b=2"], ["set-cookie", "c=3"]];
  for (const result of [ok(1, { headers }), notFound("no", { headers })]) {
    const app = new Hono().use((context, next) => {
      context.header("set-cookie", "a=1");
      return next();
    }).get("/", adapt(() => result));
    assertEquals((await app.request("/")).headers.getSetCookie(), ["a=1", "b=2", "c=3"]);
  }
});

test("one response's headers never leak into the next", async () => {
  const app = new Hono().use("/a", async (context, next) => {
    await next();
    context.header("x-user", "ana");
  }).get("/*", adapt(() => ok(1)));
  await app.request("/a");
  assertEquals((await app.request("/b")).headers.get("x-user"), null);
});

test("the cause of a 500 goes to the logger, without the query", async () => {
  const error = new Error("password=hunter2");
  const logger = recordingLogger();
  const app = new Hono().get("/", adapt(throwing(error), { logger }));
  assertEquals(await answerOf(app.request("/?token=1")), INTERNAL);
  assertEquals(logger.lines.map(({ fields }) => fields), [{ method: "GET", path: "/", error }]);
});

test("onError takes the logger's place, and hears only of 500 and above", async () => {
  const heard = [];
  const options = { onError: (error) => heard.push(error), logger: recordingLogger() };
  await serve(() => notFound(), options);
  await serve(() => failure("text"), options);
  await serve(throwing(null), options);
  assertEquals([heard, options.logger.lines], [["text", null], []]);
});

test("a broken hook loses neither the answer nor the cause", async () => {
  for (const onError of [throwing(new Error("hook")), () => Promise.reject(new Error("hook"))]) {
    const logger = recordingLogger();
    assertEquals(await answerOf(serve(throwing("cause"), { onError, logger })), INTERNAL);
    assertEquals(logger.lines[0].fields.error, "cause");
  }
  const logger = { error: throwing(new Error("disk full")) };
  assertEquals(await answerOf(serve(throwing("cause"), { logger })), INTERNAL);
});

test("whatever cannot be sent becomes a whole 500, and is reported", async () => {
  const circular = {};
  circular.self = circular;
  const headers = { "x-id": "7" };
  const handlers = [
    () => ok(circular, { headers }),
    () => ok(1n),
    () => ok(() => {}),
    () => ok(1, { headers: { "x-id": "a\r\nb" } }),
    () => notFound("no", { details: circular, headers }),
    () => success({ status: 99, body: 1 }),
    () => success({ name: "not a reply" }),
    () => web.jsonReply(204, {}),
    () => ({ name: "not a result" }),
    () => {},
  ];
  for (const handler of handlers) {
    const logger = recordingLogger();
    const response = await serve(handler, { logger });
    assertEquals(await answerOf(response), INTERNAL, String(handler));
    assertEquals([response.headers.get("x-id"), logger.lines.length], [null, 1]);
  }
});

test("mapError is asked only about errors that are not HTTP's", async () => {
  const mapError = (error) => error instanceof RangeError ? web.conflict("taken") : undefined;
  assertEquals((await serve(() => failure(new RangeError()), { mapError })).status, 409);
  assertEquals(await answerOf(serve(throwing(new Error("x")), { mapError })), INTERNAL);
  const always = { mapError: () => new HttpError(410, "gone") };
  assertEquals((await serve(() => notFound(), always)).status, 404);
  assertEquals((await serve(throwing(new NotFoundError("x")), always)).status, 410);
  const broken = { mapError: throwing(new Error("mapper")) };
  assertEquals(await answerOf(serve(throwing(new Error("x")), broken)), INTERNAL);
});

test("core's errors and hono's exceptions take the same shape", async () => {
  const cases = [
    [new NotFoundError("key users/7 in bucket prod"), 404, "not found", "NOT_FOUND"],
    [new TimeoutError("db.internal took 5s"), 504, "timed out", "GATEWAY_TIMEOUT"],
    [new HTTPException(403, { message: "keep out" }), 403, "keep out", "FORBIDDEN"],
    [new HTTPException(401), 401, "unauthorized", "UNAUTHORIZED"],
  ];
  for (const [thrown, status, error, code] of cases) {
    assertEquals(await answerOf(serve(throwing(thrown))), [status, { error, code }]);
  }
});

test("jsonErrors covers plain routes, and keeps an exception's own response", async () => {
  const logger = recordingLogger();
  const app = new Hono().onError(web.jsonErrors({ logger }))
    .get("/plain", throwing(new Error("x")))
    .get("/private", basicAuth({ username: "a", password: "b" }));
  assertEquals(await answerOf(app.request("/plain")), INTERNAL);
  assert((await app.request("/private")).headers.get("www-authenticate").startsWith("Basic"));
  assertEquals(logger.lines.length, 1);
});

test("middleware sees the error on the context", async () => {
  let seen;
  await new Hono().use(async (context, next) => {
    await next();
    seen = context.error;
  }).get("/", adapt(() => notFound())).request("/");
  assertInstanceOf(seen, HttpError);
});

test("a handler gets decoded parameters, the query and the signal", async () => {
  const handler = adapt(({ params, query, signal }) =>
    ok([params.id, query.q, signal.aborted, web.pathParam(params, "toString") ?? "none"])
  );
  const app = new Hono().get("/users/:id", handler);
  assertEquals(await answerOf(app.request("/users/a%2Fb?q=x+y")), [200, [
    "a/b",
    "x y",
    false,
    "none",
  ]]);
  assertEquals([web.pathParam({ id: "" }, "id"), web.pathParam({ id: "0" }, "id")], [
    undefined,
    "0",
  ]);
});

test("chainSteps runs in order and stops at the first failure", async () => {
  const chain = web.chainSteps(
    (n) => success(n + 1),
    (n) => Promise.resolve(n > 5 ? web.badRequest("too big") : success(n * 2)),
    (n) => n > 10 ? throwing(new Error("ran on"))() : success(n),
  );
  assertEquals(await chain(1), success(4));
  assertEquals((await chain(50)).error.message, "too big");
  assertEquals(await web.chainSteps()(3), success(3));
});

test("mistakes are refused where they are made", () => {
  assertThrows(() => adapt(undefined), TypeError, "handler must be a function");
  assertThrows(() => adapt(ok, { onErorr() {} }), TypeError, 'no option "onErorr"');
  assertThrows(() => adapt(ok, { mapError: null }), TypeError, "mapError");
  assertThrows(() => web.chainSteps(success, null), TypeError, "step 2");
  assertThrows(() => new HttpError(200, "fine"), RangeError, "status must be at least 400");
  assertThrows(() => web.redirectTo("/", 200), RangeError, "status");
});
