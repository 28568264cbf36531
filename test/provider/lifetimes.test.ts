import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { ProviderManager, resilient, roundRobin, stateful } from "../../src/provider/mod.ts";
import { FatalError } from "../../src/resilience/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { boom, ending, fail } from "../resilience/helpers.ts";

const execute = (provider) => provider.execute();

function setUp() {
  const clock = new SimulatedClock();
  const events = [];
  const backend = (name, more) => ({
    name,
    stop: () => events.push(`-${name}`),
    execute: () => Promise.resolve(name),
    ...more,
  });
  const managing = (providers, more) => new ProviderManager({ providers, clock, ...more });
  return { clock, events, backend, managing };
}

test("a provider that cannot start is passed over, and tried again after growing pauses", async () => {
  const { clock, backend, managing } = setUp();
  const startedAtMs = [];
  const start = () => startedAtMs.push(clock.monotonic()) < 4 ? fail() : undefined;
  const manager = managing([backend("main", { start }), backend("backup")]);
  const answers = [];
  while (answers.length < 8) {
    answers.push(await manager.run(execute));
    await clock.advance("1s");
  }
  assertEquals([startedAtMs, answers.indexOf("main")], [[0, 1000, 3000, 7000], 7]);
});

test("a slow start holds up the backup only for checkTimeout, and is used once it ends", async () => {
  const { clock, backend, managing } = setUp();
  let starts = 0;
  const start = () => (starts++, clock.sleep("1m"));
  const manager = managing([backend("main", { start }), backend("backup")]);
  assertEquals([await clock.run(manager.run(execute)), clock.monotonic()], ["backup", 5000]);
  await clock.advance("1m");
  assertEquals([await manager.run(execute), starts], ["main", 1]);
});

test("a slow start is waited for when there is no other provider", async () => {
  const { clock, backend, managing } = setUp();
  const manager = managing([backend("main", { start: () => clock.sleep("1m") })]);
  assertEquals(await clock.run(manager.run(execute)), "main");
});

test("a start that outlasts the manager is undone", async () => {
  const { clock, events, backend, managing } = setUp();
  const manager = managing([backend("main", { start: () => clock.sleep("1m") }), backend("b")]);
  await clock.run(manager.run(execute));
  await manager.stop();
  await clock.advance("1m");
  assertEquals(events, ["-b", "-main"]);
});

test("with mustStart any, start() fails only when none starts", async () => {
  const { backend, managing } = setUp();
  const broken = backend("main", { start: fail });
  await managing([broken, backend("backup")], { mustStart: "any" }).start();
  assertEquals(await ending(managing([broken], { mustStart: "any" }).start()), "START_FAILED");
});

for (const change of ["initialize", "remove"]) {
  test(`${change} lets the calls in flight finish, then stops the provider`, async () => {
    const { clock, events, backend, managing } = setUp();
    const slow = () => clock.sleep("1m").then(() => events.push("answered"));
    const manager = managing([backend("old", { execute: slow }), backend("new")]);
    manager.register("old", () => backend("new"));
    manager.run(execute);
    await clock.advance(1);
    await manager[change]("old");
    assertEquals([await manager.run(execute), events], ["new", []]);
    await clock.advance("1m");
    assertEquals(events, ["answered", "-old"]);
  });
}

test("stopping the manager stops a replaced provider whose call never ends", async () => {
  const { clock, events, backend, managing } = setUp();
  const manager = managing([backend("a", { execute: () => new Promise(() => {}) })]);
  manager.run(execute);
  await clock.advance(1);
  await manager.register("a", () => backend("b")).initialize("a");
  await manager.stop();
  assertEquals(events, ["-b", "-a"]);
});

test("roundRobin shares the calls evenly among those that are up, at once or in turn", async () => {
  const { backend, managing } = setUp();
  const providers = [backend("a", { available: () => false }), backend("b"), backend("c")];
  const manager = managing(providers, { selector: roundRobin() });
  const names = await Promise.all(Array.from({ length: 60 }, () => manager.run(execute)));
  assertEquals(names.filter((name) => name === "b").length, 30);
  names.length = 0;
  while (names.length < 60) names.push(await manager.run(execute));
  assertEquals(names.filter((name) => name === "b").length, 30);
});

test("roundRobin still turns when another selector reads it whole", async () => {
  const { backend, managing } = setUp();
  const inTurn = roundRobin();
  const selector = (providers) => Promise.resolve([...inTurn(providers)]);
  const manager = managing([backend("a"), backend("b")], { selector });
  assertEquals([await manager.run(execute), await manager.run(execute)], ["a", "b"]);
});

test("an async failoverIf is obeyed, and a wrapped FatalError ends the call", async () => {
  const { backend, managing } = setUp();
  const run = (error, options) =>
    ending(
      managing([backend("a", { execute: () => Promise.reject(error) }), backend("b")])
        .run(execute, options),
    );
  assertEquals(await run(boom, { failoverIf: () => Promise.resolve(false) }), "boom");
  assertEquals(await run(new Error("unsaved", { cause: new FatalError("no") })), "unsaved");
});

/** Reads a guarded stream whose items come after `gapsMs`, taking `readMs` over each. */
async function read(options, gapsMs, readMs) {
  const clock = new SimulatedClock();
  const provider = resilient({ circuit: { failures: 1 }, clock, ...options })({
    name: "tokens",
    async *stream(_, { signal }) {
      for (const ms of gapsMs) yield await clock.sleep(ms, { signal });
    },
  });
  async function readAll() {
    for await (const _ of provider.stream()) await clock.sleep(readMs);
    return "done";
  }
  return [await clock.run(ending(readAll())), await provider.available()];
}

test("a stream's timeout counts against the circuit only if the provider was slow", async () => {
  assertEquals(await read({ timeout: 100 }, [10, 10, 10, 10], 35), ["TIMEOUT", true]);
  assertEquals(await read({ timeout: 100 }, [35, 35, 35, 35], 10), ["TIMEOUT", false]);
});

test("idleTimeout limits the wait for each item, and not the reader", async () => {
  assertEquals(await read({ idleTimeout: 100 }, [90, 90, 90], 5000), ["done", true]);
  assertEquals(await read({ idleTimeout: 100 }, [110], 0), ["TIMEOUT", false]);
  assertEquals(await read({ idleTimeout: 100 }, [1, 110], 0), ["TIMEOUT", false]);
});

test("under resilient, a call that outlives its timeout keeps its slot", async () => {
  const clock = new SimulatedClock();
  const guarded = resilient({ bulkhead: { maxConcurrency: 1 }, timeout: 10, clock });
  const provider = guarded({ name: "deaf", execute: () => clock.sleep("1m") });
  const call = () => clock.run(ending(provider.execute()));
  assertEquals([await call(), await call()], ["TIMEOUT", "BULKHEAD_FULL"]);
});

function remembering(execute, more) {
  const hooks = { key: () => "k", inject: (input) => input, extract: () => 1 };
  return stateful({ name: "chat", execute }, { store: memoryStore(), ...hooks, ...more });
}

test("stateful's maxWait ends a nested call on one key", async () => {
  const chat = remembering((nested) => nested && chat.execute(false), { maxWait: 1 });
  await assertRejects(() => chat.execute(true), Error, "maxWait");
});

test("stateful awaits key and inject", async () => {
  const hooks = { key: () => Promise.resolve("k"), inject: () => Promise.resolve(7) };
  assertEquals(await remembering((input) => [input], hooks).execute(0), [7]);
});
