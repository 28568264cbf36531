import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { Guard } from "../../src/ipguard/mod.ts";
import { SharedGuard } from "../../src/ipguard/shared/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { fc } from "../support/property.ts";
import { guarded } from "./support.ts";

const ANA = "192.0.2.1";

test("a subnet's ban covers its addresses and no others, until it ends", () => {
  const { guard, clock, reason, heard } = guarded();
  guard.ban("192.0.2.77/25", "1h");
  guard.permaBan("2001:db8::/48");
  const asked = [
    "192.0.2.0",
    "::ffff:192.0.2.127",
    "192.0.2.128",
    "2001:db8:0:ffff::1",
    "2001:db8:1::",
  ];
  assertEquals(asked.map((address) => reason(address)), [
    "manual_ban",
    "manual_ban",
    undefined,
    "permanent_ban",
    undefined,
  ]);
  clock.advanceSync("1h");
  assertEquals(reason("192.0.2.0"), undefined);
  assertEquals(heard.onUnbanned, [{ address: "192.0.2.0/25", reason: "expired" }]);
});

test("a subnet and its first address have separate bans, and the longest holds", () => {
  const { guard } = guarded();
  guard.ban("192.0.2.0", "1m");
  guard.ban("192.0.2.0/24", "2m");
  guard.ban("192.0.2.0/23", "3m");
  const left = () => guard.check("192.0.2.0").retryAfterMs;
  assertEquals([left(), guard.banOf("192.0.2.9").address], [180_000, "192.0.2.0/23"]);
  assertEquals([guard.unban("192.0.2.0/23"), left()], [true, 120_000]);
  assertEquals([guard.unban("192.0.2.9"), guard.unban("192.0.2.0/24"), left()], [
    false,
    true,
    60_000,
  ]);
});

test("a ban of everyone is taken for a slip", () => {
  for (const all of ["0.0.0.0/0", "::/0", "::ffff:0:0/96"]) {
    assertThrows(() => new Guard().ban(all), RangeError, "one address or a subnet");
  }
});

test("a subnet's ban survives a snapshot, and is shared", async () => {
  const [here, there, store] = [new Guard(), new Guard(), memoryStore()];
  here.ban("192.0.2.0/24", "1h");
  await new SharedGuard(here, { store }).sync();
  await new SharedGuard(there, { store }).sync();
  const restored = new Guard({ bans: JSON.parse(JSON.stringify(here.snapshot().bans)) });
  assertEquals([there.check(ANA).reason, restored.check(ANA).reason], ["manual_ban", "manual_ban"]);
});

test("forgiving failures leaves past bans to count", () => {
  const { guard, clock, fail, reason } = guarded({ permaBanAfter: 2 });
  fail(ANA);
  guard.forgive(ANA);
  assertEquals(reason(ANA), "auto_ban");
  clock.advanceSync("10m");
  fail(ANA, 2);
  guard.forgive(ANA);
  fail(ANA, 2);
  assertEquals(reason(ANA), undefined);
  fail(ANA, 1);
  assertEquals(reason(ANA), "permanent_ban");
});

test("forgiving one account agrees with a plain list of failures", () => {
  const account = fc.constantFrom(undefined, "ana", "bia", "");
  const step = fc.tuple(fc.nat(2), account, fc.nat(3), fc.constantFrom(0, 0, 1, 20));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 3000, size: "max" }), (steps) => {
      const { guard, clock } = guarded({ maxRetry: 5, findTime: 60, banTime: 0.5 });
      const failures = [[], [], []];
      for (const [host, account, action, waitMs] of steps) {
        clock.advanceSync(waitMs + 1);
        const address = `192.0.2.${host}`;
        let own = failures[host].filter(({ atMs }) => atMs > clock.now() - 60);
        if (action > 0) {
          guard.recordFailure(address, { account });
          own.push({ account, atMs: clock.now() });
        } else {
          guard.forgive(address, account);
          own = own.filter((failure) => account !== undefined && failure.account !== account);
        }
        assertEquals(guard.check(address).blocked, own.length === 5);
        failures[host] = own.length === 5 ? [] : own;
      }
    }),
    { numRuns: 15 },
  );
});

test("a ban by hand does not shorten a permanent one", () => {
  const { guard, reason } = guarded();
  guard.permaBan(ANA);
  guard.ban(ANA, "1m");
  assertEquals(reason(ANA), "permanent_ban");
});
