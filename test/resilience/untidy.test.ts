// Work, hooks and predicates that throw, are async, or ignore their signal.
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import {
  bulkhead,
  circuitBreaker,
  compose,
  fallback,
  FatalError,
  isFatal,
  rateLimiter,
  retry,
  timeout,
} from "../../src/resilience/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { abortAfter, boom, ending, fail } from "./helpers.ts";

const never = () => new Promise(() => {});

test("in the recommended order an open circuit reaches the fallback without waiting", async () => {
  const clock = new SimulatedClock();
  const policy = compose(
    fallback((error) => error.code),
    retry({ clock }),
    circuitBreaker({ failures: 1, clock }),
    rateLimiter({ rate: 1, per: "1m", clock }),
  );
  await clock.run(policy.run(fail));
  const startMs = clock.monotonic();
  assertEquals([await clock.run(policy.run(fail)), clock.monotonic()], ["CIRCUIT_OPEN", startMs]);
});

test("a retryIf that accepts an open circuit waits for it", async () => {
  const clock = new SimulatedClock();
  const circuit = circuitBreaker({ failures: 1, clock });
  await ending(circuit.run(fail));
  const policy = compose(retry({ retryIf: () => true, clock }), circuit);
  assertEquals(await clock.run(policy.run(() => clock.monotonic())), 30_000);
});

test("while a probe is out, others are told to come back in a second", async () => {
  const clock = new SimulatedClock();
  const circuit = circuitBreaker({ failures: 1, clock });
  await ending(circuit.run(fail));
  await clock.advance("30s");
  circuit.run(never);
  assertEquals((await assertRejects(() => circuit.run(never))).retryAfterMs, 1000);
});

const NESTINGS = {
  "composed": (slots, deadline) => compose(slots, deadline),
  "with a fallback between": (slots, deadline) => compose(slots, fallback(() => 0), deadline),
  "with another bulkhead between": (slots, deadline) => compose(slots, bulkhead(), deadline),
  "nested by hand": (slots, deadline) => ({
    run: (work, options) => slots.run((context) => deadline.run(work, context), options),
  }),
};

for (const [name, nest] of Object.entries(NESTINGS)) {
  test(`work that outlives its timeout or its caller keeps its slot: ${name}`, async () => {
    const clock = new SimulatedClock();
    const slots = bulkhead({ maxConcurrency: 2, maxQueue: 20, clock });
    const policy = nest(slots, timeout(10, { clock }));
    let running = 0, most = 0;
    async function work() {
      most = Math.max(most, ++running);
      await clock.sleep(1000);
      running--;
    }
    const calls = Array.from(
      { length: 20 },
      (_, at) => ending(policy.run(work, at === 0 ? { signal: abortAfter(clock, 5) } : {})),
    );
    await clock.run(calls[1]);
    assertEquals([clock.monotonic(), slots.running], [10, 2]);
    await clock.advance("1m");
    assertEquals([most, slots.running, slots.waiting], [2, 0, 0]);
  });
}

test("work that hits its own deadline is retried, opens the circuit and falls back", async () => {
  const clock = new SimulatedClock();
  const circuit = circuitBreaker({ failures: 3, clock });
  const policy = compose(fallback((error) => error.attempts), retry({ clock }), circuit);
  const attempts = await clock.run(policy.run(() => AbortSignal.abort().throwIfAborted()));
  assertEquals([attempts, circuit.state], [3, "open"]);
});

test("a cancellation reaches what the work returned under a timeout", async () => {
  const caller = new AbortController();
  const signal = await timeout("5s").run(({ signal }) => signal, { signal: caller.signal });
  caller.abort(boom);
  assertEquals(signal.reason, boom);
});

test("async predicates are obeyed", async () => {
  const clock = new SimulatedClock();
  for (const answer of [true, false]) {
    const ask = () => Promise.resolve(answer);
    const circuit = circuitBreaker({ failures: 1, isFailure: ask });
    await ending(circuit.run(fail));
    assertEquals([
      (await clock.run(retry({ retryIf: ask, clock }).outcome(fail))).attempts,
      await ending(fallback(() => "cached", { when: ask }).run(fail)),
      circuit.state,
    ], answer ? [3, "cached", "open"] : [1, "boom", "closed"]);
  }
});

test("a predicate that throws rejects the call, with the work's error as the cause", async () => {
  const careless = (error) => error.response.status >= 500;
  for (const policy of [retry({ retryIf: careless }), fallback(() => 0, { when: careless })]) {
    assertEquals((await assertRejects(() => policy.run(fail), TypeError)).cause, boom);
  }
});

test("an isFailure that throws is logged, and the call counts as a failure", async () => {
  for (const isFailure of [() => JSON.parse("{"), () => Promise.reject(new Error("no"))]) {
    const logger = recordingLogger();
    const circuit = circuitBreaker({ failures: 1, isFailure, logger });
    assertEquals([await ending(circuit.run(fail)), circuit.state], ["boom", "open"]);
    assertEquals(logger.lines[0].message, "isFailure failed");
  }
});

test("a cancellation does not wait for a hook or a predicate", async () => {
  const clock = new SimulatedClock();
  for (
    const policy of [
      retry({ retryIf: never, clock }),
      retry({ onRetry: never, delay: 1, clock }),
      fallback(() => 0, { when: never }),
      circuitBreaker({ isFailure: never }),
    ]
  ) {
    const startMs = clock.monotonic();
    await clock.run(assertRejects(() => policy.run(fail, { signal: abortAfter(clock, 5) })));
    assertEquals([clock.monotonic() - startMs, clock.pending], [5, 0]);
  }
});

test("the next attempt waits for onRetry, but not for ever", async () => {
  for (const [hookMs, expectedMs] of [[20, 100], [500, 500], [1e9, 60_100]]) {
    const clock = new SimulatedClock();
    const policy = retry({ onRetry: () => clock.sleep(hookMs), clock });
    const work = ({ attempt }) => attempt === 1 ? fail() : clock.monotonic();
    assertEquals(await clock.run(policy.run(work)), expectedMs);
  }
});

test("a logger that throws, or lacks a method, changes nothing", async () => {
  const clock = new SimulatedClock();
  for (const logger of [{ warn: () => JSON.parse("{"), error: fail }, { debug() {} }]) {
    const policy = compose(
      retry({ onRetry: fail, logger, clock }),
      circuitBreaker({ failures: 3, logger, clock }),
    );
    assertEquals((await clock.run(assertRejects(() => policy.run(fail)))).cause, boom);
  }
});

test("a FatalError among the causes stops a retry, and a circle of causes is no trouble", async () => {
  const wrapped = new Error("a", { cause: new Error("b", { cause: new FatalError("declined") }) });
  assertEquals((await retry().outcome(() => Promise.reject(wrapped))).error, wrapped);
  const circle = new Error("c");
  assertEquals(isFatal(circle.cause = circle), false);
});

test("a circuit that a FatalError opened is not itself fatal", async () => {
  const circuit = circuitBreaker({ failures: 1 });
  await ending(circuit.run(() => Promise.reject(new FatalError("declined"))));
  assertEquals(isFatal(await assertRejects(() => circuit.run(never))), false);
});

test("attempts may be Infinity", async () => {
  const clock = new SimulatedClock();
  const work = ({ attempt }) => attempt < 200 ? fail() : attempt;
  assertEquals(await clock.run(retry({ attempts: Infinity, clock }).run(work)), 200);
});
