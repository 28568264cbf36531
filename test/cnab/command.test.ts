import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { keelson, runProcess, script } from "../support/processes.ts";
import { cnab240, event, n, transfer } from "./rows.ts";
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

const bill = { 14: "O000", 108: n(77_700, 15), 231: "00" };
const payments = cnab240("033", 2, "C2041", [transfer(5000, "00"), transfer(700, "AG"), bill]);

test("refused payments are totalled apart from paid ones, with the bank's reason", async () => {
  const { stdout } = await run(payments);
  assertMatch(stdout, /Transfers, paid +1, for R\$ 50,00\nTransfers, refused +1, for R\$ 7,00\n/);
  assertMatch(stdout, /Bills, paid +1, for R\$ 777,00\n/);
  assertMatch(stdout, /4 +transfer +refused .* AG Agência\/Conta Corrente\/DV Inválido\n/);
});

test("--json keeps a bill raw unless asked, and always has the payments", async () => {
  const kinds = async (...flags) => {
    const file = JSON.parse((await run(payments, "--json", ...flags)).stdout);
    return [file.batches[0].details[2].kind, file.payments[2].kind];
  };
  assertEquals([await kinds(), await kinds("--decode", "all")], [["raw", "bill"], ["O", "bill"]]);
});

test("--kind payments prints them as CSV", async () => {
  assertMatch((await run(payments, "--kind", "payments")).stdout, /\n4,transfer,refused,AG,700,,/);
});

test("--line explains a line, with its problems", async () => {
  const refusal = cnab240("756", 2, "T01", event("03", { t: { 74: "31022026", 214: "48" } }));
  const { stdout } = await run(refusal, "--line", "3");
  assertMatch(stdout, /\n82-96 +faceCents +000000000000100 +1,00\n/);
  assertMatch(stdout, /\n214-223 +reasons +48 +CEP Inválido\n/);
  assertMatch(stdout, /\nerror +dueDate \(columns 74-81\)/);
});

test("the example issues, remits, reads the return and reconciles", async () => {
  const { stdout } = await runProcess(script("examples/boleto-cycle/main.ts"));
  assertEquals(stdout.trim().split("\n").slice(3), [
    "Invoice 1001: paid R$ 153,00, of which R$ 150,50 is ours",
    "Invoice 1002: registered",
    "Invoice 1003: Entrada Rejeitada: CEP Inválido",
  ]);
});
