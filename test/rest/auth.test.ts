import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { RestClient, RestError } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { eventually } from "../support/processes.ts";
import { inTurn, reset, serve, stall, streamOf } from "./server.ts";

const SECRET = "s3cr3t/+";
const AUTHS = [
  { bearer: SECRET },
  { basic: { username: "ana", password: SECRET } },
  { apiKey: { header: "x-api-key", value: SECRET } },
  { apiKey: { query: "key", value: SECRET } },
];
const shows = (value) =>
  /s3cr3t|YW5hOnMz/.test(inspect(value, { depth: 9, showHidden: true }) + JSON.stringify(value));
const redirect = (status, location) => ({ status, headers: { location } });
const hundred = (call) => Promise.all(Array.from({ length: 100 }, call));

/** A token endpoint that hands out t1, t2 and so on, and an API that takes those from `oldest`. */
async function oauth({ life = 3600, issue = (_, token) => token, ...settings } = {}) {
  const state = { oldest: 1 };
  const issuer = await serve((request) =>
    issue(request, { body: { access_token: `t${request.count}`, expires_in: life } })
  );
  const server = await serve(({ headers: { authorization } }) => {
    const token = authorization.replace("Bearer ", "");
    return Number(token.slice(1)) >= state.oldest ? { body: token } : { status: 401 };
  });
  const clock = new SimulatedClock();
  const oauth2 = { tokenUrl: issuer.url, clientId: "id", clientSecret: SECRET, ...settings };
  const api = new RestClient({ baseUrl: server.url, auth: { oauth2 }, clock });
  const used = async (options) => (await api.get("/", options)).text();
  const dispose = () => Promise.all([issuer, server].map((one) => one[Symbol.asyncDispose]()));
  return { state, issuer, server, clock, api, used, [Symbol.asyncDispose]: dispose };
}

test("each fixed credential is sent in its place", async () => {
  await using server = await serve();
  for (const auth of AUTHS) await new RestClient({ baseUrl: server.url, auth }).get("/?a=1");
  assertEquals(
    server.seen.map(({ headers, url }) => headers.authorization ?? headers["x-api-key"] ?? url),
    [`Bearer ${SECRET}`, `Basic ${btoa(`ana:${SECRET}`)}`, SECRET, "/?a=1&key=s3cr3t%2F%2B"],
  );
});

test("no credential follows a redirect to another origin, or back from one", async () => {
  await using other = await serve(() => redirect(307, `${home.url}/back`));
  await using home = await serve(({ url }) => {
    if (url.startsWith("/start")) return redirect(302, "/moved");
    return url.startsWith("/moved") ? redirect(302, other.url + url) : { status: 200 };
  });
  for (const auth of [...AUTHS, undefined]) {
    const headers = auth ? {} : { "x-custom": SECRET, cookie: SECRET };
    await new RestClient({ baseUrl: home.url, auth, headers }).get("/start");
    assertEquals([...home.seen.splice(0), ...other.seen.splice(0)].map(shows), [
      true,
      true,
      false,
      false,
    ]);
  }
});

test("redirects keep or drop the body as fetch does, and have limits", async () => {
  await using server = await serve(({ url }) =>
    url === "/end"
      ? {}
      : url === "/loop"
      ? redirect(302, url)
      : redirect(Number(url.slice(1)), "/end")
  );
  const api = new RestClient({ baseUrl: server.url });
  const arrived = [];
  for (const status of [301, 302, 303, 307, 308]) {
    await api.post(`/${status}`, "x");
    arrived.push(server.seen.at(-1).method + server.seen.at(-1).body);
  }
  assertEquals(arrived, ["GET", "GET", "GET", "POSTx", "POSTx"]);
  await assertRejects(() => api.put("/307", streamOf("x")), RestError, "a stream");
  await assertRejects(() => api.get("/loop"), RestError, "maxRedirects (5)");
  assertEquals(
    (await new RestClient({ baseUrl: server.url, maxRedirects: 0 }).get("/loop")).status,
    302,
  );

  for (
    const [location, why] of [["http://api.example/", "HTTPS to HTTP"], ["data:,x", "not a plain"]]
  ) {
    const fetch = () => new Response(null, redirect(302, location));
    await assertRejects(
      () => new RestClient({ baseUrl: "https://api.example", fetch }).get("/"),
      RestError,
      why,
    );
  }
});

test("no credential shows in an error, even when the server echoes it", async () => {
  const echo = (status) => ({ url, headers }) => ({
    status,
    body: `${url} ${JSON.stringify(headers)}`,
  });
  for (const answer of [reset, echo(403), echo(200), ({ url }) => redirect(302, url)]) {
    await using server = await serve(answer);
    const oauth2 = {
      tokenUrl: server.url,
      clientId: "id",
      clientSecret: SECRET,
      clientAuth: "basic",
    };
    for (const auth of [...AUTHS, { oauth2 }]) {
      const api = new RestClient({ baseUrl: server.url, auth });
      const error = await assertRejects(() => api.getJson("/?token=s3cr3t"), RestError);
      assert(!shows(error) && !shows(api), inspect(error));
    }
  }
  const broken = new RestClient({
    baseUrl: "https://api.example",
    auth: { bearer: `${SECRET}\nx` },
    fetch: stall,
  });
  assert(!shows(await assertRejects(() => broken.get("/"), TypeError, "authorization")));
});

test("a hundred calls make one token request, and a hundred 401s one more", async () => {
  await using site = await oauth({ scopes: ["read", "write"], fields: { audience: "api" } });
  assertEquals(new Set(await hundred(() => site.used())), new Set(["t1"]));
  assertEquals(site.issuer.seen.map(({ body }) => Object.fromEntries(new URLSearchParams(body))), [{
    grant_type: "client_credentials",
    client_id: "id",
    client_secret: SECRET,
    scope: "read write",
    audience: "api",
  }]);
  site.state.oldest = 2;
  assertEquals(new Set(await hundred(() => site.used())), new Set(["t2"]));
  assertEquals(site.issuer.seen.length, 2);
});

test("after a 401 a POST goes again whole, but only once, and a stream not at all", async () => {
  await using site = await oauth();
  site.state.oldest = 2;
  await site.api.post("/", { a: 1 });
  site.state.oldest = 99;
  for (const body of ["b", streamOf("c")]) {
    assertEquals(await ending(site.api.post("/", body)), "REST_STATUS");
  }
  assertEquals(site.server.seen.map(({ body }) => body), ['{"a":1}', '{"a":1}', "b", "b", "c"]);
});

test("a token is refreshed early, even a short-lived one is reused, and no life means an hour", async () => {
  for (const [life, refreshAt] of [[100, 70], ["10", 5], [null, 3570]]) {
    await using site = await oauth({ life });
    await site.used();
    site.clock.advanceSync(refreshAt * 1000 - 1);
    assertEquals(await site.used(), "t1");
    site.clock.advanceSync(1);
    assertEquals(await site.used(), "t2");
  }
});

test("a failed refresh uses the old token while it lasts, then fails all waiters at once", async () => {
  const issue = ({ count }, token) =>
    count === 1 ? token : { status: 400, body: { error: "invalid_client" } };
  await using site = await oauth({ life: 100, issue });
  await site.used();
  site.clock.advanceSync("80s");
  assertEquals([await site.used(), await site.used(), site.issuer.seen.length], ["t1", "t1", 2]);
  site.clock.advanceSync("20s");
  await hundred(() => assertRejects(site.used, RestError, "400 (invalid_client)"));
  assertEquals(site.issuer.seen.length, 3);
});

test("when the caller that fetches the token is cancelled, the next takes over", async () => {
  await using site = await oauth({ issue: ({ count }, token) => count === 1 ? stall() : token });
  const controller = new AbortController();
  const calls = [site.used({ signal: controller.signal }), site.used(), site.used()].map(ending);
  await eventually(() => site.issuer.seen.length === 1);
  controller.abort(new Error("cancelled"));
  assertEquals(await Promise.all(calls), ["cancelled", "t2", "t2"]);
});

test("a client lends its token to another, whose 401 refreshes it for both", async () => {
  await using site = await oauth();
  const chained = new RestClient({ baseUrl: site.server.url, auth: { bearer: site.api } });
  assertEquals(await site.used(), "t1");
  site.state.oldest = 2;
  assertEquals([await (await chained.get("/")).text(), await site.api.token()], ["t2", "t2"]);
  await assertRejects(() => new RestClient({ baseUrl: site.server.url }).token(), TypeError);
});

test("a token endpoint that is briefly down is retried, for a POST too", async () => {
  await using site = await oauth({ issue: (request, token) => inTurn(503, reset, token)(request) });
  const call = site.api.post("/", "pay", { retry: { delay: 0 } });
  await eventually(() => (site.clock.advanceSync(0), site.server.seen.length > 0));
  assertEquals([await (await call).text(), site.server.seen.length], ["t3", 1]);
});
