import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { flow } from "../../src/flow/mod.ts";

/** The status, and how many errors were reported, when a step fails with `fault(signal)`. */
async function outcome(fault, clientLeaves) {
  const [client, heard] = [new AbortController(), []];
  const steps = flow("a", { onError: (error) => heard.push(error) }).step(
    "wait",
    async ({ signal }) => {
      await Promise.resolve();
      if (clientLeaves) client.abort("gone");
      throw fault(signal);
    },
  );
  const { status } = await new Hono().get("/", steps.handler()).request("/", {
    signal: client.signal,
  });
  return [status, heard.length];
}

const aborted = () => new DOMException("stopped", "AbortError");

test("a step that fails because the client left is no error to report", async () => {
  for (const fault of [({ reason }) => reason, aborted]) {
    assertEquals(await outcome(fault, true), [503, 0]);
  }
});

test("another error is reported even if the client left, and so is an abort if it did not", async () => {
  assertEquals([await outcome(() => new Error(), true), await outcome(aborted, false)], [[500, 1], [
    500,
    1,
  ]]);
});
