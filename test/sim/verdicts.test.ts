import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { Simulation } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { runProcess, script } from "../support/processes.ts";
import { once, violationOf } from "./support.ts";

const boom = () => {
  throw new RangeError("boom");
};
const quietApp = (handler) =>
  new Hono().get("/", handler).onError((error, c) => c.text("no", error.status ?? 500));
const calling = (handler, options) =>
  once((_, { network }) => network.fetch("http://app.test/").then(({ status }) => status), {
    setup: (sim) => void sim.network.route("app.test", handler),
    ...options,
  });

test("an exception in a handler fails a run with globals, even if hono has caught it", async () => {
  for (const handler of [boom, quietApp(boom)]) {
    const found = await violationOf(calling(handler, { globals: true }).run());
    assertEquals([found.source, found.cause.message], ["the handler of app.test", "boom"]);
  }
});

test("failOnUncaught decides whether it does, and by default it does not without globals", async () => {
  await calling(boom).run();
  await calling(boom, { globals: true, failOnUncaught: false }).run();
  await calling(boom, { failOnUncaught: ({ error }) => error.name !== "RangeError" }).run();
  await violationOf(calling(boom, { failOnUncaught: true }).run(), "boom");
  await violationOf(calling(boom, { failOnUncaught: boom }).run(), "failOnUncaught failed");
});

test("a refusal, and a 500 that comes of a fault, are no failure", async () => {
  const refusing = () => Promise.reject(new HTTPException(404));
  await calling(quietApp(refusing), { globals: true }).run();
  await calling(() => memoryStore().get("a"), { globals: true, storage: { errorRate: 1 } }).run();
});

test("a node's 500 fails the run though its error cannot be seen", async () => {
  const setup = (sim) => sim.node("app.test", () => quietApp(boom).fetch);
  await violationOf(calling(null, { globals: true, setup }).run(), "GET / was answered with a 500");
});

test("an unhandled rejection fails its own run, and another's still ends the process", async () => {
  const { stdout, stderr, code } = await runProcess(script("test/sim/rejections.ts"));
  const failed = "a promise that nobody awaits failed: forgotten";
  assertEquals([stdout.trim().split("\n"), code], [[failed, failed, "passed"], 1]);
  assertStringIncludes(stderr, "forgotten");
});

test("sim.fail in a timer that is due after the last step fails the run", async () => {
  const late = (_, { clock, fail }) =>
    void clock.after("1h", () => clock.after("1h", () => fail("late")));
  assertEquals((await violationOf(once(late).run(), "late")).source, 'operation "step"');
  await once(late, { linger: "90m" }).run();
});

test("another late error counts only where uncaught errors do", async () => {
  const late = (_, { clock }) => void clock.after("1h", boom);
  await once(late).run();
  await violationOf(once(late, { failOnUncaught: true }).run(), "boom");
});

test("a poll does not keep a run going, or change its report", async () => {
  let polls = 0;
  const { elapsedMs } = await once((_, { clock }) => void clock.every("1s", () => polls++)).run();
  assertEquals([elapsedMs, polls], [0, 32]);
});

test("with globals, an invariant that gives 0 or null fails", async () => {
  for (const verdict of [0, null]) {
    const invariants = { some: () => verdict };
    await violationOf(once(() => {}, { globals: true, invariants }).run(), `it is ${verdict}`);
    await once(() => {}, { invariants }).run();
  }
});

test("an async `when` is refused", async () => {
  await violationOf(
    once({ when: () => Promise.resolve(false), run() {} }).run(),
    "must not be async",
  );
});

test("shrinking keeps to the assertion that failed, whatever amounts it names", async () => {
  const found = await violationOf(new Simulation({
    setup: () => ({ orders: 0, payments: 0 }),
    operations: {
      order: { weight: 4, run: (world) => void world.orders++ },
      pay(world, sim) {
        sim.assert(world.orders > 0, "there is no order");
        sim.assert(++world.payments < 3, `paid thrice for ${world.orders} orders`);
      },
    },
  }).run({ seed: 2 }));
  assertEquals([found.cause.message, found.history.length], ["paid thrice for 1 orders", 4]);
});

test("shrinking tells apart two assertions that differ only in a number", async () => {
  const found = await violationOf(new Simulation({
    setup: () => ({ orders: 0, payments: 0 }),
    operations: {
      order: { weight: 4, run: (world) => void world.orders++ },
      pay(world, sim) {
        sim.assert(world.orders > 0, "status 404");
        sim.assert(++world.payments < 3, "status 500");
      },
    },
  }).run({ seed: 2 }));
  assertEquals(found.cause.message, "status 500");
});

const differences = (step, options) =>
  assertRejects(() => once(step, options).run({ checkDeterminism: true }), Error, "Two runs");

test("checkDeterminism names the field of a class instance that differs", async () => {
  class Shop {
    orders = [];
    self = this;
  }
  const setup = () => ({ shop: new Shop() });
  const { message } = await differences(({ shop }) => void shop.orders.push(Math.random()), {
    setup,
  });
  assertStringIncludes(message, "at world.shop.orders[0]");
});

test("checkDeterminism sees what was sent and stored", async () => {
  const setup = ({ network }) => void network.route("a.test", () => new Response());
  const post = (init) => (_, { network }) =>
    network.fetch(`http://a.test/${init().query ?? ""}`, { method: "POST", ...init() });
  const leaks = [
    post(() => ({ query: `?${Math.random()}` })),
    post(() => ({ body: "x".repeat(5000) + Math.random() })),
    post(() => ({ body: new Blob([String(Math.random())]) })),
    post(() => ({ headers: { authorization: String(Math.random()) } })),
    () => memoryStore().set("a", Math.random()),
  ];
  for (const leak of leaks) assertMatch((await differences(leak, { setup })).message, /at step 1/);

  const form = new FormData();
  form.set("a", "its boundary is random, and does not count");
  await once(post(() => ({ body: form })), { setup }).run({ checkDeterminism: true });
});

test("a sweep counts what is sometimes true, and fails if it never is", async () => {
  const counting = once((_, sim) => sim.sometimes(sim.seed === 3, "three"));
  const reports = await counting.sweep({ seeds: 3 });
  assertEquals(reports.map(({ sometimes }) => sometimes.three), [0, 0, 1]);
  const { code } = await assertRejects(() => counting.sweep({ seeds: 2 }), Error, '"three"');
  assertEquals(code, "NEVER_REACHED");
});

test("a declared name fails a sweep that never gets to its call", async () => {
  await assertRejects(
    () => once(() => {}, { sometimes: ["refund"] }).sweep({ seeds: 2 }),
    Error,
    '"refund"',
  );
});

test("a failure prints its requests, values and faults, and hides credentials", async () => {
  const found = await violationOf(
    once(async (store, sim) => {
      const init = {
        method: "POST",
        body: '{"cents":5}',
        headers: { authorization: "Bearer s3cret" },
      };
      await (await sim.network.fetch("http://pay.test/charges", init)).json();
      await store.increment("paid", 5);
      sim.network.configure({ lostReplyRate: 1 });
      await sim.network.fetch("http://pay.test/refunds").catch(() => {});
      sim.observe({ owed: 5 });
      sim.fail("the books differ");
    }, {
      setup({ network }) {
        network.route("pay.test", () => Response.json({ id: 7 }, { status: 201 }));
        return memoryStore();
      },
    }).run({ seed: 1 }),
  );
  assertEquals(found.message.split("\n").slice(3, -1), [
    "Timeline:",
    "   0s  1.  steps  step step",
    '   0s  1.  steps  POST http://pay.test/charges {"cents":5} → 201 {id: 7}',
    '   0s  1.  steps  store increment ["paid", 5] → 5',
    "   0s  1.  steps  GET http://pay.test/refunds → 201 [reply lost]",
    "  30s  1.  steps  note {owed: 5}",
  ]);
  assert(!JSON.stringify(found.timeline).includes("s3cret"));
});
