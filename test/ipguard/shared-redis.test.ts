import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { SimulatedClock } from "@keelson/kit/core";
import { SharedGuard } from "@keelson/kit/ipguard/shared";
import { redisStore } from "@keelson/kit/redis";
import { eventually } from "../support/processes.ts";
import { needsRedis, startRedis, startRedisCluster } from "../support/redis.ts";
import { needsRelease, unpackRelease } from "../support/release.ts";
import { guarded } from "./support.ts";

const [ANA, BIA] = ["192.0.2.1", "192.0.2.2"];
let starting;
after(async () => await (await starting)?.stop());

async function emptyRedis() {
  const client = (await (starting ??= startRedis())).client();
  await client.flushall();
  await client.config("RESETSTAT");
  return client;
}

function instance(client, rules) {
  const parts = guarded(rules);
  const store = redisStore(client, { timeout: "1m" });
  return { ...parts, shared: new SharedGuard(parts.guard, { store, timeout: "1m" }) };
}

async function sync(...all) {
  for (const { shared } of all) assertEquals(await shared.sync(), true);
}

const scans = async (client) => /cmdstat_scan:calls=(\d+)/.exec(await client.info("all"))?.[1];
const addresses = (count) => Array.from({ length: count }, (_, n) => `10.0.${n >> 8}.${n & 255}`);

test("a new instance finds more bans than the news holds, with no scan", needsRedis(), async () => {
  const client = await emptyRedis();
  const [here, there] = [instance(client), instance(client)];
  for (const address of addresses(600)) here.guard.ban(address, "1h");
  await sync(here, there);
  assertEquals(addresses(600).filter((address) => !there.reason(address)), []);
  assertEquals(await scans(client), undefined);
});

test("bans spread on a cluster", needsRedis(), async () => {
  await using cluster = await startRedisCluster();
  const [here, there] = [instance(cluster.client()), instance(cluster.client())];
  for (const address of addresses(40)) here.guard.ban(address, "1h");
  await sync(here, there);
  assertEquals(addresses(40).filter((address) => !there.reason(address)), []);
});

for (const name of ["shared-v1.json", "shared-roster-v1.json"]) {
  test(`the state in ${name} opens, after at most one scan`, needsRedis(), async () => {
    const client = await emptyRedis();
    const stored = JSON.parse(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
    for (const [key, value] of Object.entries(stored)) await client.set(key, JSON.stringify(value));
    for (const one of [instance(client), instance(client)]) {
      await sync(one);
      assertEquals([one.reason(ANA), one.reason("2001:db8::5")], ["auto_ban", "permanent_ban"]);
    }
    assertEquals(await scans(client), name.includes("roster") ? undefined : "1");
  });
}

for (const key of [`ban:${ANA}`, `failures:${ANA}`, "changes", "roster", "roster:*"]) {
  test(`damage to ${key} stops no ban`, needsRedis(), async () => {
    const keys = key.endsWith("*") ? Array.from({ length: 64 }, (_, n) => `roster:${n}`) : [key];
    for (const damage of [["set", "1 hour"], ["set", '{"version":1}'], ["hset", "a", "b"]]) {
      const client = await emptyRedis();
      for (const key of keys) await client[damage[0]](`ipguard:${key}`, ...damage.slice(1));
      const all = [instance(client), instance(client), instance(client)];
      for (const one of all) one.fail(ANA, 1);
      const late = instance(client);
      await sync(...all, late);
      assertEquals(late.reason(ANA), "auto_ban", damage.join(" "));
    }
  });
}

test("a client whose record has expired is struck off the roster", needsRedis(), async () => {
  const [client, clock] = [await emptyRedis(), new SimulatedClock()];
  const here = instance(client, { clock });
  here.guard.ban(ANA, "1m");
  await sync(here);
  await client.del(`ipguard:ban:${ANA}`);
  await sync(instance(client, { clock }));
  assertEquals((await client.keys("ipguard:roster:*")).length, 1);
  await clock.advance("2h");
  await sync(instance(client, { clock }));
  assertEquals(await client.keys("ipguard:roster:*"), []);
});

// The release does not run on Node.
if ("Deno" in globalThis || "Bun" in globalThis) {
  test(
    "it keeps in step with an instance of the release",
    { ...needsRedis(), ...needsRelease() },
    async () => {
      using release = unpackRelease();
      const [{ Guard }, sharing, redis] = await Promise.all(
        ["ipguard", "ipguard/shared", "redis"].map(release.load),
      );
      const [client, clock, warnings] = [await emptyRedis(), new SimulatedClock(), []];
      const guard = new Guard({
        clock,
        maxRetry: 3,
        onWarning: (warning) => warnings.push(warning),
      });
      const old = { shared: new sharing.SharedGuard(guard, { store: redis.redisStore(client) }) };
      const now = instance(client, { clock });
      await sync(old, now);

      guard.ban(ANA, "1h");
      now.guard.ban(BIA, "1h");
      now.guard.recordFailure("192.0.2.3", { account: "ana" });
      await sync(old, now);
      now.guard.forgive("192.0.2.3", "ana");
      await sync(now, old);
      assert(now.reason(ANA) && guard.check(BIA).blocked);
      guard.unban(BIA);
      await sync(old, now);
      assertEquals([now.reason(BIA), warnings], [undefined, []]);

      // More than the news holds, while no new instance is looking.
      for (const address of addresses(600)) guard.ban(address, "1h");
      await sync(old);
      const late = instance(client, { clock });
      await eventually(async () => await late.shared.sync() && late.reason(addresses(1)[0]));
      assertEquals([ANA, ...addresses(600)].filter((address) => !late.reason(address)), []);
    },
  );
}
