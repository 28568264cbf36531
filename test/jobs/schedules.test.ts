import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { JobQueue, memoryJobs, Scheduler } from "../../src/jobs/mod.ts";

/** Instances on one simulated store. `ticks` gathers the times of the ticks whose jobs began. */
function cluster(start, schedule, work = () => {}) {
  const clock = new SimulatedClock({ start: new Date(start) });
  const store = memoryJobs({ clock });
  const [ticks, failures] = [[], []];
  const run = (atMs) => (ticks.push(new Date(atMs).toJSON().slice(5, 16)), work(clock));
  async function join() {
    const queue = new JobQueue({ store, clock, handlers: { run } });
    const schedules = [{ name: "test", job: "run", payload: ({ atMs }) => atMs, ...schedule }];
    const scheduler = new Scheduler({
      queue,
      schedules,
      onError: (failure) => failures.push(failure),
    });
    await Promise.all([queue.start(), scheduler.start()]);
    return scheduler;
  }
  return { clock, ticks, failures, join };
}

const DAYLIGHT_SAVING = [
  ["a time that the clocks skip", "03-07", "30 2 * * *", [
    "03-07T07:30",
    "03-08T07:00",
    "03-09T06:30",
  ]],
  ["a time that the clocks repeat", "10-31", "30 1 * * *", [
    "10-31T05:30",
    "11-01T05:30",
    "11-02T06:30",
  ]],
];

for (const [what, day, cron, expected] of DAYLIGHT_SAVING) {
  test(`${what} runs once, though the leader changes every half hour`, async () => {
    const { clock, ticks, join } = cluster(`2026-${day}`, { cron, timeZone: "America/New_York" });
    let leader = await join();
    for (let turn = 0; turn < 3 * 48; turn++) {
      const follower = await join();
      await clock.advance("30m");
      await leader.stop();
      leader = follower;
    }
    assertEquals(ticks, expected);
  });
}

test("an hourly schedule has one tick in every real hour, across both changes", async () => {
  for (const day of ["03-08", "11-01"]) {
    const { clock, ticks, join } = cluster(`2026-${day}`, {
      cron: "0 * * * *",
      timeZone: "America/New_York",
    });
    await join();
    await clock.advance("12h");
    assertEquals(ticks.map((tick) => Number(tick.slice(6, 8))), [
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
      9,
      10,
      11,
      12,
    ]);
  }
});

test("a tick is skipped while the last one's job still runs, unless overlap is allowed", async () => {
  for (
    const [overlap, minutes] of [[false, ["01", "04"]], [true, ["01", "02", "03", "04", "05"]]]
  ) {
    const { clock, ticks, join } = cluster(
      "2026-01-01",
      { cron: "@every 1m", overlap },
      (clock) => clock.sleep("150s"),
    );
    await Promise.all([join(), join()]);
    await clock.advance("5m");
    assertEquals(
      ticks.map((tick) => tick.slice(-2)),
      minutes,
    );
  }
});

test("a tick missed while nobody ran is made up, if it is within catchUp", async () => {
  for (const [pause, expected] of [["24h30m", ["01-02T00:00"]], ["26h", []]]) {
    const { clock, ticks, join } = cluster("2026-01-01", { cron: "@daily" });
    await (await join()).stop();
    await clock.advance(pause);
    await join();
    await clock.advance(1);
    assertEquals(ticks, expected);
  }
});

test("a tick that cannot be enqueued is reported and tried again", async () => {
  let tries = 0;
  const payload = ({ atMs }) => ++tries === 1 ? null.x : atMs;
  const { clock, ticks, failures, join } = cluster("2026-01-01", { cron: "@hourly", payload });
  await join();
  await clock.advance("61m");
  assertEquals([failures.map(({ schedule }) => schedule), ticks], [["test"], ["01-01T01:00"]]);
});

test("a leader whose clock is put back by hours does not wait them out", async () => {
  const simulated = new SimulatedClock({ start: new Date("2026-01-01") });
  let aheadMs = 3 * 3_600_000;
  const clock = new Proxy(simulated, {
    get: (clock, key) => key === "now" ? () => clock.now() + aheadMs : clock[key].bind(clock),
  });
  const queue = new JobQueue({ store: memoryJobs({ clock }), clock });
  const schedules = [{ name: "beat", cron: "@every 10m", job: "beat", overlap: true }];
  await using scheduler = new Scheduler({ queue, schedules });
  await scheduler.start();
  await simulated.advance("15m");
  aheadMs = 0;
  await simulated.advance("20m");
  assertEquals((await queue.list()).total, 3);
});

test("upcoming gives each schedule's next tick, soonest first", () => {
  const clock = new SimulatedClock({ start: new Date("2026-01-01") });
  const schedules = [
    { name: "morning", cron: "0 6 * * *", timeZone: "America/Sao_Paulo", job: "run" },
    { name: "often", cron: "@every 7h", job: "run" },
  ];
  const scheduler = new Scheduler({
    queue: new JobQueue({ store: memoryJobs(), clock }),
    schedules,
  });
  assertEquals(
    scheduler.upcoming().map(({ schedule, atMs }) => [schedule, new Date(atMs).toJSON()]),
    [
      ["often", "2026-01-01T07:00:00.000Z"],
      ["morning", "2026-01-01T09:00:00.000Z"],
    ],
  );
});

test("a trigger that is a moment ahead of the server gets its tick, and one far ahead does not", async () => {
  for (const [aheadMs, count] of [[2000, 1], [60_000, 0]]) {
    const clock = new SimulatedClock({ start: new Date("2026-01-01") });
    const store = Object.assign(memoryJobs({ clock }), {
      serverTime: () => Promise.resolve(clock.now() - aheadMs),
    });
    const schedules = [{ name: "nightly", cron: "@daily", job: "run" }];
    const scheduler = new Scheduler({ queue: new JobQueue({ store, clock }), schedules });
    assertEquals((await scheduler.enqueueDue()).length, count);
  }
});

test("instances with other schedules each lead their own", async () => {
  const queue = new JobQueue({ store: memoryJobs() });
  const make = (...names) =>
    new Scheduler({
      queue,
      schedules: names.map((name) => ({ name, cron: "@daily", job: "run" })),
    });
  const all = [make("a", "b"), make("b", "a"), make("a")];
  for (const scheduler of all) await scheduler.start();
  const leading = all.map(({ isLeader }) => isLeader);
  for (const scheduler of all) await scheduler.stop();
  assertEquals(leading, [true, false, true]);
});

test("a bad schedule is refused by name", () => {
  const queue = new JobQueue({ store: memoryJobs(), handlers: { run() {} } });
  const refused = (schedule, message) => {
    const schedules = [{ name: "nightly", cron: "@daily", job: "run", ...schedule }];
    assertThrows(() => new Scheduler({ queue, schedules }), RangeError, message);
  };
  for (const cron of ["61 * * * *", "* * *", "0 0 31 2 *", "@every soon"]) {
    refused({ cron }, '"nightly"');
  }
  refused({ timeZone: "Mars/Olympus" }, "timeZone");
  refused({ job: "walk" }, 'no job named "walk"');
});
