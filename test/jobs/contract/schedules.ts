import { assert, assertEquals } from "@std/assert";
import { Scheduler } from "../../../src/jobs/mod.ts";
import { eventually } from "../../support/processes.ts";
import { queueOn } from "../support.ts";

const BEAT = {
  name: "beat",
  cron: "@every 100ms",
  job: "beat",
  overlap: true,
  payload: ({ atMs }) => atMs,
};

async function ticksOf(queue) {
  return (await queue.list({ size: 10_000 })).items.map(({ payload }) => payload).reverse();
}

export const SCHEDULES = {
  async "one instance leads, and each tick is enqueued once across a change of leader"(
    store,
    another,
  ) {
    const queues = [await queueOn(store), await queueOn(await another())];
    await using first = new Scheduler({ queue: queues[0], schedules: [BEAT] });
    await using second = new Scheduler({ queue: queues[1], schedules: [BEAT] });
    await first.start();
    await second.start();
    assertEquals([first.isLeader, second.isLeader], [true, false]);
    await eventually(async () => (await ticksOf(queues[0])).length >= 2);
    await first.stop();
    // Starting again saves the wait for its next election.
    await second.stop().then(() => second.start());
    assertEquals([first.isLeader, second.isLeader], [false, true]);
    const before = (await ticksOf(queues[0])).length;
    await eventually(async () => (await ticksOf(queues[0])).length >= before + 2);
    await second.stop();
    const ticks = await ticksOf(queues[0]);
    assertEquals(ticks, ticks.map((_, at) => ticks[0] + 100 * at));
  },

  async "triggers that fire together enqueue each tick once"(store, another) {
    const queues = [await queueOn(store), await queueOn(await another())];
    const schedules = [{ ...BEAT, cron: "@every 10s" }];
    const due = await Promise.all(
      queues.map((queue) => new Scheduler({ queue, schedules }).enqueueDue()),
    );
    const ticks = (await ticksOf(queues[0])).sort();
    assert(ticks.length >= 6);
    assertEquals(ticks, ticks.map((_, at) => ticks[0] + 10_000 * at));
    assertEquals(due.flat().map(({ atMs }) => atMs).sort(), ticks);
  },

  async "a tick is skipped while the last one's job is unfinished"(store) {
    const queue = await queueOn(store);
    const scheduler = new Scheduler({ queue, schedules: [{ ...BEAT, overlap: false }] });
    const [{ atMs }] = await scheduler.enqueueDue();
    await eventually(() => Date.now() > atMs + 110);
    assertEquals([await scheduler.enqueueDue(), await ticksOf(queue)], [[], [atMs]]);
  },

  async "a schedule that a wrong clock moved into the future goes on"(store) {
    const queue = await queueOn(store);
    await store.openSchedule("beat", "@every 100ms UTC", Date.now() + 3 * 3_600_000);
    await using scheduler = new Scheduler({ queue, schedules: [BEAT] });
    await scheduler.start();
    const [atMs] = await eventually(() =>
      ticksOf(queue).then((ticks) => ticks.length > 0 && ticks)
    );
    assert(atMs <= Date.now());
  },
};
