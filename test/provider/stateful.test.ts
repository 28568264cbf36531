import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { ProviderError, stateful } from "../../src/provider/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { abortAfter, ending, fail } from "../resilience/helpers.ts";

/** A chat that takes `ms` to answer with all that was said in its session. */
function chat(store, clock, options) {
  const execute = async ({ turns, text, ms = 10 }) => {
    await clock.sleep(ms);
    return text === "fail" ? fail() : [...turns, text];
  };
  const provider = stateful({ name: "chat", execute }, {
    store,
    key: ({ session }) => session,
    inject: (input, state) => ({ ...input, turns: state?.turns ?? [] }),
    extract: ({ text }, turns) => text === "aside" ? undefined : { turns },
    ...options,
  });
  return (text, { signal, ...more } = {}) =>
    provider.execute({ session: "s", text, ...more }, { signal });
}

test("calls on one key lose no update, across providers too, while keys run in parallel", async () => {
  const [clock, random, store] = [new SimulatedClock(), new Random(1), memoryStore()];
  const says = [chat(store, clock), chat(store, clock)];
  const spentMs = [0, 0];
  const numbers = Array.from({ length: 100 }, (_, n) => n);
  await clock.run(Promise.all(numbers.map((n) => {
    const ms = random.int(1, 50);
    spentMs[n % 2] += ms;
    return says[random.int(0, 1)](n, { session: `s${n % 2}`, ms });
  })));
  assertEquals((await store.get("s1")).state.turns, numbers.filter((n) => n % 2));
  assertEquals(clock.monotonic(), Math.max(...spentMs));
});

test("a failure, a cancellation or an empty state saves nothing, and state expires", async () => {
  const clock = new SimulatedClock();
  const say = chat(memoryStore({ clock }), clock, { ttl: "1m" });
  const calls = [
    say("a"),
    say("fail"),
    say("aside"),
    say("x", { signal: abortAfter(clock, 5) }),
    say("b"),
  ];
  assertEquals(
    await clock.run(Promise.all(calls.map(ending))),
    [["a"], "boom", ["a", "aside"], "cancelled", ["a", "b"]],
  );
  await clock.advance("1m");
  assertEquals(await clock.run(say("c")), ["c"]);
});

test("a write from another process fails the call instead of being lost", async () => {
  const [clock, store] = [new SimulatedClock(), memoryStore()];
  const [here, there] = [chat(store.scope("chat:"), clock), chat(store.scope("chat:"), clock)];
  const calls = [here("a", { ms: 20 }), there("b")].map(ending);
  assertEquals(await clock.run(Promise.all(calls)), ["PROVIDER_STATE_CONFLICT", ["b"]]);
  assertEquals(await clock.run(here("a")), ["b", "a"]);
});

test("state may be changed in place, and a save that fails fails the call", async () => {
  const [clock, store] = [new SimulatedClock(), memoryStore()];
  const extract = (_, turns, state = {}) => Object.assign(state, { turns });
  const say = chat(store, clock, { extract });
  assertEquals(await clock.run(say("a").then(() => say("b"))), ["a", "b"]);
  await assertRejects(() => clock.run(say(1n)), TypeError);
  await assertRejects(
    () => clock.run(chat(store, clock, { extract: () => Promise.resolve(1) })("c")),
    TypeError,
    "async",
  );
  await assertRejects(() => say("c", { session: undefined }), TypeError, "result of key");
  assertEquals(await store.get("s"), { v: 1, state: { turns: ["a", "b"] } });
});

test("state of version 1 still opens, and a newer or foreign one is refused untouched", async () => {
  const [clock, store] = [new SimulatedClock(), memoryStore()];
  const say = chat(store, clock);
  await store.set(
    "s",
    JSON.parse(readFileSync(new URL("fixtures/state-v1.json", import.meta.url), "utf8")),
  );
  assertEquals(await clock.run(say("hi")), ["olá", "hi"]);
  for (const [saved, why] of [[{ v: 2 }, "version 2, from a newer"], [null, "not saved by"]]) {
    await store.set("s", saved);
    await assertRejects(() => say("hi"), ProviderError, why);
    assertEquals(await store.get("s"), saved);
  }
});
