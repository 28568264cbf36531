import { test } from "node:test";
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { setCookie } from "hono/cookie";
import { silentLogger as logger } from "../../src/core/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { installRecovery } from "../../src/middleware/mod.ts";
import { adapt, conflict, HttpError, installJsonErrors, notFound, ok } from "../../src/web/mod.ts";
import { problemDetails } from "../../src/web/problem/mod.ts";
import * as web from "../../src/web/mod.ts";
import { answerOf } from "./support.ts";

const HANDLERS = [adapt, (work, options) => flow("test", options).step("work", work).handler()];
const failing = (error) => () => Promise.reject(error);
const ask = (handler, app = new Hono()) => app.get("/", handler).request("/");

function appWith(install, options) {
  const app = new Hono();
  install(app, options);
  return app;
}

test("the app's mapError is asked after the route's", async () => {
  const mapError = (error) => error instanceof RangeError ? conflict("app") : undefined;
  for (const install of [installRecovery, installJsonErrors]) {
    for (const handle of HANDLERS) {
      const said = async (options) =>
        (await answerOf(
          ask(handle(failing(new RangeError()), options), appWith(install, { mapError })),
        ))[1].error;
      assertEquals(
        [await said({ mapError() {} }), await said({ mapError: () => notFound("own") })],
        ["app", "own"],
      );
    }
  }
});

test("the app's onError hears each 500 once, beside the route's own", async () => {
  for (const install of [installRecovery, installJsonErrors]) {
    for (const handle of HANDLERS) {
      const heard = [];
      const hear = (who) => ({ onError: (error) => heard.push(`${who} ${error.message}`) });
      await ask(handle(failing(new Error("a"))), appWith(install, hear("app")));
      await ask(handle(failing(new Error("b")), hear("own")), appWith(install, hear("app")));
      await ask(failing(new Error("c")), appWith(install, hear("app")));
      assertEquals(heard, ["app a", "own b", "app b", "app c"]);
    }
  }
});

test("a route with no logger logs to the app's, with the request id", async () => {
  for (const handle of HANDLERS) {
    const ids = [];
    const app = appWith(installRecovery, {
      logger: { ...logger, error: (_, { requestId }) => ids.push(requestId) },
    });
    await ask(
      handle(failing(new Error())),
      app.use((c, next) => (c.set("requestId", "r1"), next())),
    );
    assertEquals(ids, ["r1"]);
  }
});

test("with rethrow, hono's own handler gets the errors that no rule fits", async () => {
  for (const handle of HANDLERS) {
    const status = async (error) =>
      (await ask(
        handle(failing(error), { rethrow: true }),
        new Hono().onError((_, c) => c.body(null, 555)),
      )).status;
    assertEquals([
      await status(new Error()),
      await status("text"),
      await status(new HttpError(402, "pay")),
    ], [555, 555, 402]);
  }
});

test("problem details are the members of RFC 9457, for every kind of route", async () => {
  const app = () => appWith(installJsonErrors, { formatError: problemDetails, logger });
  const error = new HttpError(429, "slow down", { details: [1], headers: { "retry-after": "5" } });
  for (const handler of [failing(error), ...HANDLERS.map((handle) => handle(failing(error)))]) {
    const response = await ask(handler, app());
    assertEquals([...response.headers], [["content-type", "application/problem+json"], [
      "retry-after",
      "5",
    ]]);
    assertEquals(await response.json(), {
      type: "about:blank",
      title: "Too Many Requests",
      status: 429,
      detail: "slow down",
      code: "TOO_MANY_REQUESTS",
      details: [1],
    });
  }
  const [, { title, detail }] = await answerOf(ask(failing(new Error("secret")), app()));
  assertEquals([title, detail], ["Internal Server Error", "internal error"]);
});

test("with problem details a browser still gets a page", async () => {
  const response = await appWith(installRecovery, { formatError: problemDetails }).request("/");
  assertStringIncludes(await response.text(), "<p>Not found</p>");
});

test("cookies of the context and of the answer add up, once each", async () => {
  const headers = { "set-cookie": "own=1" };
  const answers = [
    () => new Response(null, { status: 303, headers }),
    () => ok(1, { headers }),
    () => notFound("no", { headers }),
    (context) => (context.header("set-cookie", "own=1", { append: true }), context.redirect("/")),
  ];
  // Reading context.res changes how hono joins the headers.
  for (const before of [(_, next) => next(), (c, next) => c.res && next()]) {
    for (const handle of HANDLERS) {
      for (const answer of answers) {
        const work = ({ context }) => (setCookie(context, "seen", "1"), answer(context));
        const response = await ask(handle(work), new Hono().use(before));
        assertEquals(response.headers.getSetCookie(), ["seen=1; Path=/", "own=1"]);
      }
    }
  }
});

test("a Response that is used again does not keep another request's cookie", async () => {
  const shared = new Response(null, { status: 204 });
  await ask(adapt(({ context }) => (setCookie(context, "seen", "1"), shared)));
  assertEquals(shared.headers.getSetCookie(), []);
});

test("an error drops the headers that were meant for the success", async () => {
  const meant = {
    "cache-control": "max-age=60",
    "content-disposition": "attachment",
    "content-encoding": "gzip",
    "content-length": "1",
    "etag": '"1"',
    "x-trace": "7",
  };
  const kept = async (end, headers = meant) => {
    const work = (
      { context },
    ) => (Object.entries(headers).forEach((pair) => context.header(...pair)), end());
    const response = await ask(adapt(work, { logger }));
    return Object.keys(headers).filter((name) => response.headers.has(name));
  };
  assertEquals(await kept(failing(new Error())), ["x-trace"]);
  assertEquals(await kept(failing(new HttpError(404, "gone"))), ["x-trace"]);
  assertEquals(await kept(notFound), ["cache-control", "etag", "x-trace"]);
  assertEquals(await kept(failing(new Error()), { "cache-control": "no-store" }), [
    "cache-control",
  ]);
});

test("a formatError that throws still gives a 500", async () => {
  const formatError = () => JSON.parse("{");
  assertEquals((await ask(adapt(() => notFound(), { formatError, logger }))).status, 500);
});

test("a failure with no message says the name of its status", () => {
  const helpers = [
    web.badRequest,
    web.unauthorized,
    web.forbidden,
    notFound,
    conflict,
    web.tooManyRequests,
  ];
  assertEquals(helpers.map((helper) => helper().error.message), [
    "bad request",
    "unauthorized",
    "forbidden",
    "not found",
    "conflict",
    "too many requests",
  ]);
  assertThrows(
    () => web.tooManyRequests("wait", { retryAfter: "soon" }),
    RangeError,
    "retryAfter must be",
  );
});

test("rethrow hands on the very error, and anything else as a cause", async () => {
  const [error, heard] = [new Error(), []];
  for (const thrown of [error, "text"]) {
    await ask(
      adapt(failing(thrown), { rethrow: true, logger }),
      new Hono().onError((it, c) => c.json(heard.push(it))),
    );
  }
  assertEquals([heard[0] === error, heard[1].cause], [true, "text"]);
});

test("each status has the code that the manual gives it", () => {
  const codes = {
    405: "METHOD_NOT_ALLOWED",
    408: "REQUEST_TIMEOUT",
    410: "GONE",
    412: "PRECONDITION_FAILED",
    422: "UNPROCESSABLE_CONTENT",
    501: "NOT_IMPLEMENTED",
    502: "BAD_GATEWAY",
    503: "SERVICE_UNAVAILABLE",
    504: "GATEWAY_TIMEOUT",
    418: "HTTP_418",
  };
  assertEquals(
    Object.keys(codes).map((status) => new HttpError(+status, "no").code),
    Object.values(codes),
  );
});

test("a redirect encodes a character outside the basic plane whole", () => {
  assertEquals(web.redirectTo("/𠮷").value.headers.location, "/%F0%A0%AE%B7");
});
