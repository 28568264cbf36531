import { test } from "node:test";
import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { runProcess, script } from "../support/processes.ts";

async function simulate(on, ...args) {
  const { code, stdout } = await runProcess(script("examples/simulation/main.ts", args, on));
  return { code, stdout, digest: /digest (\w{16})/.exec(stdout)[1] };
}

test("a whole simulated day keeps its invariants, with one digest on Deno and Bun", async () => {
  const [deno, bun] = [await simulate("deno"), await simulate("bun")];
  assertEquals([deno.code, bun.code, deno.digest], [0, 0, bun.digest]);
  assertMatch(deno.stdout, /^A day of 5\d{5} requests/);
});

test("another seed gives another day, and a planted bug breaks its invariant", async () => {
  const small = (...args) => simulate("bun", "--scale", "0.1", ...args);
  const [first, second, broken] = [
    await small(),
    await small("--seed", "2"),
    await small("--forgetful"),
  ];
  assertNotEquals(first.digest, second.digest);
  assertEquals([first.code, second.code, broken.code], [0, 0, 1]);
  assertEquals(broken.stdout.match(/FAILED [a-z ]+/g), ["FAILED no order is doubled "]);
});
