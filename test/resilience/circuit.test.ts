import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { bulkhead, circuitBreaker, CircuitOpenError, compose } from "../../src/resilience/mod.ts";
import { abortAfter, boom, ending, fail } from "./helpers.ts";

function setUp(options) {
  const clock = new SimulatedClock();
  const changes = [];
  const onStateChange = ({ to }) => changes.push(to);
  const circuit = circuitBreaker({ resetAfter: "10s", onStateChange, clock, ...options });
  /** Makes one call a letter: "f" fails and "." succeeds. */
  const play = async (calls) => {
    for (const call of calls) await ending(circuit.run(call === "f" ? fail : () => 1));
    return circuit.state;
  };
  const slow = (ms, end = () => "ok", options) =>
    ending(circuit.run(({ signal }) => clock.sleep(ms, { signal }).then(end), options));
  return { clock, circuit, changes, play, slow };
}

test("it opens on failures in a row, says for how long, and needs no timer", async () => {
  const { clock, circuit, changes, play } = setUp({ failures: 3 });
  assertEquals(await play("ff.ff"), "closed");
  assertEquals(await play("f"), "open");
  await clock.advance("4s");
  const error = await assertRejects(() => circuit.run(() => 1), CircuitOpenError);
  assertEquals([error.retryAfterMs, error.cause, clock.pending], [6000, boom, 0]);
  await clock.advance("6s");
  assertEquals(await play("f"), "open");
  await clock.advance("10s");
  assertEquals(await play(".ff"), "closed");
  assertEquals(changes, ["open", "half-open", "open", "half-open", "closed"]);
});

test("a rate is judged over a rolling window, once it holds enough calls", async () => {
  const { clock, play } = setUp({ failureRate: 0.5, window: "10s", minCalls: 8 });
  assertEquals(await play("fffffff"), "closed");
  await clock.advance("10s");
  assertEquals(await play("f....."), "closed");
  await clock.advance("8s");
  assertEquals(await play("fff"), "closed");
  assertEquals(await play("f"), "open");
});

test("six failures at once against a threshold of five still half-open on time", async () => {
  const { clock, circuit, changes, slow } = setUp({ failures: 5 });
  const calls = [1, 1, 1, 1, 1, 5000].map((ms) => slow(ms, fail));
  await clock.advance(10_001);
  await Promise.all(calls);
  assertEquals([circuit.state, changes], ["half-open", ["open", "half-open"]]);
});

test("a late result is not credited to a later state", async () => {
  const { clock, circuit, play, slow } = setUp({ failures: 1 });
  const late = [slow("11s"), slow("13s", fail)];
  await play("f");
  await clock.advance("10s");
  assertEquals(circuit.state, "half-open");
  await clock.advance("2s");
  assertEquals(circuit.state, "half-open");
  await play(".");
  assertEquals(await clock.run(Promise.all(late)), ["ok", "boom"]);
  assertEquals(circuit.state, "closed");
});

test("only so many probes go, all must pass, and a cancelled one gives its place back", async () => {
  const { clock, circuit, play, slow } = setUp({ failures: 1, probes: 2 });
  await play("f");
  await clock.advance("10s");
  const calls = [slow(5), slow(50, fail, { signal: abortAfter(clock, 9) }), slow(1)];
  assertEquals(await clock.run(Promise.all(calls)), ["ok", "cancelled", "CIRCUIT_OPEN"]);
  assertEquals(circuit.state, "half-open");
  assertEquals(await play("."), "closed");
});

test("a probe that never ends does not hold the circuit for ever", async () => {
  const { clock, circuit, play } = setUp({ failures: 1 });
  await play("f");
  await clock.advance("10s");
  circuit.run(() => new Promise(() => {}));
  assertEquals(await play("."), "half-open");
  await clock.advance("10s");
  assertEquals(await play("."), "closed");
});

test("cancellations, inner refusals and excused errors do not open it", async () => {
  const { clock, circuit, play, slow } = setUp({
    failures: 1,
    isFailure: (error) => error !== boom,
  });
  await clock.run(slow(50, fail, { signal: abortAfter(clock, 1) }));
  const guarded = compose(circuit, bulkhead({ maxConcurrency: 1 }));
  const calls = [1, 2].map(() => ending(guarded.run(() => "ok")));
  assertEquals(await Promise.all(calls), ["ok", "BULKHEAD_FULL"]);
  assertEquals(await play("ff"), "closed");
});

test("reset closes it", async () => {
  const { circuit, play } = setUp({ failures: 2 });
  assertEquals(await play("ff"), "open");
  circuit.reset();
  assertEquals(await play("f"), "closed");
});

test("options that would do nothing are refused", () => {
  assertThrows(() => circuitBreaker({ window: "1s" }), TypeError, "need failureRate");
  assertThrows(
    () => circuitBreaker({ failureRate: 50 }),
    RangeError,
    "failureRate must be at most 1",
  );
});
