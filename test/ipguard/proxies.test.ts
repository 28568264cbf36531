import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { currentClient, Guard, ipguard } from "../../src/ipguard/mod.ts";
import { guarded } from "./support.ts";

function service(options) {
  const parts = guarded({ maxRetry: 1 });
  const app = new Hono().use(ipguard(parts.guard, { ...options, failureStatuses: [401] }))
    .get("/", (c) => c.text(currentClient(c).address))
    .get("/fail", (c) => c.text("no", 401));
  const seen = async (hostname, value, path = "/") => {
    const headers = value ? { [options.header ?? "x-forwarded-for"]: value } : {};
    const response = await app.request(path, { headers }, { remoteAddr: { hostname } });
    return response.headers.get("x-blocked-reason") ?? await response.text();
  };
  return { ...parts, seen };
}

test("a proxy that sends no header is warned of, and never banned", async () => {
  for (const options of [{ trustedProxies: ["private"] }, { trustedHops: 1 }]) {
    const { seen, warnings } = service(options);
    await seen("10.0.0.2", "", "/fail");
    assertEquals([await seen("10.0.0.2"), warnings()], ["10.0.0.2", ["PROXY_HEADER_MISSING"]]);
  }
});

test("a proxy that was named, or seen at work, is not banned as a client either", async () => {
  const { seen, guard } = service({ trustedProxies: ["10.0.0.0/8", "192.0.2.1/32"] });
  await seen("10.0.0.2", "192.0.2.1", "/fail");
  await seen("10.0.0.3", "10.0.0.2", "/fail");
  guard.recordFailure("10.0.0.3");
  assertEquals(guard.snapshot().bans, []);
});

test("clients inside a trusted range are banned one by one", async () => {
  const { seen } = service({ trustedProxies: ["10.0.0.0/8"] });
  await seen("10.0.0.2", "10.5.0.7", "/fail");
  assertEquals([await seen("10.0.0.2", "10.5.0.7"), await seen("10.0.0.2", "10.6.0.8")], [
    "auto_ban",
    "10.6.0.8",
  ]);
});

test("a count of hops passes over that many proxies, whatever their addresses", async () => {
  const { seen } = service({ trustedHops: 2 });
  assertEquals(await seen("203.0.113.1", "198.51.100.9, 192.0.2.1, 203.0.113.2"), "192.0.2.1");
  assertEquals(await seen("203.0.113.1", "192.0.2.1"), "192.0.2.1");
});

test("with a list of proxies too, hops are counted only for a peer on it", async () => {
  const { seen } = service({ trustedHops: 2, trustedProxies: ["loopback"] });
  assertEquals(await seen("::1", "192.0.2.1, 203.0.113.2"), "192.0.2.1");
  assertEquals(await seen("203.0.113.1", "192.0.2.1, 203.0.113.2"), "203.0.113.1");
});

test("every list takes names for the local ranges", () => {
  const asked = ["127.9.9.9", "::1", "172.31.0.1", "fd00::1", "169.254.0.1", "172.32.0.1"];
  const covered = (name) =>
    asked.filter((address) => new Guard({ blacklist: [name] }).check(address).blocked);
  assertEquals(["loopback", "private", "link-local"].map(covered), [
    asked.slice(0, 2),
    asked.slice(2, 4),
    [asked[4]],
  ]);
});

test("CloudFront's header always ends in a port", async () => {
  const { seen } = service({ trustedHops: 1, header: "CloudFront-Viewer-Address" });
  const cases = {
    "192.0.2.1:46532": "192.0.2.1",
    "2001:db8::1:443": "2001:db8::1",
    "2001:db8:0:0:0:0:0:7:46532": "2001:db8::7",
    "[2001:db8::1]:80": "2001:db8::1",
  };
  for (const [value, client] of Object.entries(cases)) {
    assertEquals(await seen("10.0.0.2", value), client);
  }
});

test("a handler forgives the account that logged in, and no other", async () => {
  const { guard } = guarded();
  const app = new Hono().use(ipguard(guard, { failureStatuses: [401] })).get(
    "/:user/:good?",
    (c) => {
      const { user, good } = c.req.param();
      currentClient(c)[good ? "forgive" : "recordFailure"](user);
      return c.body(null, good ? 200 : 401);
    },
  );
  const statuses = [];
  for (const path of ["/bia", "/ana", "/ana/ok", "/ana", "/ana/ok", "/bia", "/bia", "/ana/ok"]) {
    statuses.push((await app.request(path, {}, { remoteAddr: { hostname: "192.0.2.1" } })).status);
  }
  assertEquals(statuses, [401, 401, 200, 401, 200, 401, 401, 403]);
});

test("an inner guard's refusal is no failure to the outer", async () => {
  const { guard } = guarded({ maxRetry: 1 });
  const app = new Hono().use(
    ipguard(guard, { failureStatuses: [403] }),
    ipguard(new Guard({ allowOnly: [] })),
  );
  const { status } = await app.request("/", {}, { remoteAddr: { hostname: "192.0.2.1" } });
  assertEquals([status, guard.stats().activeBans], [403, 0]);
});
