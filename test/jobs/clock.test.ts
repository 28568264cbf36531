// A store without a server goes by the queue's clock, so the same history gives the same jobs on all.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { SimulatedClock } from "../../src/core/mod.ts";
import { JobQueue, memoryJobs, Scheduler, sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines, range } from "../db/support.ts";
import { queueOn, TURN } from "./support.ts";

const start = new Date("2001-02-03T00:00:00Z");

const TIMED = {
  async "a rate's window slides"(store, clock) {
    const queue = await queueOn(store, { work: { run() {}, limits: { rate: 3, per: "10s" } } }, {
      clock,
    });
    await queue.enqueue("work");
    const counts = [(await queue.drain()).completed];
    await queue.enqueueAll("work", range(9));
    for (const stepMs of [6000, 3999, 1, 5999, 1]) {
      await clock.advance(stepMs);
      counts.push((await queue.drain()).completed);
    }
    assertEquals(counts, [1, 2, 0, 1, 0, 2]);
  },

  async "a schedule's tick, its job's delay and its cleanup follow the clock"(store, clock) {
    const retry = { delay: "1h", jitter: 0 };
    const report = (_, { attempt }) => attempt > 1 || null.x;
    const queue = await queueOn(store, { report }, { clock, retry });
    const scheduler = new Scheduler({
      queue,
      schedules: [{ name: "six", cron: "0 6 * * *", job: "report" }],
    });
    for (const step of ["6h", "59m", "1m"]) {
      await clock.advance(step);
      await scheduler.enqueueDue();
      await queue.drain();
    }
    const [{ createdAtMs, finishedAtMs }] = (await queue.list()).items;
    assertEquals([createdAtMs, finishedAtMs].map((ms) => new Date(ms).toJSON()), [
      "2001-02-03T06:00:00.000Z",
      "2001-02-03T07:00:00.000Z",
    ]);
    await clock.advance("1h");
    assertEquals([
      await queue.cleanup({ olderThan: "61m" }),
      await queue.cleanup({ olderThan: "1h" }),
    ], [0, 1]);
  },
};

for (const [name, body] of Object.entries(TIMED)) {
  test(`in memory, ${name}`, () => {
    const clock = new SimulatedClock({ start });
    return body(memoryJobs({ clock }), clock);
  });
}

const oneOf = fc.constantFrom;
const [name, queue, key] = [oneOf("a", "b"), oneOf("x", "y"), oneOf("k", "l", "m")];
const small = fc.option(fc.integer({ min: 1, max: 3 }), { nil: undefined });
const step = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields });
const extra = fc.oneof(
  oneOf({}, { delay: 700 }),
  fc.record({ uniqueKey: key }),
  fc.record({ debounce: fc.record({ key, wait: oneOf(0, 500), maxWait: oneOf(800, undefined) }) }),
);
const STEP = fc.oneof(
  {
    weight: 8,
    arbitrary: step("enqueue", {
      name,
      queue,
      concurrencyKey: key,
      priority: fc.nat(1),
      attempts: small,
      extra,
    }),
  },
  {
    weight: 4,
    arbitrary: step("claim", {
      wanted: fc.integer({ min: 1, max: 3 }),
      queues: oneOf(undefined, ["x"]),
    }),
  },
  {
    weight: 4,
    arbitrary: step("end", {
      at: fc.nat(),
      result: oneOf("completed", "retried", "dead", "released", "snoozed"),
    }),
  },
  { weight: 2, arbitrary: step("wait", { ms: oneOf(300, 1000) }) },
  step("pause", { queue, paused: fc.boolean() }),
  step("limit", { name, concurrency: small, concurrencyPerKey: small, rate: small }),
  step("tend", { at: fc.nat(), how: oneOf("cancel", "revive", "remove") }),
);

/** Plays workers and an operator, and gives all that they saw. Jobs are known by their payloads. */
async function play(store, clock, steps) {
  const jobs = new JobQueue({ store, clock });
  const backend = store.withClock(clock);
  const [ids, held, seen] = [[], [], []];
  const turn = (request) => backend.exchange({ ...TURN, names: ["a", "b"], wanted: 0, ...request });
  const acts = {
    async enqueue({ name, extra, ...options }, number) {
      const { id, created } = await jobs.enqueue(name, number, { ...options, ...extra });
      if (created) ids.push(id);
      return created;
    },
    async claim({ wanted, queues }, number) {
      // No two leases end together, and a look ahead finds what further round trips would.
      const { claimed } = await turn({
        wanted,
        queues,
        leaseMs: 1100 + number,
        lookAhead: 1000,
        takeSuspect: false,
      });
      held.push(...claimed);
      return claimed.map(({ payload, attempts, exclusive }) => [payload, attempts, exclusive]);
    },
    async end({ at, result }) {
      const [job] = held.splice(at % held.length, 1);
      const delayMs = result === "retried" || result === "snoozed" ? 400 : undefined;
      return job &&
        (await turn({ outcomes: [{ id: job.id, lease: job.lease, result, delayMs }] })).honoured
          .length;
    },
    wait: ({ ms }) => clock.advance(ms),
    pause: ({ queue, paused }) => jobs[paused ? "pause" : "resume"](queue),
    limit: ({ name, ...limits }) => jobs.setLimits(name, limits),
    tend: ({ at, how }) => jobs[how](ids[at % ids.length] ?? "0").catch(({ code }) => code),
  };
  for (const [number, { kind, ...step }] of steps.entries()) {
    seen.push(await acts[kind](step, number));
  }
  const { items } = await jobs.list({ size: 1000 });
  return { seen, jobs: items.map(({ id: _, ...job }) => job), stats: await jobs.stats() };
}

onEngines(["sqlite", "pglite"], (it) => {
  for (const [name, body] of Object.entries(TIMED)) {
    it(name, ({ db }) => body(sqlJobs(db), new SimulatedClock({ start })));
  }

  it("any history ends as it does in memory", async ({ db }) => {
    await queueOn(sqlJobs(db));
    async function agree(steps) {
      const tables = ["jobs", "job_pauses", "job_limits", "job_starts"];
      await db.batch(tables.map((table) => `delete from keelson_${table}`));
      const clock = new SimulatedClock({ start });
      const wanted = await play(memoryJobs({ clock }), clock, steps);
      assertEquals(await play(sqlJobs(db), new SimulatedClock({ start }), steps), wanted);
    }
    const history = fc.array(STEP, { minLength: 10, maxLength: 80, size: "max" });
    await fc.assert(fc.asyncProperty(history, agree), { seed: 1, numRuns: 25 });
  });
});
