import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { currentClient, ipguard } from "../../src/ipguard/mod.ts";
import { fc } from "../support/property.ts";
import { guarded } from "./support.ts";

const PROXY = "::ffff:127.0.0.1";
const trustedProxies = ["127.0.0.1", "10.0.0.0/8"];

function service(options, rules) {
  const parts = guarded(rules);
  const app = new Hono().use(ipguard(parts.guard, options))
    .get("/", (c) => c.text(currentClient(c).address))
    .get("/refuses", (c) => c.text("no", 401))
    .get("/reports", (c) => (currentClient(c).recordFailure(), c.text("no", 401)));
  const ask = (hostname, headers, path = "/") =>
    app.request(path, { headers }, { remoteAddr: { hostname } });
  const seen = async (...args) => {
    const response = await ask(...args);
    return response.headers.get("x-blocked-reason") ?? await response.text();
  };
  return { ...parts, app, ask, seen };
}

test("X-Forwarded-For is walked from the right, and only for a trusted peer", async () => {
  const { seen, warnings } = service({ trustedProxies });
  const cases = {
    "192.0.2.1": "192.0.2.1",
    "198.51.100.9, 192.0.2.1, 10.0.0.7": "192.0.2.1",
    "192.0.2.1:5678": "192.0.2.1",
    "[2001:DB8::1]:443, ,": "2001:db8::1",
    "::ffff:102:304": "1.2.3.4",
    "10.0.0.7, 10.0.0.8": "10.0.0.7",
    "192.0.2.1, unknown": "invalid_ip",
    "010.1.1.1": "invalid_ip",
  };
  for (const [header, client] of Object.entries(cases)) {
    assertEquals(await seen(PROXY, { "x-forwarded-for": header }), client, header);
    assertEquals(await seen("192.168.0.9", { "x-forwarded-for": header }), "192.168.0.9");
  }
  assertEquals(warnings(), ["PROXY_UNTRUSTED", "ADDRESS_UNKNOWN"]);
  const repeated = [["x-forwarded-for", "198.51.100.9"], ["x-forwarded-for", "192.0.2.1"]];
  assertEquals([await seen(PROXY, repeated), await seen(PROXY, {})], ["192.0.2.1", "127.0.0.1"]);
  assertEquals(await seen(PROXY, { forwarded: "for=192.0.2.1" }), "127.0.0.1");
});

test("nothing that a client writes in front changes who it is", async () => {
  const pieces = ["for=", '"', "\\", ",", ";", " ", "10.0.0.1", "198.51.100.9", "by="];
  const forms = [["x-forwarded-for", "2001:db8::1"], [
    "forwarded",
    'proto=https;For="[2001:db8::1]:80"',
  ]];
  for (const [header, added] of forms) {
    const { seen } = service({ trustedProxies, header });
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: fc.constantFrom(...pieces) }), async (claim) => {
        assertEquals(await seen(PROXY, { [header]: `${claim}, ${added}` }), "2001:db8::1");
      }),
    );
  }
});

test("failures ban, once a request, and the refusal says when to come back", async () => {
  const { ask, clock, heard } = service({ failureStatuses: [401, 403], transport: "api" });
  for (const path of ["/refuses", "/reports", "/", "/reports"]) {
    assertEquals((await ask("192.0.2.1", {}, path)).status, path === "/" ? 200 : 401);
  }
  clock.advanceSync(500);
  const refused = await ask("192.0.2.1");
  assertEquals([refused.status, await refused.text(), refused.headers.get("retry-after")], [
    403,
    "",
    "600",
  ]);
  assertEquals([heard.onBanned.length, heard.onBlocked[0].transport], [1, "api"]);
});

test("a request with no address is refused, unless an extractor finds one", async () => {
  const { app, warnings } = service();
  const claims = { headers: { "cf-connecting-ip": "192.0.2.1" } };
  assertEquals([(await app.request("/", claims)).status, warnings()], [403, ["ADDRESS_UNKNOWN"]]);
  const extract = (c) => c.req.header("cf-connecting-ip");
  assertEquals(await (await service({ extract }).app.request("/", claims)).text(), "192.0.2.1");
});

test("a trusted proxy can name the country, and the refusal can be your own", async () => {
  const respond = ({ reason }, c) => c.text(`no: ${reason}`, 451);
  const options = { trustedProxies, countryHeader: "cf-ipcountry", respond };
  const { seen } = service(options, { allowCountries: ["BR"] });
  const from = (country) => ({ "x-forwarded-for": "192.0.2.1", "cf-ipcountry": country });
  assertEquals([await seen(PROXY, from("BR")), await seen(PROXY, from("US"))], [
    "192.0.2.1",
    "no: geo",
  ]);
  assertEquals(await seen("198.51.100.9", from("BR")), "no: geo");
});

test("a header that anyone could write is refused at set-up", () => {
  assertThrows(() => service({ header: "x-real-ip" }), TypeError, "needs trustedProxies");
  assertThrows(() => service({ countryHeader: "x-country" }), TypeError, "needs trustedProxies");
  assertThrows(() => service({ failureStatuses: ["401"] }), TypeError, "failureStatuses[0]");
});
