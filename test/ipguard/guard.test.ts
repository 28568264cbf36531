import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { CidrMap } from "../../src/cidr/mod.ts";
import { maxmindCountries } from "../../src/ipguard/maxmind/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { needsRealData, realData } from "../support/needs.ts";
import { fc } from "../support/property.ts";
import { guarded } from "./support.ts";

const ANA = "192.0.2.1";

test("lists, bans and countries are asked in order", () => {
  const { guard, reason } = guarded({
    whitelist: ["10.0.0.1"],
    blacklist: ["10.0.0.0/30"],
    allowOnly: ["10.0.0.0/8"],
    geo: () => "br",
    blockCountries: ["BR"],
  });
  for (const address of ["10.0.0.1", "10.0.0.2", "10.0.0.5", ANA]) guard.permaBan(address);
  guard.ban("10.0.0.6");
  const addresses = [
    "junk",
    "::ffff:10.0.0.1",
    "10.0.0.2",
    ANA,
    "10.0.0.5",
    "10.0.0.6",
    "10.0.0.7",
  ];
  assertEquals(addresses.map((address) => reason(address)), [
    "invalid_ip",
    undefined,
    "blacklist",
    "not_allowed",
    "permanent_ban",
    "manual_ban",
    "geo",
  ]);
  assertEquals(Object.values(guard.stats().blocks), [1, 1, 1, 1, 1, 0, 1, 0]);
});

test("bans agree with a plain model of windows, growth and promotion", () => {
  const step = fc.tuple(fc.nat(3), fc.nat(20), fc.constantFrom(0, 0, 0, 1, 30, 59, 60, 100, 500));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 300, size: "max" }), (steps) => {
      const { guard, clock } = guarded({
        findTime: 60,
        banTime: 100,
        banFactor: 2,
        maxBanTime: 300,
        permaBanAfter: 4,
        recidivismWindow: 1000,
      });
      const fresh = () => ({ times: [], bans: 0, until: -Infinity });
      const models = [fresh(), fresh(), fresh(), fresh()];
      for (const [who, action, waitMs] of steps) {
        clock.advanceSync(waitMs);
        const [now, address, model] = [clock.now(), `10.0.0.${who}`, models[who]];
        if (action === 20) {
          assertEquals(guard.unban(address), now < model.until);
          models[who] = fresh();
          continue;
        }
        guard.recordFailure(address);
        if (now >= model.until + 1000) model.bans = 0;
        if (now >= model.until) model.times = [...model.times.filter((at) => at > now - 60), now];
        if (model.times.length === 3) {
          model.until = ++model.bans === 4 ? Infinity : now + Math.min(50 * 2 ** model.bans, 300);
          model.times = [];
        }
        const { blocked, retryAfterMs = Infinity } = guard.check(address);
        assertEquals(blocked && now + retryAfterMs, now < model.until && model.until);
      }
    }),
  );
});

test("a ban of 30 days lasts them, and failures count again the moment it ends", () => {
  const { clock, fail, reason, heard } = guarded({ banTime: "30d" });
  fail(ANA);
  clock.advanceSync(30 * 86_400_000 - 1);
  assertEquals(reason(ANA), "auto_ban");
  clock.advanceSync(1);
  fail(ANA);
  assertEquals([heard.onUnbanned, heard.onBanned.length], [
    [{ address: ANA, reason: "expired" }],
    2,
  ]);
});

test("an IPv6 subnet is one client, and mapped addresses are not lumped together", () => {
  const { fail, reason, heard } = guarded();
  for (const host of ["2001:4643:13f2::1", "2001:4643:13F2:0:0:0:0:2", "2001:4643:13f2::a%eth0"]) {
    fail(host, 1);
  }
  assertEquals([reason("2001:4643:13f2::ffff"), reason("2001:4643:13f2:1::1")], [
    "auto_ban",
    undefined,
  ]);
  assertEquals(heard.onBanned[0].address, "2001:4643:13f2::/64");
  const wide = guarded({ ipv6Subnet: 56 });
  wide.fail("::ffff:102:304");
  assertEquals([wide.reason("1.2.3.4"), wide.reason("::ffff:1.2.3.5")], ["auto_ban", undefined]);
});

test("a whitelisted address collects no failures, and junk is not tracked", () => {
  const { guard, fail, heard, warnings } = guarded({ whitelist: [ANA] });
  fail(ANA);
  fail("junk");
  assertEquals([heard.onBanned, guard.stats().failingClients, warnings()], [[], 0, [
    "ADDRESS_UNKNOWN",
  ]]);
  assertThrows(() => guard.permaBan("junk"), RangeError, "junk");
  assertThrows(() => guard.ban("10.0.0.0/33"), RangeError, "one address");
});

test("a promotion fires only its own hook, and a hook that throws is logged", () => {
  const logger = recordingLogger();
  const { clock, fail, reason, heard } = guarded({
    permaBanAfter: 2,
    logger,
    onBlocked: () => null.x,
  });
  fail(ANA);
  clock.advanceSync("10m");
  fail(ANA);
  assertEquals([heard.onBanned.length, heard.onPermaBanned.map(({ banCount }) => banCount)], [1, [
    2,
  ]]);
  assertEquals([reason(ANA), logger.lines.at(-1).message], ["permanent_ban", "onBlocked failed"]);
});

test("a snapshot restores its bans, as does one stored in the first release", () => {
  const before = guarded();
  before.fail("2001:db8::1");
  before.guard.permaBan(ANA);
  const stored = JSON.parse(readFileSync(new URL("fixtures/bans-v1.json", import.meta.url)));
  for (const bans of [JSON.parse(JSON.stringify(before.guard.snapshot().bans)), stored]) {
    const { guard, reason } = guarded({ bans });
    assertEquals([reason(ANA), guard.check("2001:db8::2").retryAfterMs], [
      "permanent_ban",
      600_000,
    ]);
  }
  assertThrows(() => new Guard({ bans: [ANA, "junk"] }), RangeError, "bans[1]");
});

test("reconfigure is all or nothing, and reaches running bans", () => {
  const { guard, fail, reason } = guarded({ blacklist: ["10.0.0.1"] });
  fail(ANA);
  guard.permaBan("10.0.0.2");
  assertThrows(
    () => guard.reconfigure({ banTime: 5, blacklist: ["x"] }),
    RangeError,
    "blacklist[0]",
  );
  assertEquals([reason("10.0.0.1"), guard.check(ANA).retryAfterMs], ["blacklist", 600_000]);
  guard.reconfigure({ banTime: "1h", blacklist: undefined });
  assertEquals([reason("10.0.0.1"), guard.check(ANA).retryAfterMs], [undefined, 3_600_000]);
  guard.reconfigure({ maxRetry: 0 });
  assertEquals([reason(ANA), reason("10.0.0.2")], [undefined, "permanent_ban"]);
});

test("at the ceiling old failures go before bans, and newcomers are still banned", () => {
  const { guard, fail, reason, warnings } = guarded({ maxTracked: 20 });
  fail(ANA);
  for (let host = 0; host < 250; host++) fail(`10.0.0.${host}`, 1);
  fail("10.0.1.1");
  assertEquals([reason(ANA), reason("10.0.1.1"), warnings()], ["auto_ban", "auto_ban", [
    "TRACKING_FULL",
  ]]);
  assertEquals(guard.stats().failingClients <= 18, true);
  for (let host = 0; host < 50; host++) fail(`10.0.2.${host}`);
  assertEquals([guard.stats().activeBans, reason("10.0.2.49")], [20, "auto_ban"]);
});

test("a dry run reports and blocks nobody", () => {
  const { guard, fail, heard } = guarded({ dryRun: true });
  fail(ANA);
  assertEquals([guard.check(ANA).blocked, guard.check(ANA).reason], [false, "auto_ban"]);
  assertEquals(heard.onBlocked[0].dryRun, true);
});

test("a started guard tells of expiry with no traffic", async () => {
  const { guard, clock, fail, heard } = guarded();
  guard.start();
  fail(ANA);
  await clock.advance("11m");
  guard.stop();
  assertEquals([heard.onUnbanned.length, clock.pending], [1, 0]);
});

test("countries cover IPv6, spare the LAN, swap while running, and fail closed", () => {
  const geo = new CidrMap([["192.0.2.0/24", "br"], ["2001:db8::/32", "BR"], [
    "198.51.100.0/24",
    "US",
  ]]);
  const { guard, reason, warnings } = guarded({ geo, allowCountries: ["Br"] });
  const barred = () =>
    [ANA, "2001:db8::1", "192.168.0.7", "198.51.100.1", "203.0.113.1"].map((one) => +!!reason(one));
  assertEquals(barred(), [0, 0, 0, 1, 1]);
  guard.reconfigure({ geo: new CidrMap([["0.0.0.0/1", "BR"], ["198.0.0.0/8", "BR"]]) });
  assertEquals(barred(), [1, 1, 0, 0, 1]);
  guard.reconfigure({ allowCountries: undefined, blockCountries: ["US"], geo: () => null.x });
  assertEquals([barred(), warnings()], [[1, 1, 0, 1, 1], ["GEO_FAILED"]]);
  guard.reconfigure({ geo: undefined });
  assertEquals([reason(ANA, { country: "US" }), reason(ANA, { country: "BR" })], [
    "geo",
    undefined,
  ]);
});

test("a MaxMind file gives its expected countries", needsRealData("ip"), () => {
  const name = "GeoLite2-Country-Test.mmdb";
  const bytes = readFileSync(realData("ip", name));
  const { geoProbes } = JSON.parse(readFileSync(realData("ip", "expected.json"))).lists[name];
  const [located, registered] = ["located", "registered"].map((prefer) =>
    maxmindCountries(bytes, { prefer })
  );
  for (const [address, used, home] of geoProbes) {
    assertEquals([located(address) ?? null, registered(address) ?? null], [
      used ?? home,
      home ?? used,
    ]);
  }
  assertEquals(guarded({ geo: located, blockCountries: ["GB"] }).reason("2.125.160.216"), "geo");
  assertThrows(() => maxmindCountries(bytes.subarray(0, 9000)), Error, "cut short");
});

test("settings that would guard nothing are refused", () => {
  const refused = (options, message) => assertThrows(() => new Guard(options), Error, message);
  refused({ maxRetry: 3, banTime: 0 }, "banTime must be longer than zero");
  refused({ blocklist: [] }, 'no option "blocklist"');
  refused({ allowCountries: ["BR"], blockCountries: ["US"] }, "cannot be used together");
  refused({ blockCountries: ["UK"] }, '"GB"');
  refused({ dryRun: "false" }, "true or false");
});
