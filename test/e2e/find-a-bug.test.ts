import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { runProcess, script } from "../support/processes.ts";

test("the example finds, shrinks and replays its bug, alike on Deno and Bun", async () => {
  const [deno, bun] = await Promise.all(
    ["deno", "bun"].map((on) => runProcess(script("examples/find-a-bug/main.ts", [], on))),
  );
  assertEquals([deno.code, deno.stderr, bun.code, bun.stderr], [0, "", 0, ""]);
  assertEquals(bun.stdout, deno.stdout);
  const [failure] = deno.stdout.split("\n");
  assertMatch(failure, /^invariant "each transfer happens once" failed: account \d+ has/);
  assertMatch(
    deno.stdout,
    /Steps: 3, shrunk from \d+\.\n.*open\n.*open\n.*transfer\nTimeline:[^]*delivered twice]\nReplay: /,
  );
  assertEquals(/Replayed: (.*)/.exec(deno.stdout)[1], failure);
  assertMatch(deno.stdout, /Fixed: the replay and 10 seeds pass/);
});
