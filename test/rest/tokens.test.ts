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
