import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Hono } from "hono";
import { handle } from "hono/aws-lambda";
import { getCookie } from "hono/cookie";
import { Hono as Hono5 } from "hono5";
import { currentClient, Guard, ipguard } from "../../src/ipguard/mod.ts";
import { lambdaHandler } from "../../src/serve/lambda/mod.ts";
import { recordingLogger } from "../support/logger.ts";

const BYTES = "AP/ICg==";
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
  "VPC Lattice": (path, sourceIp) => ({
    ...body,
    version: "2.0",
    path: `${path}?q=x%20y&q=y`,
    method: "POST",
    headers: {
      host: ["api.test"],
      "x-tag": ["a", "b"],
      cookie: ["c=1; d=2"],
      "x-forwarded-for": [`10.9.9.9, ${sourceIp}`],
    },
    queryStringParameters: { q: ["x%20y", "y"] },
    requestContext: { serviceArn: "arn:aws:vpc-lattice:test", identity: {} },
  }),
};

const app = new Hono().use(ipguard(new Guard({ blacklist: ["192.0.2.66"], onWarning() {} })))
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
    assertEquals(echoed.cookies ?? (echoed.multiValueHeaders ?? echoed.headers)["set-cookie"], [
      "a=1",
      "b=2",
    ]);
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

const BASES = Object.values(EVENTS).map((event) => event("/a%20b/c", "192.0.2.7"));
const [V1, V2, BALANCER] = BASES;
const singleValued = { multiValueHeaders: undefined, multiValueQueryStringParameters: undefined };

async function described(request) {
  const { method, url, headers } = request;
  return {
    method,
    url,
    headers: [...headers],
    body: [...new Uint8Array(await request.arrayBuffer())],
  };
}

async function requestFor(event, adapt = lambdaHandler) {
  let seen;
  await adapt({ fetch: async (request) => (seen = await described(request), new Response()) })(
    event,
  );
  return seen;
}

test("a request is what hono's own adapter makes of the event", async () => {
  for (
    const event of [
      V1,
      V2,
      BASES[3],
      { ...V1, ...singleValued, queryStringParameters: { "a&b": "c+d é", empty: "" } },
      {
        ...V1,
        headers: null,
        multiValueHeaders: null,
        queryStringParameters: null,
        multiValueQueryStringParameters: null,
        body: null,
      },
      { ...V2, body: "São", isBase64Encoded: false, rawQueryString: "", cookies: undefined },
      { ...V2, headers: { "x-city": "Belém" } },
      {
        ...BALANCER,
        ...singleValued,
        headers: { host: "a.test:8443" },
        queryStringParameters: { a: "b%26c+d" },
      },
    ]
  ) {
    assertEquals(await requestFor(event), await requestFor(event, handle));
  }
});

test("a result is what hono's own adapter makes of the response", async () => {
  const cookies = [["set-cookie", "a=1"], ["set-cookie", "b=2"]];
  const typed = (type, ...more) => [["content-type", type], ...more];
  const events = [...BASES, { ...V1, ...singleValued }, { ...BALANCER, ...singleValued }];
  for (
    const headers of [
      [],
      typed("application/json", ...cookies),
      typed("application/problem+json; charset=utf-8"),
      typed("image/svg+xml"),
      typed("text/html", ["content-encoding", "gzip"]),
      typed("application/pdf"),
    ]
  ) {
    const fetch = () =>
      new Response(new TextEncoder().encode("\uFEFFSão"), { status: 201, headers });
    for (const event of events) {
      assertEquals(
        await lambdaHandler({ fetch, logger: recordingLogger() })(event),
        await handle({ fetch })(event),
      );
    }
  }
});

test("cookies survive a neighbour that is not ASCII, and being sent apart, in any hono", async () => {
  const cookies = ["city=Belém", "sid=a%20b"];
  for (const App of [Hono, Hono5]) {
    const { fetch } = new App().all("*", (c) => c.json(getCookie(c)));
    for (
      const event of [
        { ...V2, cookies },
        ...[V1, BALANCER].map((base) => ({ ...base, multiValueHeaders: { Cookie: cookies } })),
      ]
    ) {
      assertEquals(JSON.parse((await lambdaHandler({ fetch })(event)).body), {
        city: "Belém",
        sid: "a b",
      });
    }
  }
});

test("the body of a GET is left out", async () => {
  assertEquals((await requestFor({ ...V1, httpMethod: "GET" })).body, []);
});

test("VPC Lattice's first event format is read", async () => {
  const { url, body } = await requestFor({
    raw_path: "/orders",
    method: "POST",
    headers: { host: "a.test" },
    query_string_parameters: { "order-id": "1" },
    body: BYTES,
    is_base64_encoded: true,
  });
  assertEquals([url, body], ["https://a.test/orders?order-id=1", [0, 255, 200, 10]]);
});

test("a host or a header that no request can have gets a 400", async () => {
  const handler = lambdaHandler({ fetch: app.fetch, logger: recordingLogger() });
  for (const multiValueHeaders of [{ host: ["a.test/admin?"] }, { "a b": ["c"] }]) {
    assertEquals((await handler({ ...BALANCER, multiValueHeaders })).statusCode, 400);
  }
});

test("the guard lets a balancer's health check in, but not a client that claims to be one", async () => {
  const status = async (more) => {
    const headers = { "user-agent": "ELB-HealthChecker/2.0", ...more };
    const event = { ...BALANCER, ...singleValued, path: "/echo", headers };
    return (await lambdaHandler({ fetch: app.fetch, logger: recordingLogger() })(event)).statusCode;
  };
  assertEquals(
    [
      await status(),
      await status({ "x-forwarded-for": "192.0.2.66" }),
      await status({ "x-amzn-trace-id": "Root=1" }),
    ],
    [200, 403, 403],
  );
});
