import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { sqlStore } from "../../src/db/mod.ts";
import { SharedGuard } from "../../src/ipguard/shared/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { onEngines } from "../db/support.ts";
import { guarded } from "./support.ts";

const ANA = "192.0.2.1";

async function instance(clock, store, rules) {
  const parts = guarded({ clock, ...rules });
  const shared = new SharedGuard(parts.guard, { store });
  await shared.start();
  return { ...parts, shared };
}

async function cluster(count) {
  const clock = new SimulatedClock();
  const store = memoryStore({ clock });
  const all = await Promise.all(Array.from({ length: count }, () => instance(clock, store)));
  return { clock, store, all, reasons: (address) => all.map(({ reason }) => reason(address)) };
}

test("a ban and its lifting reach every instance within one interval", async () => {
  const { clock, all, reasons } = await cluster(3);
  await clock.advance(1);
  all[0].fail(ANA);
  await clock.advance(998);
  assertEquals(reasons(ANA), ["auto_ban", undefined, undefined]);
  await clock.advance(1);
  assertEquals(reasons(ANA), ["auto_ban", "auto_ban", "auto_ban"]);
  all[2].guard.unban(ANA);
  await clock.advance("1s");
  assertEquals(reasons(ANA), [undefined, undefined, undefined]);
});

test("failures on different instances add up inside the window, and survive restarts", async () => {
  const { clock, store, all, reasons } = await cluster(3);
  for (const { fail } of all) {
    fail(ANA, 1);
    await clock.advance("31s");
  }
  assertEquals(reasons(ANA), [undefined, undefined, undefined]);
  all[0].fail(ANA, 1);
  all[1].fail(ANA, 1);
  await clock.advance("1s");
  assertEquals(reasons(ANA), ["auto_ban", "auto_ban", "auto_ban"]);
  assertEquals((await instance(clock, store)).reason(ANA), "auto_ban");
});

test("while the store is down guards work alone and warn, and catch up afterwards", async () => {
  const clock = new SimulatedClock();
  const store = memoryStore({ clock });
  let down = false;
  const failing = (target) =>
    new Proxy(target, {
      get: (_, name) => (...args) => {
        if (name === "scope") return failing(target.scope(...args));
        if (down) throw new Error("connection refused");
        return target[name](...args);
      },
    });
  const here = await instance(clock, failing(store), { blacklist: ["10.0.0.1"] });
  const there = await instance(clock, store);
  down = true;
  here.fail(ANA);
  await clock.advance("30s");
  assertEquals([here.reason(ANA), here.reason("10.0.0.1"), there.reason(ANA)], [
    "auto_ban",
    "blacklist",
    undefined,
  ]);
  assertEquals([here.warnings(), here.shared.healthy], [["STORE_FAILED"], false]);
  down = false;
  await clock.advance("2s");
  assertEquals([there.reason(ANA), here.shared.healthy], ["auto_ban", true]);
});

test("state stored in version 1 opens, and a newer record is skipped with a warning", async () => {
  const clock = new SimulatedClock();
  const store = memoryStore({ clock });
  const stored = JSON.parse(readFileSync(new URL("fixtures/shared-v1.json", import.meta.url)));
  for (const [key, value] of Object.entries(stored)) await store.set(key, value);
  await store.set("ipguard:ban:192.0.2.3", { version: 2 });
  const { reason, fail, warnings } = await instance(clock, store);
  fail("192.0.2.2", 1);
  await clock.advance(1);
  assertEquals([ANA, "2001:db8::5", "192.0.2.2"].map((one) => reason(one)), [
    "auto_ban",
    "permanent_ban",
    "auto_ban",
  ]);
  assertEquals(warnings(), ["STORE_UNREADABLE"]);
});

test("a subnet's ban reaches every instance", async () => {
  const { clock, all, reasons } = await cluster(2);
  all[0].guard.ban("198.51.100.0/24", "1h");
  await clock.advance("2s");
  assertEquals(reasons("198.51.100.77").map(Boolean), [true, true]);
});

test("a success on one instance forgives that account's failures on all", async () => {
  const { clock, store, all: [here, there], reasons } = await cluster(2);
  here.guard.recordFailure(ANA, { account: "ana" });
  here.guard.recordFailure(ANA, { account: "bia" });
  await clock.advance("2s");
  assertEquals(JSON.stringify(await Array.fromAsync(store.entries())).includes("bia"), false);
  there.guard.forgive(ANA, "ana");
  await clock.advance("2s");
  here.fail(ANA, 1);
  await clock.advance("2s");
  assertEquals(reasons(ANA), [undefined, undefined]);
  there.fail(ANA, 1);
  await clock.advance("2s");
  assertEquals(reasons(ANA), ["auto_ban", "auto_ban"]);
});

onEngines(["postgres", "sqlite"], (it) => {
  it("failures add up through SQL", async ({ db }) => {
    const all = [guarded(), guarded(), guarded()];
    const shared = all.map(({ guard }) => new SharedGuard(guard, { store: sqlStore(db) }));
    for (const { fail } of all) fail(ANA, 1);
    for (const one of [...shared, ...shared]) assertEquals(await one.sync(), true);
    assertEquals(all.map(({ reason }) => reason(ANA)), ["auto_ban", "auto_ban", "auto_ban"]);
  });
});
