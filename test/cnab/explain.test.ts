import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { explainLine } from "../../src/cnab/meanings/mod.ts";
import { parseCnab } from "../../src/cnab/mod.ts";
import { cnab240, cnab400, event, n, transfer } from "./rows.ts";

test("a line's explanation covers each of its columns once", async () => {
  const files = [
    cnab240("237", 2, "T01", [...event("03"), { 14: "X" }]),
    cnab400("237", 1, [{ 1: "1" }]),
  ];
  for (const text of files) {
    const file = await parseCnab(text);
    text.split("\r\n").slice(0, -1).forEach((line, at) => {
      assertEquals(explainLine(file, at + 1).columns.map(({ raw }) => raw).join(""), line);
    });
  }
});

test("a field is explained with its value, and its codes with their texts", async () => {
  const file = await parseCnab(
    cnab240("237", 2, "T01", event("03", { t: { 214: "0848", 230: "ODD" } })),
  );
  const { kind, columns } = explainLine(file, 3);
  const at = (start) => columns.find((one) => one.start === start);
  assertEquals(at(82), {
    start: 82,
    end: 96,
    field: "faceCents",
    raw: n(100, 15),
    value: 100,
    meaning: null,
  });
  assertEquals([kind, at(14).field, at(16).meaning], ["T", "segment", "Entrada Rejeitada"]);
  assertEquals(at(214).meaning, "Nosso Número Inválido; CEP Inválido");
  assertEquals([at(224).field, at(224).raw.trim()], [null, "ODD"]);
});

test("a payment's occurrences, and a record that was raw, are explained too", async () => {
  const file = await parseCnab(cnab240("237", 2, "C2041", [transfer(1, "AR"), { 14: "O" }]));
  assertEquals(explainLine(file, 3).columns.at(-1).meaning, "Valor do Lançamento Inválido");
  assertEquals(explainLine(file, 4).kind, "O");
});

test("a line that the file lacks, or a file that was not parsed, is refused", async () => {
  const file = await parseCnab(cnab400("237", 1, []));
  assertThrows(() => explainLine(file, 3), RangeError, "line");
  assertThrows(() => explainLine({ ...file, records: [] }, 1), TypeError, "parseCnab");
});
