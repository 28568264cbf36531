import { test } from "node:test";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertRejects,
  assertThrows,
} from "@std/assert";
import { Simulation, ViolationError } from "../../src/sim/mod.ts";
import { warehouse } from "./scenarios.ts";

const simulate = (operations, options) =>
  new Simulation({ setup: () => ({ n: 0 }), operations, ...options });
const violationOf = (simulation, options = { seed: 1 }) =>
  assertRejects(() => simulation.run(options), ViolationError);
const names = ({ history }) => history.map(({ operation }) => operation);

test("operations are chosen by weight, and only when they are possible", async () => {
  const { operations, steps } = await simulate({
    rare: () => {},
    common: { weight: 3, run() {} },
    off: { weight: 0, run() {} },
    barred: { weight: 9, when: () => false, run() {} },
  }).run({ seed: 1, steps: 4000 });
  assertAlmostEquals(operations.common, 3000, 110);
  assertEquals([steps, operations.rare + operations.common, operations.off, operations.barred], [
    4000,
    4000,
    0,
    0,
  ]);
});

test("a seed repeats its run, and another seed does not", async () => {
  const simulation = simulate({
    wait: (_, { clock, random }) => clock.sleep(random.int(0, 3_600_000)),
  });
  const first = await simulation.run();
  assertEquals(await simulation.run({ seed: first.seed, checkDeterminism: true }), first);
  assertNotEquals((await simulation.run({ seed: 1 })).digest, first.digest);
  assertAlmostEquals(first.elapsedMs, 100 * 3_600_000, 30 * 3_600_000);
  assertEquals(first.draws, 400);
});

test("setup, invariants, steps, finish and teardown run in order, and may use the clock", async () => {
  const log = [];
  const note = (name) => async (_, sim) => {
    await sim.clock.advance("1s");
    log.push(`${name} ${sim.step} ${new Date(sim.clock.now()).toISOString().slice(0, 19)}`);
  };
  await simulate({ work: note("work") }, {
    start: new Date("2030-05-01"),
    steps: 1,
    invariants: { check: note("check") },
    finish: note("finish"),
    teardown: note("teardown"),
  }).run();
  const order = ["check 0", "work 1", "check 1", "finish 1", "teardown 1"];
  assertEquals(log, order.map((name, at) => `${name} 2030-05-01T00:00:0${at + 1}`));
});

test("every failing seed shrinks to the fewest steps, and its token replays them", async () => {
  for (let seed = 1; seed <= 10; seed++) {
    const found = await violationOf(warehouse, { seed, steps: 5000 });
    assertEquals(names(found).toSorted(), ["order", "order", "order", "put on hold", "ship"]);
    assertEquals([found.seed, found.source, found.reproducible], [
      seed,
      'invariant "nothing is lost"',
      true,
    ]);
    assertEquals([found.step, found.history.at(-1).step], [
      found.originalSteps,
      found.originalSteps,
    ]);
    const [, token] = /\nReplay: simulation\.replay\("(.*)"\)$/.exec(found.message);
    const again = await assertRejects(() => warehouse.replay(token), ViolationError);
    assertEquals([again.history, again.draws, again.replay], [found.history, found.draws, token]);
  }
});

test("a step draws the same after the steps before it are taken away", async () => {
  const found = await violationOf(simulate({
    roll: (_, { random, assert }) => assert(random.int(1, 300) !== 7, "a seven"),
  }, { steps: 5000 }));
  assert(found.originalSteps > 1);
  assertEquals(found.history, [{ step: found.originalSteps, operation: "roll" }]);
});

test("shrinking removes pairs, keeps to the same failure, and stays in its budget", async () => {
  const doors = {
    toggle: (world) => void (world.n ^= 1),
    walk: { weight: 0.1, run: (world) => world.n === 0 ? JSON.parse("{") : undefined },
  };
  const pairs = await violationOf(simulate(doors), { seed: 3 });
  assert(pairs.originalSteps > 2);
  assertEquals([names(pairs), pairs.cause.name], [["walk"], "SyntaxError"]);

  const needsSetUp = simulate({
    prepare: { weight: 1e9, when: ({ n }) => n === 0, run: (world) => void world.n++ },
    use: (world, sim) => world.n === 0 ? null.crash : sim.fail("the real bug"),
  });
  assertEquals(names(await violationOf(needsSetUp)), ["prepare", "use"]);

  let runs = 0;
  const setup = () => ({ n: 0, run: runs++ });
  const long = simulate({ add: (world) => world.n++ }, {
    setup,
    maxShrinkRuns: 5,
    invariants: { small: ({ n }) => n < 150 },
  });
  const unshrunk = await violationOf(long);
  assertEquals([runs, unshrunk.replay, unshrunk.history.length], [7, "v1:1:200", 150]);
  assertMatch(unshrunk.message, /… 130 earlier\n {2}131\. add/);
});

test("an assertion fails the run even when the code under test swallows it", async () => {
  const found = await violationOf(simulate({
    "it's (odd), @ é"(_, { fail }) {
      try {
        fail("swallowed");
      } catch { /* As an error handler would. */ }
    },
  }));
  assertEquals([found.cause.code, found.cause.message], ["ASSERTION_FAILED", "swallowed"]);
  assertMatch(found.replay, /^v1:1:[\w%]+@1$/);
});

test("each kind of failure names its place, and the world is still torn down", async () => {
  const boom = () => {
    throw new Error("boom");
  };
  const cases = [
    [{ ok() {} }, { setup: boom }, /^setup failed: boom/],
    [{ ok() {} }, { finish: () => false }, /^finish failed: it is false/],
    [{ ok() {} }, { teardown: boom }, /^teardown failed: boom/],
    [{ ok() {} }, { invariants: { early: boom } }, /^invariant "early" failed: boom/],
    [
      { late: (_, { clock }) => clock.after(1, boom) && clock.sleep(2) },
      {},
      /^operation "late" failed: boom/,
    ],
    [{ hang: () => new Promise(() => {}) }, {}, /^operation "hang" failed: .*deadlock/],
    [{ nap: (_, { clock }) => clock.sleep("2d") }, {}, /did not finish in 1d/],
    [
      { once: { when: ({ n }) => n === 0, run: (world) => world.n++ } },
      {},
      /No operation is possible at step 2/,
    ],
  ];
  for (const [operations, options, message] of cases) {
    let open = 0;
    const counted = { setup: () => ({ n: 0, id: open++ }), teardown: () => open-- };
    const simulation = simulate(operations, { ...counted, steps: 3, ...options });
    const found = await violationOf(simulation);
    assertMatch(found.message, message);
    assert(found.reproducible, found.message);
    assertMatch((await assertRejects(() => simulation.replay(found.replay))).message, message);
    if (!options.teardown) assertEquals(open, 0);
  }
});

test("concurrent steps show a lost update that steps in turn do not", async () => {
  const operations = {
    async add(world, { clock, random }) {
      const seen = world.n;
      await clock.sleep(random.int(1, 10));
      world.n = seen + 1;
      world.added = (world.added ?? 0) + 1;
    },
    idle: { weight: 8, run() {} },
  };
  const invariants = { counted: ({ n, added = 0 }) => n === added };
  await simulate(operations, { invariants }).sweep({ seeds: 3 });
  const found = await violationOf(simulate(operations, { invariants, maxConcurrency: 3 }));
  assertEquals(names(found), ["add", "add"]);
});

test("a second run shows chance that does not come from the seed", async () => {
  const leaks = [
    [(_, sim) => sim.step === 3 ? Math.random() : 0, "at step 3 (leak)"],
    [(_, sim) => sim.clock.sleep(Math.random()), "at step 1 (leak)"],
    [(_, sim) => sim.observe(crypto.randomUUID()), "at step 1 (leak)"],
    [(world) => void (world.n = Math.random()), "in their final state"],
  ];
  for (const [leak, place] of leaks) {
    const simulation = simulate({ leak }, { steps: 5 });
    const error = await assertRejects(
      () => simulation.sweep({ checkDeterminism: true }),
      Error,
      place,
    );
    assertEquals(error.code, "NOT_DETERMINISTIC");
  }
  let calls = 0;
  const flaky = await violationOf(
    simulate({ flake: (_, sim) => sim.assert(++calls !== 4, "once") }),
  );
  assertEquals([flaky.reproducible, flaky.replay], [false, "v1:1:200"]);
  assertMatch(flaky.message, /did not fail alike/);
});

test("a sweep reports each seed, stops at the first failure, and can be aborted", async () => {
  const simulation = simulate({ check: (_, sim) => sim.assert(sim.seed !== 4, "four") }, {
    steps: 2,
  });
  assertEquals((await simulation.sweep({ seeds: [9, -2] })).map(({ seed }) => seed), [9, -2]);
  assertEquals((await assertRejects(() => simulation.sweep(), ViolationError)).seed, 4);

  const stop = new AbortController();
  let steps = 0;
  const stopping = simulate({ count: () => ++steps === 3 && stop.abort(new Error("enough")) });
  await assertRejects(() => stopping.sweep({ signal: stop.signal }), Error, "enough");
  assertEquals(steps, 3);
});

test("mistakes in the options are refused by name", async () => {
  const ok = { ok() {} };
  assertThrows(() => simulate({}), RangeError, "at least one");
  assertThrows(() => simulate([() => {}]), TypeError, "operations must be");
  assertThrows(() => simulate({ a: { weight: -1, run() {} } }), RangeError, "operations.a.weight");
  assertThrows(() => simulate({ a: { weight: 1 } }), TypeError, "operations.a.run");
  assertThrows(() => simulate(ok, { invariant: {} }), TypeError, 'no option "invariant"');
  assertThrows(() => simulate(ok, { network: { dropRate: 2 } }), RangeError, "dropRate");
  assertThrows(() => simulate(ok, { injector: { slowMax: "soon" } }), RangeError, "slowMax");
  await assertRejects(() => simulate(ok).run({ seed: 1.5 }), RangeError, "seed");
  await assertRejects(() => simulate(ok).sweep({ seeds: [] }), RangeError, "seeds");
  await assertRejects(() => simulate(ok).sweep({ seeds: [undefined] }), TypeError, "seed");
});
