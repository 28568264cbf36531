import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import {
  bulkhead,
  circuitBreaker,
  compose,
  injectJitter,
  rateLimiter,
  retry,
  timeout,
} from "../../src/resilience/mod.ts";
import { abortAfter, boom, ending } from "./helpers.ts";

const CALLS = 60;
const NEXT_STATES = { closed: ["open"], open: ["half-open"], "half-open": ["open", "closed"] };

/** The seed picks the settings and the order of the policies, as well as the faults. */
async function simulate(seed) {
  const random = new Random(seed);
  const clock = new SimulatedClock();
  const [slots, rate, burst, attempts] = [[1, 4], [5, 50], [3, 6], [1, 4]].map((span) =>
    random.int(...span)
  );
  const changes = [];
  const onStateChange = (change) => changes.push(change);
  const circuit = circuitBreaker({
    failures: 3,
    resetAfter: 200,
    probes: random.int(1, 3),
    onStateChange,
    clock,
  });
  const pool = bulkhead({ maxConcurrency: slots, maxQueue: random.int(0, 8), maxWait: 300, clock });
  const limiter = rateLimiter({ rate, burst, maxQueue: random.int(0, 20), clock });
  const outer = random.shuffle([
    retry({ attempts, delay: 20, jitter: 0.5, random, clock }),
    timeout(random.int(50, 500), { clock }),
    injectJitter({ max: 30, rate: 0.3, random, clock }),
    circuit,
    pool,
  ]);
  const policy = compose(...outer, limiter);

  const starts = [];
  let failureRate = random.float();
  let running = 0;
  let mostRunning = 0;
  async function work({ signal, weight, attempt }) {
    starts.push({ atMs: clock.monotonic(), weight, attempt, aborted: signal.aborted });
    mostRunning = Math.max(mostRunning, ++running);
    await clock.sleep(random.int(1, 80), { signal }).finally(() => running--);
    if (random.chance(failureRate)) throw boom;
    return "ok";
  }
  const ends = await clock.run(Promise.all(Array.from({ length: CALLS }, async () => {
    await clock.sleep(random.int(0, 3000));
    const signal = random.chance(0.3) ? abortAfter(clock, random.int(0, 150)) : undefined;
    return ending(policy.run(work, { signal, weight: random.int(1, 3) }));
  })));

  await clock.advance("1m");
  const left = [pool.running, pool.waiting, limiter.waiting, burst - limiter.tokens, clock.pending];
  failureRate = 0;
  for (let call = 0; call < 3; call++) await clock.run(circuit.run(work));
  starts.length -= 3;
  return {
    slots,
    rate,
    burst,
    attempts,
    starts,
    ends,
    changes,
    mostRunning,
    left,
    last: circuit.state,
  };
}

function checkInvariants(run) {
  assert(run.mostRunning <= run.slots, "more calls ran than there are slots");
  assertEquals(run.left, [0, 0, 0, 0, 0], "a slot, waiter, token or timer was left behind");
  assertEquals(run.last, "closed", "the circuit did not recover");
  assert(run.starts.every(({ attempt, aborted }) => attempt <= run.attempts && !aborted));
  run.changes.forEach(({ from, to }, index) => {
    assertEquals(from, run.changes[index - 1]?.to ?? "closed");
    assert(NEXT_STATES[from].includes(to));
  });
  run.starts.forEach((first, index) => {
    let spent = 0;
    for (const { atMs, weight } of run.starts.slice(index)) {
      spent += weight;
      assert(spent <= run.burst + (atMs - first.atMs) * run.rate / 1000 + 1e-6, "over the rate");
    }
  });
}

test("policies in any order keep their limits, leak nothing and recover", async () => {
  const seen = new Set();
  for (let seed = 1; seed <= 40; seed++) {
    const run = await simulate(seed);
    try {
      checkInvariants(run);
    } catch (cause) {
      throw new Error(`Seed ${seed}: ${cause.message}`, { cause });
    }
    for (const end of run.ends) seen.add(end);
  }
  for (
    const end of ["ok", "cancelled", "TIMEOUT", "CIRCUIT_OPEN", "BULKHEAD_FULL", "RETRY_EXHAUSTED"]
  ) {
    assert(seen.has(end), `no run ended in ${end}`);
  }
});

test("one seed gives one run", async () => {
  assertEquals(await simulate(7), await simulate(7));
});
