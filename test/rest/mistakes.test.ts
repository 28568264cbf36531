// A caller's mistake is refused with its name, before anything is sent.
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { RestClient } from "../../src/rest/mod.ts";

const client = (options) =>
  new RestClient({
    baseUrl: "https://a.example",
    fetch: () => assert(false, "It was sent"),
    ...options,
  });
const oauth2 = (more) => ({
  auth: { oauth2: { tokenUrl: "https://id.example", clientId: "id", ...more } },
});

const OF_A_CLIENT = [
  [{ baseUrl: "no url" }, "baseUrl must be a URL"],
  [{ baseUrl: "ftp://a.example" }, "baseUrl must be a URL"],
  [{ baseUrl: "https://ana@a.example" }, "baseUrl must hold no user name"],
  [{ baseUrl: "https://:pw@a.example" }, "baseUrl must hold no user name"],
  [{ fetch: 1 }, "fetch must be a function"],
  [{ timeout: 0 }, "timeout must be"],
  [{ maxRedirects: -1 }, "maxRedirects must be at least 0"],
  [{ maxResponseBytes: -1 }, "maxResponseBytes must be at least 0"],
  [{ policy: {} }, "policy.run must be a function"],
  [{ retryStatuses: 408 }, "retryStatuses must be an array"],
  [{ retryStatuses: [399] }, "Each of retryStatuses must be at least 400"],
  [{ retryStatuses: [600] }, "Each of retryStatuses must be at most 599"],
  [{ unknown: 1 }, "RestClient has no option"],
  [{ auth: {} }, "exactly one of bearer, basic, apiKey, oauth2"],
  [{ auth: { token: "t" } }, "auth has no option"],
  [{ auth: { bearer: "" } }, "auth.bearer must be a non-empty string, got an empty one"],
  [{ auth: { bearer: 7 } }, "auth.bearer must be a non-empty string, got number"],
  [{ auth: { basic: { user: "a" } } }, "auth.basic has no option"],
  [{ auth: { basic: { username: "a:b", password: "" } } }, "auth.basic needs"],
  [{ auth: { basic: { username: "a" } } }, "auth.basic needs"],
  [{ auth: { basic: { password: "a" } } }, "auth.basic needs"],
  [{ auth: { apiKey: { name: "k" } } }, "auth.apiKey has no option"],
  [{ auth: { apiKey: { header: "k" } } }, "auth.apiKey.value must be"],
  [{ auth: { apiKey: { value: "v" } } }, "needs header or query"],
  [{ auth: { apiKey: { header: "k", query: "k", value: "v" } } }, "needs header or query"],
  [{ auth: { apiKey: { query: "", value: "v" } } }, "auth.apiKey.query must be"],
  [oauth2({ scope: "a" }), "auth.oauth2 has no option"],
  [oauth2({ tokenUrl: "/token" }), "tokenUrl must be a URL"],
  [oauth2({ clientId: "" }), "clientId must be"],
  [oauth2({ scopes: "a b" }), "scopes must be an array"],
  [oauth2({ clientAuth: "header" }), "clientAuth must be one of"],
  [oauth2({ clientAssertion: "jwt" }), "clientAssertion must be a function"],
  [oauth2({ clientSecret: "s", clientAssertion: () => "jwt" }), "not both"],
  [oauth2({ refreshEarly: "soon" }), "refreshEarly"],
];

test("a client's bad option is refused by name", () => {
  for (const [options, message] of OF_A_CLIENT) assertThrows(() => client(options), Error, message);
});

const OF_A_CALL = [
  [{ path: 7 }, "path must be a string, got number"],
  [{ path: "/a/../b" }, 'no "." or ".." segment'],
  [{ path: "%2E" }, 'no "." or ".." segment'],
  [{ path: "https://[" }, "under baseUrl"],
  [{ path: "/{constructor}" }, "got undefined"],
  [{ query: { a: NaN } }, 'Query parameter "a" must be text'],
  [{ unknown: 1 }, "A REST call has no option"],
  ...["CONNECT", "trace", "A B", " GET", 7].map((
    method,
  ) => [{ method }, "method must be an HTTP method"]),
  [{ method: "HEAD", body: "a" }, "A HEAD request cannot have a body"],
  [{ idempotent: "yes" }, "idempotent must be true or false"],
  [{ allowStatuses: 404 }, "allowStatuses must be an array"],
  ...[new Set(), Promise.resolve(), () => {}].map((
    body,
  ) => [{ method: "PUT", body }, "body must be JSON"]),
];

test("a call's bad option is refused by name", async () => {
  for (const [request, message] of OF_A_CALL) {
    await assertRejects(() => client().request({ path: "/", ...request }), Error, message);
  }
  await assertRejects(() => client().getJson("/", { schema: {} }), TypeError, "schema");
  await assertRejects(() => client().token(), TypeError, "Only a client with bearer or oauth2");
  await assertRejects(
    () => client({ auth: { bearer: { token: () => "" } } }).get("/"),
    TypeError,
    "The token must be",
  );
});

test("a listing's bad option is refused by name", async () => {
  const api = client({ fetch: () => new Response() });
  for (
    const [options, message] of [[{ next: "more" }, "next must be a function"], [
      { maxPages: 0 },
      "maxPages must be at least 1",
    ], [{ next: () => 2 }, "next must give a link or nothing, got number"]]
  ) {
    await assertRejects(() => Array.fromAsync(api.pages("/", options)), Error, message);
  }
});

test("a pipeline's bad option or step is refused by name", async () => {
  const step = { name: "a", request: { path: "/" } };
  for (
    const [change, options, message] of [
      [{ after: [] }, {}, "A pipeline step has no option"],
      [{ name: "" }, {}, "A step's name must be"],
      [{ request: "/" }, {}, 'The request of step "a" must be'],
      [{ dependsOn: "b" }, {}, 'dependsOn of step "a" must be an array'],
      [{ retry: { attempts: 0 } }, {}, "attempts must be"],
      [{}, { unknown: 1 }, "A pipeline has no option"],
      [{}, { continueOnError: "no" }, "continueOnError must be"],
      [{}, { waveTimeout: 0 }, "waveTimeout must be"],
      [{}, { retry: { attempts: 0 } }, "attempts must be"],
    ]
  ) {
    const error = await assertRejects(
      () => client().pipeline([{ ...step, ...change }], options),
      Error,
      message,
    );
    assertEquals(error.code, undefined);
  }
});
