import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { keelson } from "../support/processes.ts";
import { return240, return400 } from "./support.ts";

const run = (input, ...flags) => keelson(["cnab", "-", ...flags], { input });

test("keelson cnab prints a summary, or the data", async () => {
  const { stdout, code } = await run(return240(3));
  assertEquals(code, 0);
  assertMatch(stdout, /^Sicoob CNAB 240\n/);
  assertMatch(stdout, /Settled +2, for which payers paid R\$ 200,16\n/);
  assertMatch(stdout, /06 settled +2026-03-02 +100,00 +100,07 +0,00 +JOÃO AÇAÍ/);
  const { titles, batches } = JSON.parse((await run(return240(3), "--json")).stdout);
  assertEquals([titles[2].paidCents, batches[0].trailer.simpleCents], [10_009, "0"]);
});

test("no CSV cell can become a formula", async () => {
  const names = ["=1+1", " @SUM(A1)", '-2,"x"', "a;=cmd"];
  const { stdout } = await run(
    return400("341", names.map((payerName) => ({ payerName }))),
    "--csv",
  );
  assertMatch(stdout, /^line,nossoNumero,/);
  for (const cell of [",'=1+1,", ",' @SUM(A1),", `,"'-2,""x""",`, `,"a;'=cmd",`]) {
    assertStringIncludes(stdout, cell);
  }
});

test("a file cut short exits with 2, and one that cannot be read with 1", async () => {
  const cut = await run(return240(3).subarray(0, 1210), "--csv");
  assertEquals([cut.code, cut.stdout.trim().split("\n").length], [2, 3]);
  assertStringIncludes(cut.stderr, "error: -:5: The file is cut short");
  const other = await run("<html>");
  assertEquals([other.code, other.stdout], [1, ""]);
  assertMatch(other.stderr, /^error: This is not a CNAB 240 or 400 file: .*\n$/);
  assertStringIncludes((await keelson(["cnab", "absent.ret"])).stderr, "there is no such file");
});
