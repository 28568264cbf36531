import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";

test("advance inside run stops at its target, through any number of background timers", async () => {
  const clock = new SimulatedClock();
  let ticks = 0;
  clock.every(1, () => ticks++, { background: true });
  clock.after("1h", () => {});
  const seen = await clock.run(async () => {
    await clock.advance(100);
    const first = [clock.monotonic(), ticks];
    await clock.run(clock.sleep(50.5));
    await clock.sleep(1);
    return [first, [clock.monotonic(), ticks]];
  });
  assertEquals(seen, [[100, 100], [151.5, 151]]);
});

test("advances that overlap each end at their own time", async () => {
  const clock = new SimulatedClock();
  const timed = (ms) => clock.advance(ms).then(() => clock.monotonic());
  assertEquals(await Promise.all([timed(10), timed(100), timed(40)]), [10, 100, 40]);
});

test("turns are taken in the order reserved, however many ticks came before", async () => {
  const clock = new SimulatedClock();
  const order = [];
  async function take(name, ticks) {
    const turn = clock.reserveTurn();
    while (ticks-- > 0) await null;
    await turn();
    order.push(name);
  }
  clock.after(0, () => order.push("timer"));
  await clock.run(() => Promise.all([take("a", 90), take("b", 0), take("c", 7), clock.sleep(1)]));
  assertEquals(order, ["a", "b", "c", "timer"]);
});

test("a turn comes to held work, and at once when nothing moves the clock", async () => {
  const clock = new SimulatedClock();
  await clock.reserveTurn()();
  const work = () => crypto.subtle.digest("SHA-256", new Uint8Array(1)).then(clock.reserveTurn());
  clock.after(5, () => {});
  await clock.run(() => clock.hold(work()));
  assertEquals(clock.monotonic(), 0);
});

test("crypto.subtle takes no simulated time, and ends in the order of its calls", async () => {
  const clock = new SimulatedClock();
  const { digest } = crypto.subtle;
  const log = [];
  clock.after(1, () => log.push("timer"));
  const hash = (size) =>
    crypto.subtle.digest("SHA-512", new Uint8Array(size)).then(() => log.push(size));
  await clock.run(() => Promise.all([hash(2 ** 23), hash(1)]));
  assertEquals([log, crypto.subtle.digest === digest], [[2 ** 23, 1], true]);
});
