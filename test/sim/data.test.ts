import { test } from "node:test";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertNotEquals,
  assertThrows,
} from "@std/assert";
import { attempt, Random, SimulatedClock } from "../../src/core/mod.ts";
import { Histogram } from "../../src/histogram/mod.ts";
import { InjectedError } from "../../src/resilience/mod.ts";
import { Digest, Fake, Injector, pickWeighted, Pool } from "../../src/sim/mod.ts";
import { fc } from "../support/property.ts";

const times = (length, make) => Array.from({ length }, make);
const shareOf = (list, matches) => list.filter(matches).length / list.length;
const digestOf = (...values) => new Digest().add(...values).hex();

test("pools agree with sets", () => {
  const changes = fc.array(fc.tuple(fc.constantFrom("add", "delete", "move"), fc.nat(8)), {
    size: "medium",
  });
  fc.assert(fc.property(changes, (changes) => {
    const [pool, other, model, moved] = [new Pool(), new Pool(), new Set(), new Set()];
    for (const [change, value] of changes) {
      if (change === "add") pool.add(value), model.add(value);
      else if (change === "delete") assertEquals(pool.delete(value), model.delete(value));
      else assertEquals(pool.move(value, other), model.delete(value) && !!moved.add(value));
      assertEquals([pool.size, pool.has(value)], [model.size, model.has(value)]);
      if (pool.size > 0) assert(model.has(pool.pick(new Random(value))));
    }
    assertEquals([[...pool].sort(), [...other].sort()], [[...model].sort(), [...moved].sort()]);
  }));
  for (const unset of [undefined, null, NaN, ""]) assertThrows(() => new Pool([unset]), TypeError);
  assertThrows(() => new Pool().pick(new Random(1)), RangeError, "empty pool");
});

test("a fifth of picks are ghosts, and all of them from an empty pool", () => {
  const random = new Random(1);
  const pool = new Pool([1, 2]);
  const picks = times(5000, () => pool.pickOrGhost(random));
  assertAlmostEquals(shareOf(picks, (id) => id >= 1e9), 0.2, 0.02);
  assertAlmostEquals(shareOf(picks, (id) => id === 2), 0.4, 0.03);
  assertMatch(new Pool().pickOrGhost(random, { rate: 0, ghost: (id) => `u${id}` }), /^u\d{10}$/);
  assertThrows(
    () => pool.pickOrGhost(random, { rate: 1, ghost: () => 1 }),
    RangeError,
    "not in the pool",
  );
});

test("weighted picks follow their weights", () => {
  const random = new Random(1);
  const picks = times(5000, () => pickWeighted(random, ["a", "b", "c", "d"], [0, 1, 4, 0]));
  assertEquals([...new Set(picks)].sort(), ["b", "c"]);
  assertAlmostEquals(shareOf(picks, (item) => item === "c"), 0.8, 0.02);
  for (const weights of [[0], [-1], [NaN], [1, 1]]) {
    assertThrows(() => pickWeighted(random, ["a"], weights), RangeError, "weight");
  }
});

test("fake data is valid whatever the seed and the words given", () => {
  fc.assert(
    fc.property(
      fc.integer(),
      fc.string({ unit: "grapheme", maxLength: 90, size: "max" }),
      (seed, text) => {
        const fake = new Fake(new Random(seed));
        assertMatch(
          fake.email(text),
          /^[a-z]+\d+@([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)?example\.com$/,
        );
        assertMatch(fake.slug(text), /^[a-z0-9]+(-[a-z0-9]+)+$/);
        assertMatch(fake.name(), /^\p{Lu}\p{Ll}+ \p{Lu}\p{Ll}+$/u);
        assertMatch(fake.title("report"), /^[A-Z][a-z]+ [a-z]+ report$/);
      },
    ),
  );
  const fake = new Fake(new Random(1)).add("roles", ["admin", "viewer"]);
  assertEquals([...new Set(times(50, () => fake.from("roles")))].sort(), ["admin", "viewer"]);
  assertEquals([...new Set(times(50, () => fake.amountCents(2)))].sort(), [1, 2]);
  assertEquals(new Set(times(3000, () => fake.percent())).size, 101);
  assertEquals([fake.has("roles"), fake.has("rules")], [true, false]);
  assertThrows(() => fake.from("rules"), RangeError, '"rules"');
  assertThrows(() => fake.add("none", []), TypeError, "at least one");
});

test("the injector fails and stalls at its rates, until it is turned off", async () => {
  const clock = new SimulatedClock();
  const injector = new Injector({
    clock,
    random: new Random(1),
    errorRate: 0.3,
    slowRate: 0.5,
    slowMax: 100,
  });
  const results = times(4000, () => attempt(() => injector.maybeError("full", "gone")));
  const thrown = (await Promise.all(results)).map(({ error }) => error);
  for (const error of ["full", "gone"]) {
    assertAlmostEquals(shareOf(thrown, (one) => one === error), 0.15, 0.02);
  }
  const waits = await clock.run(
    Promise.all(times(2000, () => injector.maybeSlow().then(() => clock.monotonic()))),
  );
  assertAlmostEquals(shareOf(waits, (ms) => ms > 0), 0.5, 0.04);
  assert(clock.monotonic() > 99 && clock.monotonic() < 100);

  const always = new Injector({ clock, errorRate: 1, slowRate: 1 });
  assertThrows(() => always.maybeError(), InjectedError);
  always.enabled = false;
  always.maybeError();
  await always.maybeSlow();
});

test("a digest tells any two values apart, but not the order of keys", () => {
  const histogram = new Histogram();
  histogram.record(3);
  const distinct = [
    [],
    [undefined],
    [null],
    [0],
    [1],
    [NaN],
    ["1"],
    [1n],
    [true],
    [false],
    [""],
    ["a", "b"],
    ["ab"],
    ["b", "a"],
    [[]],
    [[[]]],
    [[], []],
    [{}],
    [{ a: undefined }],
    [[1], 2],
    [[1, 2]],
    [new Map([[1, 2]])],
    [new Pool([4])],
    [Uint8Array.of(9)],
    [new Date(7)],
    [histogram],
    [new TypeError("x")],
    [new RangeError("x")],
  ];
  assertEquals(new Set(distinct.map((values) => digestOf(...values))).size, distinct.length);
  assertEquals(new Set(times(50_000, (_, at) => digestOf(at))).size, 50_000);
  assertEquals(digestOf({ a: 1, b: -0 }), digestOf({ b: 0, a: 1 }));
  fc.assert(fc.property(fc.json(), fc.json(), (one, other) => {
    assertEquals(digestOf(JSON.parse(one)), digestOf(JSON.parse(one)));
    if (one !== other) assertNotEquals(digestOf(one), digestOf(other));
  }));
});

test("a digest refuses what it cannot see into", () => {
  const loop = {};
  loop.self = loop;
  assertThrows(() => digestOf(loop), TypeError, "contains itself");
  assertThrows(() => digestOf({ run() {} }), TypeError, "a function");
  assertThrows(() => digestOf(Promise.resolve()), TypeError, "a Promise");
});
