import { getEventListeners } from "node:events";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arbiter } from "../../src/arbiter/mod.ts";
import { SimulatedClock, TimeoutError } from "../../src/core/mod.ts";
import { abortAfter, boom, ending, fail } from "../resilience/helpers.ts";

/** An arbiter of versioned updates, whose work takes 100 ms. `send` gives how one ended. */
function updates(options = {}) {
  const clock = new SimulatedClock();
  const stored = new Map();
  const started = [];
  const arbiter = new Arbiter({
    key: ({ id }) => id,
    valid: ({ id, version }) => version > (stored.get(id) ?? 0),
    supersedes: (update, other) => update.version > other.version,
    finalize: ({ id, version }) => stored.set(id, version),
    clock,
    ...options,
  });
  const send = (version, { id = "a", signal, work = () => clock.sleep(100) } = {}) =>
    ending(arbiter.run({ id, version }, async (context) => {
      started.push([version, clock.monotonic()]);
      await work(context);
      return version;
    }, { signal }));
  const all = (...calls) => clock.run(Promise.all(calls));
  return { arbiter, clock, stored, started, send, all };
}

test("one runs, the newest waits, and duplicates and older ones are dropped", async () => {
  const { arbiter, send, all, started } = updates();
  const calls = [2, 1, 2, 4, 3, 4, 5].map((version) => send(version));
  assertEquals([arbiter.keys, arbiter.running, arbiter.waiting], [1, 1, 1]);
  assertEquals(await all(...calls), [2, ...Array(5).fill("ARBITER_SUPERSEDED"), 5]);
  assertEquals(started, [[2, 0], [5, 100]]);
  assertEquals(await send(5), "ARBITER_INVALID");
  assertEquals([arbiter.keys, arbiter.running, arbiter.waiting], [0, 0, 0]);
});

test("the caller's own errors come back, returned or thrown, each to its own request", async () => {
  const { send, all } = updates({
    valid: ({ version }) => version > 0 || Promise.reject(new Error("no version")),
    supersedes(update, other) {
      if (update.version === other.version) throw new Error("duplicate");
      return update.version > other.version || new Error(`${update.version} < ${other.version}`);
    },
  });
  assertEquals(
    await all(...[2, 1, 2, 3, 4, 0].map((version) => send(version))),
    [2, "1 < 2", "duplicate", "3 < 4", 4, "no version"],
  );
});

test("an evicted waiter gets an error even when the two supersede each other", async () => {
  const { send, all } = updates({ supersedes: () => true });
  assertEquals(await all(send(1), send(2), send(3)), [1, "ARBITER_SUPERSEDED", 3]);
});

test("a promoted waiter is validated again, and the next takes its place", async () => {
  const { send, all, stored, clock, started } = updates({ maxQueue: 2, finalize: undefined });
  clock.after(50, () => stored.set("a", 2));
  assertEquals(await all(send(1), send(2), send(3)), [1, "ARBITER_INVALID", 3]);
  assertEquals(started, [[1, 0], [3, 100]]);
});

test("a verdict that went stale on its way back is asked for again", async () => {
  const { send, all, stored, clock } = updates({
    async valid({ version }) {
      const verdict = version > (stored.get("a") ?? 0);
      await clock.sleep(60);
      return verdict;
    },
  });
  // The duplicate reads the store at 150 ms, and hears back after the first has ended at 160.
  assertEquals(await all(send(1), clock.sleep(150).then(() => send(1))), [1, "ARBITER_INVALID"]);
});

test("a slow valid or finalize holds up its own key only, and keeps its order", async () => {
  const { send, all, clock, started } = updates({
    supersedes: undefined,
    valid: ({ version }) => clock.sleep(version === 1 ? 500 : 0).then(() => true),
    finalize: ({ id }) => clock.sleep(id === "a" ? 1000 : 0),
  });
  await all(send(1), send(2), send(3, { id: "b" }), send(4, { id: "b" }));
  assertEquals(started, [[3, 0], [4, 100], [1, 500], [2, 1600]]);
});

test("a request that is still being validated supersedes nobody", async () => {
  const { send, all, clock } = updates({
    valid: ({ version }) => clock.sleep(10).then(() => version < 99),
  });
  assertEquals(await all(send(99), send(1)), ["ARBITER_INVALID", 1]);
});

test("failed work is not finalized, a failed finalize fails, and the waiter runs", async () => {
  const finalized = [];
  const { send, all } = updates({
    maxQueue: 2,
    finalize: ({ version }, value) => version === 2 ? fail() : finalized.push(value),
  });
  assertEquals(await all(send(1, { work: fail }), send(2), send(3)), ["boom", "boom", 3]);
  assertEquals(finalized, [3]);
});

test("a cancelled waiter leaves at once; work that ends anyway is finalized", async () => {
  const { send, all, clock, stored } = updates();
  let seen;
  const work = (context) => clock.sleep(100).then(() => seen = context.signal.reason.message);
  const calls = [
    send(3, { signal: AbortSignal.abort(new Error("too late")) }),
    send(4, { work, signal: abortAfter(clock, 10) }),
    send(5, { signal: abortAfter(clock, 20) }).then((end) => [end, clock.monotonic()]),
  ];
  assertEquals(await all(...calls), ["too late", 4, ["cancelled", 20]]);
  assertEquals([seen, stored.get("a")], ["cancelled", 4]);
});

test("a cancellation ends a valid that hangs, and no listener stays on the signal", async () => {
  const { send, all, clock, arbiter } = updates({
    valid: ({ version }) => version > 1 || new Promise(() => {}),
  });
  const { signal } = new AbortController();
  const calls = [send(1, { signal: abortAfter(clock, 10) }), send(2, { signal })];
  assertEquals(await all(...calls, send(2, { signal })), ["cancelled", 2, "ARBITER_SUPERSEDED"]);
  assertEquals([getEventListeners(signal, "abort").length, arbiter.keys], [0, 0]);
});

test("a full queue evicts its oldest or refuses the newcomer, and so does the whole", async () => {
  const [lost, full] = ["ARBITER_SUPERSEDED", "ARBITER_FULL"];
  const cases = [
    [{ maxQueue: 2 }, [1, lost, 3, 4]],
    [{ maxQueue: 2, whenFull: "refuse" }, [1, 2, 3, full]],
    [{ maxQueue: 0 }, [1, full, full, full]],
    [{ supersedes: undefined }, [1, 2, 3, 4]],
    [{ supersedes: undefined, maxQueue: 1 }, [1, 2, full, full]],
    [{ maxQueue: 9, maxRequests: 3 }, [1, 2, 3, full]],
  ];
  for (const [options, expected] of cases) {
    const { send, all } = updates(options);
    assertEquals(await all(...[1, 2, 3, 4].map((version) => send(version))), expected);
  }
});

test("keys of any type: arrays by their items, other objects by identity", async () => {
  const [object, symbol] = [{}, Symbol()];
  const keys = () => [1, 1n, "1", true, symbol, object, [1], ["1"], ["1", "2"], ["1,2"], [], ""];
  const { send, all } = updates({ valid: undefined });
  const first = [...keys(), {}, "\0[]"].map((id) => send(1, { id }));
  const again = keys().map((id) => send(1, { id }));
  assertEquals(new Set(await all(...first)), new Set([1]));
  assertEquals(new Set(await all(...again)), new Set(["ARBITER_SUPERSEDED"]));
});

test("the rate limit is weighted, spares dropped requests, and validates after a wait", async () => {
  const { send, all, started, clock, stored } = updates({
    rateLimit: { rate: 10, maxWait: "1s" },
    weight: ({ version }) => version,
  });
  clock.after(600, () => stored.set("c", 9));
  const calls = [send(10), send(9), send(5, { id: "b" }), send(2, { id: "c" })];
  assertEquals(
    await all(...calls, send(8, { id: "d" })),
    [10, "ARBITER_SUPERSEDED", 5, "ARBITER_INVALID", "RATE_LIMITED"],
  );
  assertEquals(started, [[10, 0], [5, 500]]);
});

test("stop refuses newcomers, lets waiters finish, and start opens again", async () => {
  const { arbiter, send, all, clock } = updates();
  const calls = [send(1), send(2)];
  const stopping = [arbiter.stop(), arbiter.stop()].map((p) => p.then(() => clock.monotonic()));
  assertEquals(await all(...calls, send(3), ...stopping), [1, 2, "ARBITER_STOPPED", 200, 200]);
  assertEquals(clock.pending, 0);
  await arbiter.start();
  assertEquals(await all(send(3)), [3]);
});

test("a stop that runs out of time strands nobody", async () => {
  const { arbiter, send, all, clock } = updates({
    shutdownTimeout: "1s",
    rateLimit: { rate: 0.01 },
  });
  const work = ({ signal }) => clock.sleep("1h", { signal });
  const calls = [send(1, { work }), send(2), send(1, { id: "short of tokens" })];
  const stopping = assertRejects(() => arbiter.stop(), TimeoutError, "3 requests had not ended");
  assertEquals((await all(stopping, ...calls)).slice(1), Array(3).fill("ARBITER_STOPPED"));
  assertEquals([clock.monotonic(), arbiter.keys, clock.pending], [1000, 0, 0]);
});

test("mistakes are named, and leave the key free", async () => {
  const key = (id) => id;
  assertThrows(() => new Arbiter({}), TypeError, "key must be a function");
  assertThrows(() => new Arbiter({ key, depth: 2 }), TypeError, 'no option "depth"');
  assertThrows(() => new Arbiter({ key, maxQueue: -1 }), RangeError, "maxQueue");
  assertThrows(() => new Arbiter({ key, weight: () => 1 }), TypeError, "weight needs rateLimit");
  for (const id of [undefined, null, NaN, Promise.resolve(1), [{}], [undefined]]) {
    await assertRejects(() => new Arbiter({ key }).run(id, fail), TypeError, "key must be");
  }
  const silent = new Arbiter({ key, valid() {} });
  await assertRejects(() => silent.run(1, fail), TypeError, "result of valid");
  await assertRejects(() => silent.run(1, fail, AbortSignal.abort()), TypeError, "{ signal }");
  const slow = new Arbiter({ key, supersedes: () => Promise.resolve(true) });
  const first = slow.run(1, fail).catch((error) => error);
  await assertRejects(() => slow.run(1, fail), TypeError, "result of supersedes");
  assert(await first === boom);
  assertEquals([silent.keys, slow.keys], [0, 0]);
});
