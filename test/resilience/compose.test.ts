import { getEventListeners } from "node:events";
import { test } from "node:test";
import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Random, SimulatedClock, TimeoutError } from "../../src/core/mod.ts";
import {
  bulkhead,
  compose,
  fallback,
  injectError,
  injectJitter,
  injectLatency,
  rateLimiter,
  retry,
  timeout,
} from "../../src/resilience/mod.ts";
import { abortAfter, boom, ending, fail } from "./helpers.ts";

const never = () => new Promise(() => {});

test("a timeout aborts the signal and rejects on time, though the work ignores it", async () => {
  const clock = new SimulatedClock();
  let seen;
  const run = timeout("1s", { clock }).run(({ signal }) => (seen = signal, never()));
  const error = await assertRejects(() => clock.run(run), TimeoutError, "after 1s");
  assertEquals([seen.reason, clock.monotonic()], [error, 1000]);
});

test("a timeout passes on a cancellation, and leaves no timer behind", async () => {
  const clock = new SimulatedClock();
  const policy = timeout("1s", { clock });
  assertEquals(
    await clock.run(ending(policy.run(never, { signal: abortAfter(clock, 5) }))),
    "cancelled",
  );
  assertEquals([await policy.run(() => 1), await ending(policy.run(fail)), clock.pending], [
    1,
    "boom",
    0,
  ]);
});

test("a timeout inside a retry is per attempt, and outside it is for the whole", async () => {
  const clock = new SimulatedClock();
  const [again, limit] = [retry({ attempts: 3, delay: 0, clock }), timeout(100, { clock })];
  const hang = ({ signal }) => clock.sleep("1h", { signal });
  assertEquals(await clock.run(ending(compose(again, limit).run(hang))), "RETRY_EXHAUSTED");
  assertEquals(clock.monotonic(), 300);
  assertEquals(await clock.run(ending(compose(limit, again).run(hang))), "TIMEOUT");
  assertEquals([clock.monotonic(), clock.pending], [400, 0]);
});

test("a fallback answers for the errors it is asked to, but never for a cancellation", async () => {
  const clock = new SimulatedClock();
  const policy = fallback((error) => `no ${error.message}`, {
    when: (error) => error.name === "Error",
  });
  assertEquals([await policy.run(fail), await policy.run(() => 1)], ["no boom", 1]);
  await assertRejects(() => policy.run(() => JSON.parse("{")), SyntaxError);
  const run = policy.run(({ signal }) => clock.sleep(9, { signal }), {
    signal: abortAfter(clock, 1),
  });
  assertEquals(await clock.run(ending(run)), "cancelled");
});

test("compose nests from the outside in, and takes compositions and your own policies", async () => {
  const clock = new SimulatedClock();
  const entered = [];
  const own = (name) => ({ run: (work) => (entered.push(name), work({})) });
  const policy = compose(own("a"), compose(retry({ clock }), compose()), own("b"), bulkhead());
  const work = ({ attempt, weight, signal }) => attempt < 2 ? fail() : [weight, signal.aborted];
  assertEquals(await clock.run(policy.run(work, { weight: 4 })), [4, false]);
  assertEquals(entered, ["a", "b", "b"]);
  assertThrows(() => compose(retry(), retry), TypeError, "Argument 2 of compose must be a policy");
});

test("misuse of run is a rejection that names the mistake", async () => {
  await assertRejects(() => retry().run(Promise.resolve()), TypeError, "work must be a function");
  await assertRejects(() => retry().run(() => 1, AbortSignal.abort()), TypeError, "{ signal }");
});

test("no listener is left on the caller's signal, or gathers on the default one", async () => {
  const clock = new SimulatedClock();
  const { signal } = new AbortController();
  const policy = compose(
    retry({ clock }),
    rateLimiter({ rate: 1, clock }),
    bulkhead({ maxConcurrency: 1, maxWait: "1h", clock }),
    timeout("5s", { clock }),
  );
  const work = ({ attempt }) => attempt < 2 ? fail() : clock.sleep("2s");
  await clock.run(Promise.all([1, 2, 3].map(() => policy.run(work, { signal }))));
  const given = await retry().run(({ signal }) => (signal.addEventListener("abort", fail), signal));
  assertEquals([signal, given].map((one) => getEventListeners(one, "abort").length), [0, 0]);
  assertEquals(new Request("http://127.0.0.1/", { signal: given }).signal.aborted, false);
});

test("injected errors hit their share of calls, the same ones for a seed, without calling", async () => {
  async function play(options) {
    const policy = injectError({ random: new Random(5), ...options });
    let calls = 0;
    const ends = await Promise.all(
      Array.from({ length: 2000 }, () => policy.run(() => ++calls).catch((e) => e)),
    );
    const errors = ends.filter((end) => end instanceof Error);
    assertEquals(calls + errors.length, 2000);
    return { errors, hits: ends.map((end) => end instanceof Error) };
  }
  const first = await play({ rate: 0.25, status: 503 });
  assertAlmostEquals(first.errors.length, 500, 60);
  assertEquals([first.errors[0].code, first.errors[0].status], ["INJECTED", 503]);
  const second = await play({ rate: 0.25, error: () => boom });
  assertEquals([second.hits, second.errors[0]], [first.hits, boom]);
  assertEquals((await play({ rate: 0 })).errors, []);
});

test("injected latency and jitter come before the call, and can be cancelled", async () => {
  const clock = new SimulatedClock();
  const random = new Random(1);
  const startsOf = async (policy) => {
    const fromMs = clock.monotonic();
    const calls = Array.from({ length: 200 }, () => policy.run(() => clock.monotonic() - fromMs));
    return await clock.run(Promise.all(calls));
  };
  const latency = await startsOf(injectLatency({ delay: "1s", rate: 0.5, random, clock }));
  assertEquals(new Set(latency), new Set([0, 1000]));
  const jitter = await startsOf(injectJitter({ min: 10, max: 20, random, clock }));
  assert(
    jitter.every((ms) => ms >= 10 && ms < 20) && Math.max(...jitter) - Math.min(...jitter) > 9,
  );
  const run = injectLatency({ delay: "1s", clock }).run(() => 1, { signal: abortAfter(clock, 1) });
  assertEquals(await clock.run(ending(run)), "cancelled");
  assertThrows(() => injectJitter({ min: 5, max: 1 }), RangeError, "max must be at least 5");
});
