import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { runProcess, script } from "../support/processes.ts";

const SEEDS = process.env.KEELSON_SHOP_SEEDS ?? "10";

test("the shop's three bugs are found, shrunk and replayed alike on Deno and Bun", async () => {
  const [deno, bun] = await Promise.all(
    ["deno", "bun"].map((on) =>
      runProcess(script("examples/shop/main.ts", [SEEDS], on), { timeout: 0 })
    ),
  );
  assertEquals([deno.code, deno.stderr, bun.code, bun.stderr], [0, "", 0, ""]);
  const gist = ({ stdout }) => stdout.match(/^(The|Seed|Replay:|\S.* failed:) .*/gm).join("\n");
  assertEquals(gist(deno), gist(bun));
  assertMatch(deno.stdout, /The oversell\n.*"nothing is oversold".*\n.*Steps: 2, shrunk/);
  assertMatch(
    deno.stdout,
    /The double charge\n.*"no order is charged twice".*\n.*Steps: 1, shrunk/,
  );
  assertMatch(deno.stdout, /The lost job\n.*paid and never shipped\n.*Steps: 1, shrunk/);
  assertMatch(deno.stdout, new RegExp(`The mended shop passes ${SEEDS} seeds`));
});
