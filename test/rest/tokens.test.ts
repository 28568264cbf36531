import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { RestClient, RestError } from "../../src/rest/mod.ts";

/** A client whose token endpoint gives `answer(count)`, and the forms that it was sent. */
function setUp(oauth2, answer = () => Response.json({ access_token: "t" })) {
  const clock = new SimulatedClock();
  const forms = [];
  const api = new RestClient({
    baseUrl: "https://api.example",
    auth: { oauth2: { tokenUrl: "https://id.example/token", clientId: "id", ...oauth2 } },
    fetch: (_, { body }) => answer(forms.push(Object.fromEntries(new URLSearchParams(body)))),
    clock,
  });
  return { api, clock, forms };
}

const throttled = () => new Response("", { status: 429, headers: { "retry-after": "60" } });

test("a token endpoint is left alone until its Retry-After has passed", async () => {
  const { api, clock, forms } = setUp({ clientSecret: "s" }, throttled);
  const waitsMs = [];
  while (waitsMs.length < 4) {
    waitsMs.push((await assertRejects(() => api.token(), RestError, "429")).retryAfterMs);
    await clock.advance("20s");
  }
  assertEquals([waitsMs, forms.length], [[60_000, 40_000, 20_000, 60_000], 2]);
});

test("meanwhile the old token is used", async () => {
  const first = Response.json({ access_token: "old", expires_in: 100 });
  const { api, clock, forms } = setUp(
    { clientSecret: "s" },
    (count) => count > 1 ? throttled() : first,
  );
  for (const wait of [0, "75s", "10s", "10s"]) {
    await clock.advance(wait);
    assertEquals(await api.token(), "old");
  }
  assertEquals(forms.length, 2);
});

test("a client may have no secret, but an unset one is a mistake", async () => {
  const { api, forms } = setUp({});
  await api.token();
  assertEquals(forms, [{ grant_type: "client_credentials", client_id: "id" }]);
  assertThrows(() => setUp({ clientSecret: undefined }), TypeError, "clientSecret");
  assertThrows(() => setUp({ clientAuth: "basic" }), TypeError, "clientSecret");
});

test("each token request has a new assertion, in the form of RFC 7523", async () => {
  let count = 0;
  const { api, forms } = setUp({ clientAssertion: () => Promise.resolve(`jwt${++count}`) });
  await api.invalidate(await api.token());
  await api.token();
  assertEquals(forms[1], {
    grant_type: "client_credentials",
    client_id: "id",
    client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
    client_assertion: "jwt2",
  });
});

test("any error code is shown, unless it echoes the secret", async () => {
  for (
    const [error, shown] of [["access_denied", "403 (access_denied)"], [
      "bad_hunter2",
      "403 with no",
    ]]
  ) {
    const { api } = setUp(
      { clientSecret: "hunter2" },
      () => Response.json({ error }, { status: 403 }),
    );
    await assertRejects(() => api.token(), RestError, shown);
  }
});

test("a failure to get a token is REST_AUTH, and transient only if the endpoint may recover", async () => {
  for (
    const [answer, message, transient] of [
      [
        () => Response.json({ access_token: "" }),
        "The token endpoint at id.example answered 200 with no access_token",
        false,
      ],
      [() => Response.json({ access_token: "t" }, { status: 503 }), "answered 503", true],
      [
        () => Promise.reject(new Error("reset")),
        "Could not get a token: The token endpoint at id.example failed: reset",
        true,
      ],
      [() => new Promise(() => {}), "Could not get a token: Timed out after 10s", true],
      [() => new Response("x".repeat(2 ** 20 + 1)), "more than maxResponseBytes", false],
    ]
  ) {
    const { api, clock } = setUp({}, answer);
    const error = await assertRejects(() => clock.run(api.token()), RestError, message);
    assertEquals([error.code, error.transient], ["REST_AUTH", transient]);
  }
});

test("a refusal that names no wait does not hold up the next call", async () => {
  const { api } = setUp(
    {},
    (count) => Response.json({ access_token: "t" }, { status: count === 1 ? 503 : 200 }),
  );
  await assertRejects(() => api.token());
  assertEquals(await api.token(), "t");
});

test("a Retry-After of more than an hour is kept for an hour", async () => {
  const { api, clock, forms } = setUp(
    {},
    () => new Response("", { status: 429, headers: { "retry-after": "86400" } }),
  );
  for (const wait of [0, "59m", "1m"]) {
    await clock.advance(wait);
    assertEquals((await assertRejects(() => api.token())).code, "REST_AUTH");
  }
  assertEquals(forms.length, 2);
});

test("a caller that cancels a refresh gets its reason, not the old token", async () => {
  const caller = new AbortController();
  const reason = new Error("left");
  const { api, clock } = setUp(
    {},
    (count) =>
      count === 1 ? Response.json({ access_token: "t", expires_in: 100 }) : caller.abort(reason),
  );
  await api.token();
  await clock.advance("80s");
  assertEquals(await assertRejects(() => api.token({ signal: caller.signal })), reason);
});

test("with basic client authentication the secret is in a header, escaped, and not in the form", async () => {
  let sent;
  const oauth2 = {
    tokenUrl: "https://id.example",
    clientId: "a:b",
    clientSecret: "c/d",
    clientAuth: "basic",
  };
  const fetch = (_, init) => (sent = init, Response.json({ access_token: "t" }));
  await new RestClient({ baseUrl: "https://api.example", auth: { oauth2 }, fetch }).token();
  assertEquals(
    [
      sent.method,
      sent.body,
      ...["authorization", "accept", "content-type"].map((name) => sent.headers.get(name)),
    ],
    [
      "POST",
      "grant_type=client_credentials",
      `Basic ${btoa("a%3Ab:c%2Fd")}`,
      "application/json",
      "application/x-www-form-urlencoded",
    ],
  );
});
