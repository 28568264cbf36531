import { test } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import { failure, Random, SimulatedClock, success } from "../../src/core/mod.ts";
import {
  backoff,
  FatalError,
  retry,
  RetryExhaustedError,
  tryAgain,
} from "../../src/resilience/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { fc } from "../support/property.ts";
import { abortAfter, boom, ending, fail } from "./helpers.ts";

test("attempts counts calls, waits grow by the factor, and none follows the last call", async () => {
  const clock = new SimulatedClock();
  const calls = [];
  const run = retry({ attempts: 4, delay: "100ms", factor: 2, clock }).run(({ attempt }) => {
    calls.push([attempt, clock.monotonic()]);
    throw boom;
  });
  const error = await assertRejects(() => clock.run(run), RetryExhaustedError, "4 attempts: boom");
  assertEquals(calls, [[1, 0], [2, 100], [3, 300], [4, 700]]);
  assertEquals([error.cause, error.attempts, clock.monotonic()], [boom, 4, 700]);
});

test("a fatal error, or one that retryIf refuses, comes back unchanged at once", async () => {
  const fatal = new FatalError("bad request", { cause: boom });
  const first = await retry().outcome(() => Promise.reject(fatal));
  const second = await retry({ retryIf: (error) => error !== boom }).outcome(fail);
  assert(first.error === fatal && second.error === boom);
  assertEquals([first.attempts, second.attempts, first.retried], [1, 1, false]);
});

test("outcome reports attempts, latency and the last error, and logs each retry", async () => {
  const clock = new SimulatedClock();
  const logger = recordingLogger();
  const policy = retry({ attempts: 3, delay: 10, clock, logger });
  assertEquals(await clock.run(policy.outcome(({ attempt }) => attempt < 3 ? fail() : "done")), {
    ok: true,
    value: "done",
    attempts: 3,
    retried: true,
    latencyMs: 30,
    lastError: boom,
  });
  await clock.run(policy.outcome(fail));
  assertEquals(logger.lines.map(({ level }) => level), ["warn", "warn", "warn", "warn", "error"]);
  assertEquals(logger.lines[1].fields, { error: boom, attempt: 2, delayMs: 20 });
});

test("explicit obeys success, failure and tryAgain, and stops at a throw", async () => {
  const clock = new SimulatedClock();
  const policy = retry({ attempts: 5, delay: 1, clock });
  const play = (...steps) => clock.run(policy.explicit(({ attempt }) => steps[attempt - 1]()));
  const passed = await play(() => tryAgain(new FatalError("not here"), "2s"), () => success(7));
  assertEquals([passed.value, passed.attempts, passed.latencyMs], [7, 2, 2000]);
  const stopped = await play(() => tryAgain("x"), () => failure(boom));
  assertEquals([stopped.error, stopped.attempts], [boom, 2]);
  assertEquals((await play(() => tryAgain("x"), fail)).attempts, 2);
  assertInstanceOf((await play(() => "no verdict")).error, TypeError);
});

test("a server's delay is the least wait, and one past maxDelay ends the retry at once", async () => {
  const clock = new SimulatedClock();
  const policy = retry({ attempts: 2, delay: 50, maxDelay: "10s", clock });
  const asking = (retryAfterMs) =>
    clock.run(policy.outcome(() => Promise.reject(Object.assign(new Error(), { retryAfterMs }))));
  for (const [asked, waited] of [[3000, 3000], [10, 50], [NaN, 50], [10_000, 10_000]]) {
    assertEquals((await asking(asked)).latencyMs, waited);
  }
  const { error, attempts, latencyMs } = await asking(10_001);
  assertEquals([error.code, error.retryAfterMs, attempts, latencyMs], [
    "RETRY_EXHAUSTED",
    10_001,
    1,
    0,
  ]);
});

test("cancelling ends the wait, keeps the last error, and beforehand means no call", async () => {
  const clock = new SimulatedClock();
  const policy = retry({ delay: "1m", clock });
  const signal = abortAfter(clock, 5);
  const { error, lastError, latencyMs } = await clock.run(policy.outcome(fail, { signal }));
  assertEquals([error, lastError, latencyMs, clock.pending], [signal.reason, boom, 5, 0]);
  assertEquals((await policy.outcome(fail, { signal })).attempts, 0);
  assertEquals(await ending(policy.run(() => "called", { signal })), "cancelled");
});

test("a hook that throws or rejects does not end the retry", async () => {
  for (const onRetry of [fail, () => JSON.parse("{")]) {
    const clock = new SimulatedClock();
    const run = retry({ onRetry, clock }).run(({ attempt }) => attempt < 3 ? fail() : attempt);
    assertEquals(await clock.run(run), 3);
  }
});

test("jitter stays in its band, under the ceiling, and repeats for a seed", () => {
  const fraction = fc.double({ min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(fc.nat(), fraction, fc.integer({ min: 1, max: 5000 }), (seed, jitter, n) => {
      const draw = () => backoff({ jitter, maxDelay: "5s", random: new Random(seed) }).delayMs(n);
      const plain = Math.min(100 * 2 ** (n - 1), 5000);
      assert(draw() >= plain * (1 - jitter) && draw() <= Math.min(5000, plain * (1 + jitter)));
      assertEquals(draw(), draw());
    }),
  );
  const atCeiling = backoff({ jitter: 0.5, random: new Random(1) });
  assertEquals(new Set(Array.from({ length: 50 }, () => atCeiling.delayMs(99))).size, 50);
});

test("the default ceiling never cuts a long first delay", () => {
  assertEquals(backoff().delayMs(50), 60_000);
  assertEquals([1, 2, 50].map(backoff({ delay: "5m" }).delayMs), [300_000, 600_000, 9_600_000]);
  assertEquals(backoff({ delay: 0 }).delayMs(5000), 0);
});

test("bad options are refused by name", () => {
  assertThrows(() => retry({ attempts: 0 }), RangeError, "attempts must be at least 1, got 0");
  assertThrows(() => retry({ factor: 0.5 }), RangeError, "factor");
  assertThrows(() => retry({ jitter: 2 }), RangeError, "jitter");
  assertThrows(() => retry({ delay: "soon" }), RangeError, "delay");
  assertThrows(() => retry({ maxTries: 3 }), TypeError, 'retry has no option "maxTries"');
});
