import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { NotFoundError, SimulatedClock } from "../../src/core/mod.ts";
import {
  priority,
  ProviderError,
  ProviderManager,
  ProviderRegistry,
  resilient,
  roundRobin,
} from "../../src/provider/mod.ts";
import { FatalError } from "../../src/resilience/mod.ts";
import { abortAfter, boom, ending, fail } from "../resilience/helpers.ts";
import { recordingLogger } from "../support/logger.ts";

/** Makes providers that answer with their name, and note their lives in `events`. */
function backends() {
  const events = [];
  const backend = (name, more) => ({
    name,
    start: () => events.push(`+${name}`),
    stop: () => events.push(`-${name}`),
    execute: () => Promise.resolve(name),
    ...more,
  });
  return { events, backend };
}
const { backend } = backends();
const down = (name) => backend(name, { available: () => false });
const execute = (provider, options) => provider.execute("input", options);

async function picks(options, count = 1) {
  const manager = new ProviderManager(options);
  const names = [];
  while (names.length < count) names.push(await ending(manager.get().then(({ name }) => name)));
  return names.join(" ");
}

test("a registry makes providers from settings, lists its factories and keeps instances", async () => {
  const registry = new ProviderRegistry()
    .register("s3", ({ bucket }) => backend(bucket))
    .register("disk", () => Promise.resolve({}));
  const made = await registry.create("s3", { bucket: "logs" });
  assertEquals([made.name, registry.names, registry.get("s3")], [
    "logs",
    ["disk", "s3"],
    undefined,
  ]);
  assertEquals(registry.set("s3", made).get("s3"), made);
  await assertRejects(() => registry.create("gcs"), NotFoundError, "there are disk, s3");
  await assertRejects(() => registry.create("disk"), TypeError, "provider's name");
  assertThrows(() => registry.register("s3", backend), TypeError, "already");
});

test("each selector has its order, and skips what is not available", async () => {
  const providers = [down("z"), backend("y"), backend("x")];
  assertEquals(await picks({ providers }, 2), "y y");
  assertEquals(await picks({ providers, selector: priority(["gone", "z", "x", "y"]) }), "x");
  assertEquals(await picks({ providers, selector: priority(["z"]) }), "PROVIDER_UNAVAILABLE");
  assertEquals(await picks({ providers, selector: roundRobin() }, 6), "y x y x y x");
  assertEquals(await picks({ selector: roundRobin() }), "PROVIDER_UNAVAILABLE");
});

test("a check that throws or hangs counts as no, and can be cancelled", async () => {
  const [clock, logger] = [new SimulatedClock(), recordingLogger()];
  const hangs = backend("b", { available: () => new Promise(() => {}) });
  const providers = [backend("a", { available: fail }), hangs, backend("c")];
  const manager = new ProviderManager({ providers, checkTimeout: "1s", clock, logger });
  assertEquals([await clock.run(manager.run(execute)), clock.monotonic()], ["c", 1000]);
  assertEquals(logger.lines.map(({ fields }) => fields.provider), ["a", "b"]);
  assertEquals(await clock.run(ending(manager.get({ signal: abortAfter(clock, 5) }))), "cancelled");
});

test("a default must exist, comes first unchecked, and still fails over", async () => {
  const broken = { ...down("b"), execute: fail };
  const manager = new ProviderManager({ providers: [backend("a"), broken] });
  assertThrows(() => manager.setDefault("c"), NotFoundError, "there are a, b");
  manager.setDefault("b");
  assertEquals([(await manager.get()).name, await manager.run(execute)], ["b", "a"]);
  manager.setDefault(undefined);
  assertEquals((await manager.get()).name, "a");
});

test("providers start once, stop in reverse through their wrappers, and can start again", async () => {
  const { events, backend } = backends();
  const manager = new ProviderManager({ providers: [backend("a"), backend("b")] })
    .register("kind", ({ label }) => backend(label));
  assertEquals(await Promise.all([manager.run(execute), manager.run(execute)]), ["a", "a"]);
  const wrap = resilient({ retry: {} });
  await manager.initialize("c", { factory: "kind", config: { label: "c1" }, wrap });
  await manager.initialize("c", { factory: "kind", config: { label: "c2" }, wrap });
  assertEquals([await manager.remove("b"), await manager.remove("b")], [true, false]);
  assertEquals([manager.names, await manager.named("c").execute()], [["a", "c"], "c2"]);
  await Promise.all([manager.stop(), manager.stop()]);
  await assertRejects(() => manager.get(), ProviderError, "the manager has stopped");
  await manager.start();
  assertEquals(events.join(" "), "+a +b +c1 +c2 -c1 -b -c2 -a +a +c2");
});

test("a failed start rolls back, a failed replacement keeps the old, and stop visits all", async () => {
  const { events, backend } = backends();
  const broken = new ProviderManager({ providers: [backend("a"), backend("b", { start: fail })] });
  assertEquals(await ending(broken.start()), "START_FAILED");
  assertEquals(events.splice(0), ["+a", "-a"]);

  const manager = new ProviderManager({ providers: [backend("a"), backend("b", { stop: fail })] })
    .register("a", () => backend("a2", { start: fail }));
  await manager.start();
  assertEquals(await ending(manager.initialize("a")), "START_FAILED");
  assertEquals(await manager.run(execute), "a");
  assertEquals(await ending(manager.stop()), "STOP_FAILED");
  assertEquals(events, ["+a", "+b", "-a"]);
});

test("failover tries each once and keeps every error", async () => {
  const providers = [backend("a", { execute: fail }), down("b"), backend("c", { execute: fail })];
  const manager = new ProviderManager({ providers, selector: priority(["a", "a", "b", "c"]) });
  const error = await assertRejects(
    () => manager.run(execute),
    ProviderError,
    "(a: boom; c: boom)",
  );
  assertEquals([error.code, error.cause.errors], ["PROVIDER_FAILED", [boom, boom]]);
});

test("a fatal error, failoverIf and a cancellation all stop a failover", async () => {
  const clock = new SimulatedClock();
  const first = (execute) =>
    new ProviderManager({ providers: [backend("a", { execute }), backend("b")] });
  assertEquals(
    await ending(first(() => Promise.reject(new FatalError("no"))).run(execute)),
    "FATAL",
  );
  assertEquals(await ending(first(fail).run(execute, { failoverIf: () => false })), "boom");
  const slow = first((_, { signal }) => clock.sleep("1h", { signal }));
  assertEquals(
    await clock.run(ending(slow.run(execute, { signal: abortAfter(clock, 5) }))),
    "cancelled",
  );
});

test("an open circuit takes one provider out of the choice until it may be probed", async () => {
  const clock = new SimulatedClock();
  let calls = 0;
  const flaky = backend("a", { execute: () => ++calls <= 2 ? fail() : Promise.resolve("a") });
  const wrap = resilient({ circuit: { failures: 2, resetAfter: "30s" }, clock });
  const manager = new ProviderManager({ providers: [flaky, backend("b")].map(wrap), clock });
  for (let call = 0; call < 5; call++) assertEquals(await manager.run(execute), "b");
  assertEquals(calls, 2);
  await clock.advance("30s");
  assertEquals(await manager.run(execute), "a");
});

test("a stream fails over until its first item, and never after", async () => {
  const source = (name, ...items) =>
    backend(name, {
      async *stream() {
        for (const item of items) yield item === boom ? await fail() : item;
      },
    });
  const providers = [source("a", boom), source("b", 1, 2, boom), source("c", 9)];
  const seen = [];
  await assertRejects(
    async () => {
      const manager = new ProviderManager({ providers });
      for await (const item of manager.stream((provider) => provider.stream())) seen.push(item);
    },
    Error,
    "boom",
  );
  assertEquals(seen, [1, 2]);
});

test("mistakes are named", async () => {
  const twice = [backend("a"), backend("a")];
  assertThrows(() => new ProviderManager({ providers: twice }), TypeError, "Two providers");
  assertThrows(() => new ProviderManager({ selector: "priority" }), TypeError, "selector");
  assertThrows(() => priority("a"), TypeError, "array");
  await assertRejects(() => new ProviderManager().initialize("a", { url: "" }), TypeError, '"url"');
  await assertRejects(() => new ProviderManager().run(execute, AbortSignal.abort()), TypeError);
});
