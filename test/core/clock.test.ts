import { getEventListeners } from "node:events";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { hasCode, SimulatedClock, systemClock } from "../../src/core/mod.ts";
import { runProcess, script } from "../support/processes.ts";
import { fc } from "../support/property.ts";

test("systemClock: a wait past 2^31 ms does not fire at once", async () => {
  let fired = false;
  const timer = systemClock.after("30d", () => fired = true);
  await systemClock.sleep(20);
  timer.cancel();
  assertEquals(fired, false);
});

test("systemClock: a wait past 2^31 ms is served in steps that add up", () => {
  const { setTimeout } = globalThis;
  const steps = [];
  globalThis.setTimeout = (callback, ms) => void (steps.push(ms), callback());
  try {
    systemClock.after(2 ** 32, () => steps.push("fired"));
  } finally {
    globalThis.setTimeout = setTimeout;
  }
  assertEquals(steps, [2 ** 31 - 1, 2 ** 31 - 1, 2, "fired"]);
});

test("systemClock: a background timer lets the process end", async () => {
  const { code, stdout } = await runProcess(script("test/core/background-timer.ts"));
  assertEquals([code, stdout], [0, "foreground\n"]);
});

for (
  const [name, clock] of [["systemClock", systemClock], ["SimulatedClock", new SimulatedClock()]]
) {
  const run = (work) => clock.run ? clock.run(work) : work;

  test(`${name}: a sleep ends with the signal's reason, and leaves no listener`, async () => {
    const controller = new AbortController();
    const { signal } = controller;
    await run(clock.sleep(1, { signal }));
    assertEquals(getEventListeners(signal, "abort"), []);

    const sleeping = clock.sleep("1h", { signal });
    controller.abort(new Error("enough"));
    await assertRejects(() => sleeping, Error, "enough");
    await assertRejects(() => clock.sleep("1h", { signal }), Error, "enough");
    assertEquals(clock.pending ?? 0, 0);
  });

  test(`${name}: a repeating timer can cancel itself`, async () => {
    let ticks = 0;
    await run(
      new Promise((resolve) => {
        const timer = clock.every(1, () => ++ticks === 3 && resolve(timer.cancel()));
      }),
    );
    await run(clock.sleep(10));
    assertEquals(ticks, 3);
  });

  test(`${name}: a bad delay is refused`, async () => {
    assertThrows(() => clock.after(-1, () => {}), RangeError, "delay must be zero or longer");
    assertThrows(() => clock.every(0, () => {}), RangeError, "interval must be longer than zero");
    await assertRejects(() => clock.sleep(NaN), RangeError, "delay");
  });
}

test("SimulatedClock: timers fire by due time, ties in order, and cancelled ones never", () => {
  const plans = fc.array(fc.record({ delay: fc.nat(20), cancelled: fc.boolean() }), {
    maxLength: 60,
  });
  fc.assert(fc.property(plans, (plan) => {
    const clock = new SimulatedClock();
    const fired = [];
    const timers = plan.map(({ delay }, id) =>
      clock.after(delay, () => fired.push([clock.monotonic(), id]))
    );
    timers.forEach((timer, id) => plan[id].cancelled && timer.cancel());
    clock.advanceSync(20);
    const expected = plan.flatMap(({ delay, cancelled }, id) => cancelled ? [] : [[delay, id]]);
    assertEquals(fired, expected.sort((a, b) => a[0] - b[0]));
  }));
});

test("SimulatedClock: advance follows a chain of sleeps, and stops at its target", async () => {
  const clock = new SimulatedClock({ start: 0 });
  const woke = [];
  (async () => {
    await Promise.resolve();
    for (const delay of ["1s", "40d", "1s"]) {
      woke.push(await clock.sleep(delay).then(() => clock.now()));
    }
  })();
  await clock.advance("40d1500ms");
  assertEquals([woke, clock.now(), clock.pending], [[1000, 3_456_001_000], 3_456_001_500, 1]);
});

test("SimulatedClock: set steps the wall time alone", async () => {
  const clock = new SimulatedClock({ start: new Date(5000) });
  let firedAt;
  clock.after(100, () => firedAt = clock.now());
  clock.set(1000);
  await clock.advance(100);
  assertEquals([firedAt, clock.monotonic()], [1100, 100]);
});

test("SimulatedClock: time stands still while real work is held", async () => {
  const clock = new SimulatedClock();
  const winner = await clock.run(() =>
    Promise.race([
      clock.sleep(1).then(() => "timer"),
      clock.hold(systemClock.sleep(20)).then(() => "work"),
    ])
  );
  assertEquals([winner, clock.monotonic()], ["work", 0]);
});

test("SimulatedClock: deadlocks, endless work and zero-delay loops are reported", async () => {
  const stuck = async (prepare, part) => {
    const clock = new SimulatedClock({ maxTimersPerInstant: 50 });
    prepare(clock);
    const never = new Promise(() => {});
    assert(
      hasCode(
        await assertRejects(() => clock.run(never, { limit: "1h" }), Error, part),
        "SIMULATION_STUCK",
      ),
    );
  };
  await stuck((clock) => clock.every("1s", () => {}, { background: true }), "a deadlock");
  await stuck((clock) => clock.every("1m", () => {}), "did not finish in 1h");
  const loop = (clock) => clock.after(0, () => loop(clock));
  await stuck(loop, "without time moving");
});
