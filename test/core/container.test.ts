import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Container, hasCode, NotFoundError } from "../../src/core/mod.ts";

function containerOf(names, failing = []) {
  const calls = [];
  const container = new Container();
  for (const name of names) {
    const method = (verb) => async () => {
      await Promise.resolve();
      calls.push(`${verb} ${name}`);
      if (failing.includes(`${verb} ${name}`)) throw new Error(`${name} broke`);
    };
    container.add(name, { start: method("start"), stop: method("stop") });
  }
  return { container, calls };
}

test("resources start in order and stop in reverse, once, even when the calls overlap", async () => {
  const { container, calls } = containerOf(["a", "b"]);
  await Promise.all([
    container.start(),
    container.start(),
    container.stop(),
    container[Symbol.asyncDispose](),
  ]);
  assertEquals(calls, ["start a", "start b", "stop b", "stop a"]);
});

test("a failed start stops what had started, and reports both kinds of failure", async () => {
  const { container, calls } = containerOf(["a", "b", "c", "d"], ["start c", "stop b"]);
  const error = await assertRejects(() => container.start());
  assert(hasCode(error, "START_FAILED"));
  assertEquals(error.message, "Could not start c: c broke; Could not stop b: b broke");
  assertEquals(error.cause.message, "c broke");
  assertEquals(calls, ["start a", "start b", "start c", "stop b", "stop a"]);
});

test("a failed stop does not spare the others", async () => {
  const { container, calls } = containerOf(["a", "b", "c"], ["stop a", "stop c"]);
  await container.start();
  const error = await assertRejects(() => container.stop());
  assert(hasCode(error, "STOP_FAILED"));
  assertEquals(error.cause.errors.map(({ message }) => message), ["c broke", "a broke"]);
  assertEquals(calls.slice(3), ["stop c", "stop b", "stop a"]);
});

test("resources are found by name, and a name is used once", () => {
  const plain = {};
  const container = new Container().add("plain", plain);
  assert(container.get("plain") === plain);
  assertEquals([container.has("plain"), container.has("other"), container.names], [true, false, [
    "plain",
  ]]);
  assertThrows(() => container.get("other"), NotFoundError, '"other"');
  assertThrows(() => container.add("plain", {}), TypeError, "already has");
  assertThrows(() => container.add("missing", undefined), TypeError, "must be an object");
});

test("a resource with no stop() is disposed, and one with both is only stopped", async () => {
  const calls = [];
  const container = new Container()
    .add("sync", { [Symbol.dispose]: () => calls.push("dispose") })
    .add("async", { [Symbol.asyncDispose]: () => calls.push("asyncDispose") })
    .add("both", { stop: () => calls.push("stop"), [Symbol.dispose]: () => calls.push("twice") });
  await container.start();
  await container.stop();
  assertEquals(calls, ["stop", "asyncDispose", "dispose"]);
});
