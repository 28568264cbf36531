import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Hono } from "hono";
import { SimulatedClock } from "../../src/core/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { notFound, ok } from "../../src/web/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { answerOf } from "../web/support.ts";

function setUp() {
  const clock = new SimulatedClock();
  const logger = recordingLogger();
  const events = [];
  const onStep = ({ step, durationMs, outcome }) => events.push([step, durationMs, outcome]);
  const after = (ms, value) => ({ signal }) => clock.sleep(ms, { signal }).then(value);
  const request = (steps, init) => new Hono().get("/", steps.handler()).request("/", init);
  const run = (steps, init) => answerOf(clock.run(request(steps, init)));
  return {
    start: flow("f", { clock, logger, onStep }),
    clock,
    logger,
    events,
    after,
    request,
    run,
  };
}

test("parallel steps take as long as the slowest, and each is timed", async () => {
  const { start, clock, events, after, run } = setUp();
  const steps = start
    .enrich("a", after(10, () => 1))
    .parallel({ b: after(300, () => 2), c: after(200, () => 3) })
    .respond(({ state }) => ok(state));
  const startMs = clock.now();
  assertEquals(await run(steps), [200, { a: 1, b: 2, c: 3 }]);
  assertEquals(clock.now() - startMs, 310);
  assertEquals(events, [
    ["a", 10, "passed"],
    ["c", 200, "passed"],
    ["b", 300, "passed"],
    ["respond", 0, "passed"],
  ]);
});

test("the first parallel step to fail or refuse ends the flow, and aborts the rest", async () => {
  const endings = [
    [() => Promise.reject(new Error("down")), 500, "failed", 1],
    [() => notFound(), 404, "stopped", 0],
  ];
  for (const [end, status, outcome, logged] of endings) {
    const { start, events, logger, after, run } = setUp();
    const steps = start.parallel({
      slow: after(5000, () => 1),
      deaf: () => new Promise(() => {}),
      quick: after(10, end),
    });
    assertEquals((await run(steps))[0], status);
    assertEquals(events, [["quick", 10, outcome], ["slow", 10, "failed"]]);
    assertEquals(logger.lines.length, logged);
  }
});

test("a client that leaves gets 503, stops the flow, and is not logged as a fault", async () => {
  const firstSteps = [
    ({ start, after }) => start.enrich("a", after(100, () => 1)),
    ({ start, after }) => start.parallel({ a: after(100, () => 1), b: after(100, () => 1) }),
    ({ start, clock }) => start.enrich("deaf", () => clock.sleep(100)),
  ];
  for (const first of firstSteps) {
    const tools = setUp();
    const client = new AbortController();
    tools.clock.after(50, () => client.abort());
    const steps = first(tools).respond(() => ok("ran on"));
    assertEquals(await tools.run(steps, { signal: client.signal }), [503, {
      error: "request cancelled",
      code: "SERVICE_UNAVAILABLE",
    }]);
    assertEquals(tools.logger.lines, []);
  }
});

test("requests that overlap keep their own state", async () => {
  const clock = new SimulatedClock();
  const steps = flow("f")
    .transform("id", ({ params }) => Number(params.id))
    .step("wait", ({ state }) => clock.sleep(100 - state.id))
    .respondWith("id");
  const app = new Hono().get("/:id", steps.handler());
  const ids = Array.from({ length: 50 }, (_, id) => id);
  const responses = await clock.run(Promise.all(ids.map((id) => app.request(`/${id}`))));
  assertEquals(await Promise.all(responses.map((response) => response.json())), ids);
});

test("a hook that throws is logged and changes nothing", async () => {
  const { logger, request } = setUp();
  const onStep = () => {
    throw new Error("hook");
  };
  const steps = flow("f", { logger, onStep }).respond(() => ok(1));
  assertEquals(await answerOf(request(steps)), [200, 1]);
  assert(logger.lines[0].message.includes("onStep"));
});
