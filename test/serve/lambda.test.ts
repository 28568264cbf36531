import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Hono } from "hono";
import { currentClient, Guard, ipguard } from "../../src/ipguard/mod.ts";
import { lambdaHandler } from "../../src/serve/lambda/mod.ts";
import { recordingLogger } from "../support/logger.ts";

const BYTES = Uint8Array.of(0, 255, 200, 10).toBase64();
const body = { body: BYTES, isBase64Encoded: true };
const EVENTS = {
  "API Gateway v1": (path, sourceIp) => ({
    ...body,
    resource: "/{proxy+}",
    path,
    httpMethod: "POST",
    headers: { Host: "api.test", "X-Tag": "b", "X-Forwarded-For": "10.9.9.9" },
    multiValueHeaders: { Host: ["api.test"], "X-Tag": ["a", "b"], Cookie: ["c=1; d=2"] },
    queryStringParameters: { q: "y" },
    multiValueQueryStringParameters: { q: ["x y", "y"] },
    requestContext: { domainName: "api.test", identity: { sourceIp } },
  }),
  "API Gateway v2": (rawPath, sourceIp) => ({
    ...body,
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString: "q=x%20y&q=y",
    cookies: ["c=1", "d=2"],
    headers: { host: "api.test", "x-tag": "a,b", "x-forwarded-for": "10.9.9.9" },
    requestContext: { domainName: "api.test", http: { method: "POST", path: rawPath, sourceIp } },
  }),
  "a load balancer": (path, sourceIp) => ({
    ...body,
    path,
    httpMethod: "POST",
    multiValueHeaders: {
      host: ["api.test"],
      "x-tag": ["a", "b"],
      cookie: ["c=1", "d=2"],
      "x-forwarded-for": ["10.9.9.9", sourceIp],
    },
    multiValueQueryStringParameters: { q: ["x%20y", "y"] },
    requestContext: { elb: { targetGroupArn: "arn:aws:elasticloadbalancing:test" } },
  }),
};

const app = new Hono().use(ipguard(new Guard({ blacklist: ["192.0.2.66"] })))
  .post("/seen", (c) => {
    const tags = c.req.header("x-tag").split(/, ?/);
    return c.json([currentClient(c).address, tags, c.req.queries("q"), c.req.header("cookie")]);
  })
  .post("/echo", async (c) => {
    const headers = [["set-cookie", "a=1"], ["set-cookie", "b=2"], ["content-type", "text/plain"]];
    return new Response(await c.req.arrayBuffer(), { headers });
  });

for (const [source, event] of Object.entries(EVENTS)) {
  test(`events from ${source} keep their client, repeated headers and bytes`, async () => {
    const handler = lambdaHandler({ fetch: app.fetch });
    const seen = JSON.parse((await handler(event("/seen", "192.0.2.7"))).body);
    assertEquals(seen, ["192.0.2.7", ["a", "b"], ["x y", "y"], "c=1; d=2"]);
    assertEquals((await handler(event("/seen", "192.0.2.66"))).statusCode, 403);
    const echoed = await handler(event("/echo", "192.0.2.7"));
    assertEquals([echoed.body, echoed.isBase64Encoded], [BYTES, true]);
    assertEquals(echoed.cookies ?? echoed.multiValueHeaders["set-cookie"], ["a=1", "b=2"]);
  });
}

test("the container starts once, and again after a failed start", async () => {
  let starts = 0;
  const logger = recordingLogger();
  const container = {
    start: () => ++starts === 1 ? Promise.reject(new Error("no database")) : null,
  };
  const handler = lambdaHandler({ fetch: app.fetch, container, logger });
  const status = async () =>
    (await handler(EVENTS["API Gateway v2"]("/seen", "192.0.2.7"))).statusCode;
  assertEquals([await status(), await status(), await status(), starts], [500, 200, 200, 2]);
  assertEquals(logger.lines[0].fields.error.message, "no database");
  await assertRejects(() => handler({ Records: [] }), TypeError, "not from API Gateway");
});
