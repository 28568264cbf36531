import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { builtInLayout, CnabLayout, parseCnab, writeCnab } from "../../src/cnab/mod.ts";
import { cnab240, cnab400, columnsOf, n, sum, title400, transfer } from "./rows.ts";
import { latin1, overwrite, toLatin1 } from "./support.ts";

const again = (file, options) => writeCnab(file.layout, file, options);
/** It has text where no field is, and blanks where the writer would put zeros. */
const payments = (mark = "KEEP", header = {}) =>
  cnab240(
    "237",
    1,
    "C2041",
    [{ ...transfer(50), 44: "JOÃO", 227: mark.slice(0, 3) }, transfer(70)],
    {
      header: { 9: mark, ...header },
      batch: { 225: mark },
      trailer: { ...sum(120), 100: mark },
    },
  );

test("a parsed file is written back byte for byte, however it was saved", async () => {
  const text = payments();
  const savings = {
    latin1: toLatin1(text),
    "UTF-8 with a mark": Buffer.from(`\uFEFF${text}`),
    "UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le"),
    trimmed: toLatin1(text.replace(/ *\r\n/g, "\n").trimEnd()),
    "no line breaks, and an end mark": toLatin1(`${text.replaceAll("\r\n", "")}\x1a`),
  };
  for (const [name, bytes] of Object.entries(savings)) {
    assertEquals(latin1(again(await parseCnab(bytes))), latin1(bytes), name);
  }
  assertEquals(latin1(again(await parseCnab(text))), latin1(Buffer.from(text)));
});

test("a changed amount changes its own columns and the sum, and nothing else", async () => {
  const file = await parseCnab(toLatin1(payments()));
  file.details[0].amountCents = 51;
  const lines = payments().split("\r\n");
  lines[2] = overwrite(lines[2], 120, n(51, 15));
  lines[4] = overwrite(lines[4], 24, n(121, 18));
  assertEquals(latin1(again(file)), lines.join("\r\n"));
});

test("a changed file keeps its line ends, encoding and end mark", async () => {
  for (const [lineEnd, end] of [["\n", "\x1a"], ["", ""], ["\r\n", ""]]) {
    const text = payments().replaceAll("\r\n", lineEnd) + end;
    const file = await parseCnab(Buffer.from(text));
    file.details[1].payeeName = "FULANA DE TAL";
    assertEquals(Buffer.from(again(file)).toString(), text.replace("FULANO", "FULANA"));
  }
});

test("an option wins over how the file was saved, and the columns stay", async () => {
  const file = await parseCnab(payments().replace(/ *\r\n/g, "\n"));
  assertEquals(latin1(again(file, { lineEnd: "\r\n", encoding: "latin-1" })), payments());
  assertThrows(() => again(file, { encoding: "ascii" }), RangeError, "details[0].payeeName");
});

test("copies of a file's records keep the columns that no field covers", async () => {
  const file = await parseCnab(toLatin1(payments()));
  const batches = file.batches.map((batch) => ({ ...batch, details: [{ ...batch.details[0] }] }));
  const bytes = again({ ...file, header: { ...file.header, fileNumber: 8 }, batches });
  assertEquals(
    [[1, 9, 12], [1, 158, 163], [3, 227, 229], [4, 18, 41]].map((at) => columnsOf(bytes, ...at)),
    ["KEEP", "000008", "KEE", n(3, 6) + n(50, 18)],
  );
});

test("details that are merged from two remittances each keep their own columns", async () => {
  const [a, b] = [await parseCnab(payments("AAAA")), await parseCnab(payments("BBBB"))];
  a.batches[0].details.push(b.details[0]);
  const bytes = again(a, { encoding: "latin-1" });
  assertEquals([columnsOf(bytes, 3, 227, 229), columnsOf(bytes, 5, 227, 229)], ["AAA", "BBB"]);
  assertEquals(columnsOf(bytes, 5, 9, 13), "00003");
});

test("another bank, or another layout, is not given the file's bytes", async () => {
  const file = await parseCnab(toLatin1(payments()));
  assertEquals(columnsOf(again({ ...file, bank: "001" }), 3, 1, 3), "001");
  const other = builtInLayout({ format: 240, bank: "001", direction: "remessa" });
  assertEquals(columnsOf(writeCnab(other, file), 1, 9, 12), "    ");
});

test("Itaú's records that share a number go on sharing it", async () => {
  const details = [transfer(1), { 9: "00001B" }, { ...transfer(2), 9: "00002" }, { 9: "00002B" }];
  const file = await parseCnab(cnab240("341", 1, "C2041", details));
  file.batches[0].details.splice(0, 2);
  file.batches[0].details.push({ kind: "A" });
  assertEquals([3, 4, 5].map((line) => columnsOf(again(file), line, 9, 14)), [
    "00001A",
    "00001B",
    "00002A",
  ]);
});

test("headers and trailers that a layout does not declare are kept", async () => {
  const layout = new CnabLayout({
    format: 240,
    records: { A: { fields: { payee: [44, 73, "text"] } } },
  });
  const file = await parseCnab(toLatin1(payments()), { layout });
  file.details[1].payee = "FULANA DE TAL";
  assertEquals(latin1(again(file)), payments().replace("FULANO", "FULANA"));
});

test("Unicred's header keeps the code of the bank that clears for it", async () => {
  const file = await parseCnab(cnab400("001", 2, [title400("06", { 46: n(116, 17) })]));
  file.details[0].faceCents = 1;
  assertEquals(columnsOf(again(file), 1, 77, 79), "001");
});

test("Santander's count and sum follow the details of its remittance, raw or not", async () => {
  const boleto = { 1: "1", 127: n(450, 13) };
  const file = await parseCnab(
    cnab400("033", 1, [boleto, boleto], { trailer: { 2: n(4, 6) + n(900, 13) } }),
  );
  file.details.pop();
  assertEquals(columnsOf(again(file), 3, 2, 20), n(3, 6) + n(450, 13));
});

test("a large buffer that was filled again is not taken for the file", async () => {
  const bytes = toLatin1(cnab400("341", 2, Array(3000).fill(title400("06", { 390: "KEEP" }))));
  const file = await parseCnab(bytes);
  assertEquals(columnsOf(again(file).subarray(0, 900), 2, 390, 393), "KEEP");
  bytes.fill(32);
  assertEquals(columnsOf(again(file).subarray(0, 900), 2, 153, 165), n(100, 13));
});

const written = (bank, header, ...details) =>
  writeCnab(builtInLayout({ format: 240, bank, direction: "remessa" }), {
    batches: [{ header: { kind: "collectionHeader", ...header }, details }],
  });

test("an identifier with punctuation is refused", () => {
  for (const payerTaxId of ["111.444.777-35", "111 444 777 35", "-1", "１２"]) {
    assertThrows(() => written("001", {}, { kind: "Q", payerTaxId }), RangeError, "payerTaxId");
  }
});

test("a barcode with a digit too few is refused", () => {
  assertThrows(
    () => written("001", {}, { kind: "J", barcode: "1".repeat(43) }),
    RangeError,
    "exactly 44",
  );
});

test("values for FEBRABAN's columns are still written where a bank has its own", () => {
  const santander = written("033", { agency: "12345", agencyDigit: "6", account: "789012345000" });
  assertEquals(columnsOf(santander, 2, 54, 71), "123456789012345000");
  assertEquals(
    columnsOf(written("341", {}, { kind: "B", dueDate: "2026-10-05" }), 3, 128, 135),
    "05102026",
  );
});

test("Caixa's code is written in seven columns in a batch of version 067", () => {
  const columns = (layoutVersion) =>
    columnsOf(written("104", { layoutVersion }, { kind: "P", account: "123456" }), 3, 24, 30);
  assertEquals([columns("060"), columns("067")], ["123456 ", "0123456"]);
});

test("a layout's forms are chosen by the batch, and keep their kind's name", async () => {
  const wide = {
    inBatch: { 12: ["41", "43"] },
    fields: { who: [44, 49, "text"], more: [50, 73, "text"] },
  };
  const layout = new CnabLayout({
    format: 240,
    records: { A: { fields: { who: [44, 73, "text"] }, forms: { wide } } },
  });
  const read = async (open) =>
    (await parseCnab(cnab240("237", 1, open, [transfer(1)]), { layout })).details[0];
  assertEquals(await read("C2001"), { kind: "A", line: 3, who: "FULANO DE TAL" });
  assertEquals(await read("C2043"), { kind: "A", line: 3, who: "FULANO", more: " DE TAL" });
});

test("a copy through JSON keeps the type of an addition, and the segment of a payslip", async () => {
  const copied = async (text) => {
    const { layout, header, batches, details } = await parseCnab(text, { decode: "all" });
    return writeCnab(layout, structuredClone({ header, batches, details }));
  };
  const additions = await copied(cnab400("237", 1, [{ 1: "2A" }, { 1: "6B" }]));
  assertEquals([2, 3].map((line) => columnsOf(additions, line, 1, 2)), ["2A", "6B"]);
  const payslip = await copied(cnab240("341", 1, "C3001", [{ 14: "D" }, { 14: "E" }, { 14: "F" }]));
  assertEquals([3, 4, 5].map((line) => columnsOf(payslip, line, 14, 14)), ["D", "E", "F"]);
});

test("Caixa's header has a whole account in a file of payments, and a code in one of boletos", () => {
  const layout = builtInLayout({ format: 240, bank: "104", direction: "remessa" });
  const account = (kind) =>
    columnsOf(
      writeCnab(layout, {
        header: { kind: "fileHeader", account: "123456" },
        batches: [{ header: { kind }, details: [] }],
      }),
      1,
      59,
      70,
    );
  assertEquals([account("paymentHeader"), account("collectionHeader")], [
    "000000123456",
    "123456      ",
  ]);
});
