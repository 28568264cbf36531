import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { parse } from "yaml";
import { SimulatedClock } from "../../src/core/mod.ts";
import { defineModule, formatModuleReport, runModules } from "../../src/load/mod.ts";
import { warned } from "./support.ts";

function setUp() {
  const clock = new SimulatedClock();
  const calls = [];
  const module = (name, more) =>
    defineModule({
      name,
      start: () => calls.push(`start ${name}`),
      stop: () => calls.push(`stop ${name}`),
      ...more,
    });
  const run = (modules, flags) => clock.run(runModules(modules, { duration: "1m", flags, clock }));
  return { clock, calls, module, run };
}

test("operations run at their rates, with typed arguments, and report in YAML", async () => {
  const { clock, calls, module, run } = setUp();
  const shop = module("shop", {
    args: { delay: { type: "uint", required: true } },
    operations: {
      buy: {
        rate: 60,
        run: ({ args, iteration }) => iteration % 4 ? clock.sleep(args.delay) : null.x,
      },
      browse: { rate: 60, run() {} },
    },
  });
  const flags = { "shop.delay": "250", "shop.op.buy.rate": "120", "shop.op.browse.disable": true };
  const { modules, duration } = parse(
    formatModuleReport(await run([shop, module("quiet")], flags)),
  );
  const { executions, ok, nok, timing } = modules.shop.operation.buy;
  assertEquals([executions, ok, nok, timing.average, duration], [120, 90, 30, "250ms", "1m0s"]);
  assertEquals(Object.keys(modules.shop.operation), ["buy"]);
  assertEquals(calls, ["start shop", "start quiet", "stop quiet", "stop shop"]);
  await assertRejects(() => run([shop], {}), Error, "shop.delay");
  await assertRejects(() => run([shop], { "shop.delay": "-1" }), Error, "shop.delay");
  await assertRejects(() => run([shop], { ...flags, "shop.op.buy.rate": 0 }), RangeError, "is 0");
});

test("a module without operations makes its own traffic until the time is up", async () => {
  const { clock, module, run } = setUp();
  let ticks = 0;
  function start({ signal }) {
    const timer = clock.every("7s", () => ticks++);
    signal.addEventListener("abort", () => timer.cancel());
  }
  assertEquals([(await run([module("own", { start })])).passed, ticks], [true, 8]);
});

test("a module that fails to start stops those before it", async () => {
  const { calls, module, run } = setUp();
  const broken = module("broken", { start: () => Promise.reject(new Error("no login")) });
  await assertRejects(() => run([module("first"), broken, module("last")]), Error, "no login");
  assertEquals(calls, ["start first", "stop first"]);
  for (const name of ["Shop", "arbiter"]) assertThrows(() => module(name), TypeError, name);
});

test("a loop in start ends with the duration, alone or beside operations", async () => {
  for (
    const [others, ticks, warnings] of [[[], 61, []], [
      [{ name: "b", operations: { c: { rate: 1, run() {} } } }],
      65,
      ["still_starting"],
    ]]
  ) {
    const { clock, calls, module, run } = setUp();
    let count = 0;
    const start = async ({ signal }) => {
      for (await clock.sleep(1);; count++) await clock.sleep(count ? "1s" : 50, { signal });
    };
    const report = await run([module("own", { start }), ...others]);
    assertEquals([report.passed, count, calls, warned(report)], [
      true,
      ticks,
      ["stop own"],
      warnings,
    ]);
  }
});

test("a loop in start that fails ends the run", async () => {
  const { clock, module, run } = setUp();
  const start = ({ signal }) => clock.sleep("9s", { signal }).then(() => null.x);
  await assertRejects(() => run([module("own", { start })]), Error, "own failed in start");
  assertEquals(clock.monotonic(), 9000);
});

test("a slow set-up that has no use for the signal is waited for", async () => {
  const { clock, module, run } = setUp();
  const times = [];
  const operations = { c: { rate: 1, run: () => void times.push(clock.monotonic()) } };
  await run([module("seed", { start: () => clock.sleep("2m") }), module("b", { operations })]);
  assertEquals(times, [120_000]);
});
