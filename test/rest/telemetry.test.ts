import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { RestClient } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { installSdk } from "../support/telemetry.ts";

const answering = (status) => () => new Response("", { status });

test("a span has what the conventions require, and its URL no secret", async () => {
  await using sdk = await installSdk();
  const api = new RestClient({
    baseUrl: "https://[2001:db8::1]:8443/bot-k3y?sig=s3cr3t",
    auth: { apiKey: { query: "key", value: "k3y" } },
    retry: { attempts: 2, delay: 0 },
    fetch: answering(503),
  });
  await ending(api.get("/orders?s3cr3t&token=a=s3cr3t"));
  const attributes = {
    "http.request.method": "GET",
    "server.address": "2001:db8::1",
    "server.port": 8443,
    "url.full":
      "https://[2001:db8::1]:8443/bot-REDACTED/orders?sig=REDACTED&REDACTED&token=REDACTED",
    "http.response.status_code": 503,
    "error.type": "503",
  };
  assertEquals((await sdk.spans()).map((span) => span.attributes), [
    attributes,
    { ...attributes, "http.request.resend_count": 1 },
  ]);
  assertMatch(await sdk.scrape(), /duration_count\{.*server_port="8443".*error_type="503".*\} 2/);
});

test("an unusual method is _OTHER, and a default port is named", async () => {
  await using sdk = await installSdk();
  await new RestClient({ baseUrl: "https://a.example", fetch: answering(200) })
    .request({ method: "PURGE", path: "/" });
  const [{ name, attributes }] = await sdk.spans();
  assertEquals(
    [
      name,
      attributes["http.request.method"],
      attributes["http.request.method_original"],
      attributes["server.port"],
    ],
    ["HTTP", "_OTHER", "PURGE", 443],
  );
});
