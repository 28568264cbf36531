// What the policies say: to a caller who made a mistake, in their errors, and in the log.
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import * as policies from "../../src/resilience/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { boom, ending, fail } from "./helpers.ts";

const { backoff, bulkhead, circuitBreaker, fallback, injectError, rateLimiter, retry, timeout } =
  policies;

/** For each policy, options that it accepts, and values that it refuses. */
const REFUSED = {
  backoff: [{}, { delay: [-1], factor: [0.5], jitter: [-0.1, 1.1], maxDelay: [-1] }],
  retry: [{}, { attempts: [0, 1.5], retryIf: [1], onRetry: [1] }],
  bulkhead: [{}, { maxConcurrency: [0], maxQueue: [-1], maxWait: [0] }],
  circuitBreaker: [{ failureRate: 1 }, {
    failures: [0],
    failureRate: [0, 1.1],
    window: [0],
    minCalls: [0],
    resetAfter: [0],
    probes: [0],
    isFailure: [1],
    onStateChange: [1],
  }],
  tokenBucket: [{ rate: 1 }, { rate: [0], per: [0], burst: [0] }],
  rateLimiter: [{ rate: 1 }, { maxQueue: [-1], maxWait: [-1] }],
  injectError: [{}, { rate: [-0.1, 1.1], status: [99, 600], error: [1] }],
  injectLatency: [{ delay: 1 }, { delay: [-1] }],
  injectJitter: [{ min: 5, max: 5 }, { min: [-1], max: [4, -1] }],
};

for (const [name, [good, bad]] of Object.entries(REFUSED)) {
  test(`${name} refuses each bad option by name`, () => {
    policies[name](good);
    assertThrows(() => policies[name]({ ...good, unknown: 1 }), TypeError, `${name} has no option`);
    for (const [option, values] of Object.entries(bad)) {
      for (const value of values) {
        assertThrows(
          () => policies[name]({ ...good, [option]: value }),
          Error,
          `${option} must be`,
        );
      }
    }
  });
}

test("other mistakes are named too", async () => {
  for (
    const [make, message] of [
      [() => timeout(0), "timeout must be"],
      [() => timeout(1, { unknown: 1 }), "timeout has no option"],
      [() => fallback("cached"), "substitute must be"],
      [() => fallback(fail, { when: 1 }), "when must be"],
      [() => fallback(fail, { unknown: 1 }), "fallback has no option"],
      [() => circuitBreaker({ minCalls: 1 }), "need failureRate"],
      [() => injectError({ status: 500, error: fail }), "not both"],
      [() => backoff().delayMs(0), "attempt must be at least 1"],
      [() => policies.tryAgain(boom, -1), "after must be"],
      [() => policies.tokenBucket({ rate: 1 }).take(undefined, NaN), "nowMs must be"],
      [() => policies.tokenBucket({ rate: 1 }).take(undefined, 0, -1), "weight must be"],
    ]
  ) assertThrows(make, Error, message);
  await assertRejects(() => retry().outcome(1), TypeError, "work must be");
  assertEquals(
    (await retry().explicit(() => {})).error.message,
    "The result must be success(), failure() or tryAgain(), got undefined",
  );
});

test("each error has its name, code and message", () => {
  for (
    const [name, args, code, message] of [
      ["FatalError", ["no"], "FATAL", "no"],
      ["RetryExhaustedError", [2, boom], "RETRY_EXHAUSTED", "Gave up after 2 attempts: boom"],
      [
        "RetryExhaustedError",
        [1, boom, 9],
        "RETRY_EXHAUSTED",
        "Gave up after 1 attempt, as the wait asked for is past maxDelay: boom",
      ],
      ["CircuitOpenError", [1], "CIRCUIT_OPEN", "The circuit is open"],
      ["BulkheadFullError", ["full"], "BULKHEAD_FULL", "full"],
      ["RateLimitedError", [2000], "RATE_LIMITED", "Over the rate limit; try again in 2s"],
      ["InjectedError", [], "INJECTED", "Injected fault"],
      ["InjectedError", [503], "INJECTED", "Injected status 503"],
    ]
  ) {
    const error = new policies[name](...args);
    assertEquals([error.name, error.code, error.message], [name, code, message]);
  }
});

test("a refusal says which limit was reached", async () => {
  const clock = new SimulatedClock();
  const slots = bulkhead({ maxConcurrency: 1, maxQueue: 1, maxWait: "1s", clock });
  const deadline = timeout("2s", { clock });
  const calls = [slots, slots, slots, deadline].map((policy) =>
    policy.run(() => clock.sleep("5s")).catch(({ message }) => message)
  );
  assertEquals(await clock.run(Promise.all(calls)), [
    undefined,
    "No slot came free in 1s",
    "The bulkhead is full: 1 running, 1 waiting",
    "Timed out after 2s",
  ]);
});

const lines = (logger) =>
  logger.lines.map(({ level, message, fields }) => [level, message, fields]);

test("a circuit logs each change of state, and a hook that fails", async () => {
  const logger = recordingLogger();
  const onStateChange = ({ to }) => assert(to === "open");
  const circuit = circuitBreaker({ failures: 1, onStateChange, logger });
  await ending(circuit.run(fail));
  circuit.reset();
  circuit.reset();
  assertEquals(lines(logger).slice(0, 2), [["warn", "circuit open", {
    from: "closed",
    error: boom,
  }], ["info", "circuit closed", { from: "open", error: undefined }]]);
  assertEquals(logger.lines.slice(2).map(({ message }) => message), ["onStateChange failed"]);
});

test("a retry logs its waits, a hook that fails or hangs, and giving up", async () => {
  const [clock, logger] = [new SimulatedClock(), recordingLogger()];
  const onRetry = ({ attempt }) => attempt === 1 ? fail() : new Promise(() => {});
  await clock.run(ending(retry({ onRetry, logger, clock }).run(fail)));
  assertEquals(lines(logger), [
    ["warn", "retrying", { error: boom, attempt: 1, delayMs: 100 }],
    ["error", "onRetry failed", { error: boom }],
    ["warn", "retrying", { error: boom, attempt: 2, delayMs: 200 }],
    ["error", "onRetry did not finish", { attempt: 2 }],
    ["error", "retries exhausted", { attempts: 3, error: boom }],
  ]);
});

test("jitter spreads a wait evenly to both sides", () => {
  const at = (draw) =>
    backoff({ delay: 100, jitter: 0.5, random: { float: () => draw } }).delayMs(1);
  assertEquals([0, 0.5, 1].map(at), [50, 100, 150]);
});

test("a circuit that closes forgets the failures in its window", async () => {
  const circuit = circuitBreaker({ failureRate: 0.5, minCalls: 2, clock: new SimulatedClock() });
  for (const work of [fail, fail]) await ending(circuit.run(work));
  circuit.reset();
  await ending(circuit.run(fail));
  assertEquals(circuit.state, "closed");
});

test("a call behind the line is told the wait for its own tokens and the line's", async () => {
  const clock = new SimulatedClock();
  const limiter = rateLimiter({ rate: 1, burst: 4, maxQueue: 1, clock });
  await limiter.run(() => {}, { weight: 3 });
  limiter.run(() => {}, { weight: 4 });
  const waitOf = async (weight) =>
    (await assertRejects(() => limiter.run(() => {}, { weight }))).retryAfterMs;
  assertEquals([await waitOf(1), await waitOf(2), limiter.tokens, limiter.waiting], [
    4000,
    5000,
    1,
    1,
  ]);
});
