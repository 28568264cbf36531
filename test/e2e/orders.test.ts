import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { needsRealData, realData } from "../support/needs.ts";
import { needsRedis, startRedis } from "../support/redis.ts";
import { eventually, runProcess, script, startProcess, tempFolder } from "../support/processes.ts";
import { startWorker } from "../support/workerd.ts";

async function startExample(file, on, env) {
  const server = startProcess(script(`examples/${file}`, [], on), { env: { PORT: "0", ...env } });
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
  return { ...server, url };
}

const STARTERS = {
  deno: (env) => startExample("orders/deno.ts", "deno", env),
  bun: (env) => startExample("orders/bun.ts", "bun", env),
  async workerd(env) {
    assertEquals((await runProcess(script("examples/orders/bake.ts"), { env })).code, 0);
    return startWorker("examples/orders/worker.ts");
  },
};

/** Asks as a proxy would for the client at `address`. Nothing is sent to that address. */
async function ask({ url }, address, path, body) {
  const response = await fetch(url + path, {
    method: body ? "POST" : "GET",
    headers: { "x-forwarded-for": address, "content-type": "application/json" },
    body: body && JSON.stringify(body),
  });
  const text = await response.text();
  const reason = response.headers.get("x-blocked-reason");
  return {
    status: response.status,
    reason,
    headers: response.headers,
    body: text && JSON.parse(text),
  };
}

const guess = (server, address) => ask(server, address, "/login", { user: "demo", password: "?" });

for (const [name, start] of Object.entries(STARTERS)) {
  test(`the orders service blocks, bans and serves on ${name}`, needsRealData("ip"), async () => {
    const BLOCKLIST = realData("ip", "world-ipv4.zone");
    await using server = await start({ BLOCKLIST, TRUSTED_PROXIES: "127.0.0.1, ::1" });
    assertEquals((await ask(server, "8.8.8.8", "/health")).reason, "blacklist");
    assertEquals((await ask(server, "10.0.0.1", "/health")).body, { status: "ok" });

    const order = (id, body) => ask(server, "10.0.0.1", `/orders/${id}`, body);
    const placed = await order(1, { customerType: "PJ", amount: 25_000 });
    assertEquals([placed.status, placed.body.customer, placed.body.review], [201, "Acme 1", true]);
    assertEquals((await order(`1/${placed.body.id}`)).body, { ...placed.body, amount: 25_000 });
    assertEquals((await order(`2/${placed.body.id}`)).status, 404);
    assertEquals((await order(1, { customerType: "PF", amount: 1 })).status, 403);
    assertEquals((await order(9, { customerType: "PJ", amount: 1 })).status, 404);
    assertEquals((await order(1, { customerType: "PJ" })).body.details[0].path, "amount");

    for (let host = 1; host <= 5; host++) {
      assertEquals((await guess(server, `2001:db8::${host}`)).status, 401);
    }
    const banned = await ask(server, "10.0.0.1, 2001:db8::99", "/health");
    assertEquals([banned.status, banned.reason], [403, "auto_ban"]);
    assertMatch(banned.headers.get("retry-after"), /^3[56]\d\d$/);
    const login = { user: "demo", password: "open-sesame" };
    assertEquals((await ask(server, "10.0.0.1", "/login", login)).status, 200);
  });

  test(`with no trusted proxy, the peer is banned whatever it claims on ${name}`, async () => {
    await using server = await start({});
    for (let host = 1; host <= 5; host++) await guess(server, `10.0.0.${host}`);
    assertEquals((await ask(server, "10.0.0.9", "/health")).reason, "auto_ban");
  });
}

test("the service does not start on a list that gives nothing", async () => {
  using folder = tempFolder();
  const BLOCKLIST = join(folder.path, "list.txt");
  writeFileSync(BLOCKLIST, "<html>503 from 192.0.2.1</html>");
  const env = { BLOCKLIST, PORT: "0" };
  const { code, stderr } = await runProcess(script("examples/orders/deno.ts"), { env });
  assertEquals(code, 1);
  assertMatch(stderr, /^BLOCKLIST: .*an HTML or XML page.*\n$/);
});

test("three processes share failures and bans through Redis", needsRedis(), async () => {
  await using redis = await startRedis();
  const env = { REDIS_URL: redis.url, TRUSTED_PROXIES: "127.0.0.1" };
  const start = (on) => startExample("shared-guard/main.ts", on, env);
  await using first = await start("deno");
  await using second = await start("bun");
  await using third = await start("deno");
  const isBanned = async (server, address) =>
    (await ask(server, address, "/health")).status === 403;

  for (const server of [first, second, third, first, second]) await guess(server, "10.0.0.7");
  for (const server of [first, second, third]) await eventually(() => isBanned(server, "10.0.0.7"));
  assertEquals((await third.stop()).code, 0);
  await using restarted = await start("bun");
  assertEquals(await isBanned(restarted, "10.0.0.7"), true);

  await redis.crash();
  for (let tries = 0; tries < 5; tries++) await guess(first, "10.0.0.8");
  assertEquals([await isBanned(first, "10.0.0.8"), await isBanned(first, "10.0.0.7")], [
    true,
    true,
  ]);
  assertEquals(await isBanned(second, "10.0.0.9"), false);
  await first.waitFor(/STORE_FAILED/);
});
