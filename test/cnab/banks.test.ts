// Faults that users of other CNAB libraries have reported, and the records that no sample has.
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { builtInLayout, parseCnab, writeCnab } from "../../src/cnab/mod.ts";
import { codes, fileOf, linesOf, overwrite, return240, return400 } from "./support.ts";

async function edited(bytes, index, column, text) {
  const lines = linesOf(bytes);
  lines[index] = overwrite(lines[index], column, text);
  return await parseCnab(fileOf(lines));
}

test("Latin-1 letters in a header or a name shift nothing", async () => {
  const [short, long] = [await parseCnab(return240()), await parseCnab(return400("756"))];
  assertEquals([short.titles[0].payerName, short.problems], ["JOÃO AÇAÍ", []]);
  assertEquals([long.bank, long.header.serviceName, long.problems], ["756", "COBRANÇA", []]);
});

test("blank amounts, and blank or zero dates, are null", async () => {
  const blank = await edited(return400("341"), 1, 228, " ".repeat(52));
  assertEquals([blank.titles[0].paidCents, blank.titles[0].discountCents], [null, null]);
  assertEquals(blank.problems, []);
  for (const empty of ["00000000", "        "]) {
    const due = await edited(return240(1, "341"), 2, 74, empty);
    const others = await edited(return240(1, "748"), 3, 138, empty + empty);
    assertEquals([due.titles[0].dueDate, ...due.problems, ...others.problems], [null]);
    assertEquals([others.titles[0].occurrenceDate, others.titles[0].creditDate], [null, null]);
  }
  const unregistered = await edited(return400("041"), 1, 147, "SEMREG");
  assertEquals([unregistered.titles[0].dueDate, unregistered.problems], [null, []]);
});

test("Pix records and Y segments are kept raw, and counted", async () => {
  const pix = await parseCnab(
    return400("237", [{}, { kind: "raw", text: "4 pix.example/qr" }, {}]),
  );
  assertEquals([pix.titles.length, pix.counts[4], pix.problems], [2, 1, []]);
  assertEquals([pix.details[1].code, pix.details[1].text.slice(0, 16)], ["4", "4 pix.example/qr"]);

  const file = await parseCnab(return240(2, "001"));
  file.batches[0].details.splice(2, 0, { kind: "raw", text: "0010001300000Y 0603 key" });
  const withY = await parseCnab(writeCnab(file.layout, file));
  assertEquals([withY.titles.length, withY.counts.Y, withY.problems], [2, 1, []]);
});

test("each bank's nosso número and credit date come from its own columns", async () => {
  const places = {
    "001": [63, 12, 176, "020326"],
    "033": [63, 8, 296, "020326"],
    "041": [63, 10, 296, "020326"],
    "077": [71, 11, 173, "020326"],
    "104": [57, 17, 294, "020326"],
    "136": [46, 17, 176, "020326"],
    "237": [71, 12, 296, "020326"],
    "341": [63, 8, 296, "020326"],
    "748": [48, 15, 329, "20260302"],
    "756": [63, 11, 176, "020326"],
  };
  for (const [bank, [column, width, dateColumn, date]] of Object.entries(places)) {
    const number = "98765432109876543".slice(0, width);
    const lines = linesOf(return400(bank));
    lines[1] = overwrite(overwrite(lines[1], column, number), dateColumn, date);
    const { titles: [title], problems } = await parseCnab(fileOf(lines));
    assertEquals([title.nossoNumero, title.creditDate, problems], [number, "2026-03-02", []], bank);
  }
});

test("the gross amount adds what a bank leaves out, and only for a payment", async () => {
  const gross = async (bank, title) =>
    (await parseCnab(return400(bank, [title]))).titles[0].grossCents;
  assertEquals(await gross("341", { feeCents: 210 }), 4000);
  assertEquals(await gross("341", { occurrenceCode: "09" }), null);
  assertEquals(await gross("237", { feeCents: 210 }), 3790);
  assertEquals(await gross("104", { occurrenceCode: "21", interestCents: 5, fineCents: 80 }), 3875);
  assertEquals(await gross("104", { occurrenceCode: "06" }), null);
});

test("all 15 digits of an amount are read, and a CNPJ keeps its letters", async () => {
  const file = await edited(return240(1), 2, 82, "999999999999999");
  assertEquals(file.titles[0].faceCents, 999_999_999_999_999);
  file.batches[0].details[0].payerTaxId = "12ABC34501DE35";
  const again = await parseCnab(writeCnab(file.layout, file));
  assertEquals(again.titles[0].payerTaxId, "012ABC34501DE35");
});

test("an unknown bank gets the common layout and a warning, and can be overridden", async () => {
  const bytes = return400("999");
  const file = await parseCnab(bytes);
  assertEquals([codes(file), file.problems[0].severity], [["UNKNOWN_BANK 1"], "warning"]);
  assertEquals([file.bank, file.titles[0].paidCents, file.titles[0].settled], ["999", 3790, null]);
  assertEquals((await parseCnab(bytes, { bank: "033" })).titles[0].settled, true);
  assertEquals((await parseCnab(bytes, { direction: "remessa" })).titles, []);
  assertEquals((await edited(return400("136"), 0, 77, "001UNICRED")).bank, "136");
});

const payments = () =>
  writeCnab(builtInLayout({ format: 240, bank: "237", service: "pagamento" }), {
    batches: [{
      header: { kind: "paymentHeader" },
      details: [
        { kind: "J", barcode: "52".padEnd(44, "7"), paidCents: 100 },
        { kind: "J52", payerName: "ANA", beneficiaryTaxId: "999999999999999" },
        { kind: "Z", authentication: "AB12" },
        { kind: "J", barcode: "237".padEnd(44, "1"), paidCents: 23 },
      ],
    }, {
      header: { kind: "statementHeader" },
      details: [{ kind: "E", amountCents: 999_999_999_999_999_999n, sign: "C" }],
    }, {
      header: { kind: "paymentHeader" },
      details: [
        { kind: "A", amountCents: 5 },
        { kind: "BPix", initiation: "02", key: "ana@example.com" },
        { kind: "A", amountCents: 6 },
        { kind: "B", city: "NATAL" },
      ],
    }, { header: { kind: "collectionHeader" }, details: [] }],
  });

test("J, J-52, Z, Pix and the trailers of several batches are told apart", async () => {
  const file = await parseCnab(payments());
  assertEquals(file.problems, []);
  assertEquals(
    file.batches.map(({ service, details, trailer }) =>
      [service, ...details.map(({ kind }) => kind), trailer.kind, trailer.sumCents].join(" ").trim()
    ),
    [
      "pagamento J J52 Z J paymentTrailer 123",
      "extrato E statementTrailer",
      "pagamento A BPix A B paymentTrailer 11",
      "cobranca collectionTrailer",
    ],
  );
  assertEquals(file.batches[1].details[0].amountCents, 999_999_999_999_999_999n);
  const lines = linesOf(payments());
  assertEquals(lines[3].slice(0, 19), "2370001300002J 0052");
  assertEquals(lines[6].slice(0, 41), "23700015         000006000000000000000123");
  assertEquals(lines.at(-1).slice(0, 29), "23799999         000004000019");
});

test("Itaú has its references in columns of its own", async () => {
  const lines = linesOf(payments()).map((line) => `341${line.slice(3)}`);
  const put = (at, column, text) =>
    lines[at] = lines[at].slice(0, column - 1) + text + lines[at].slice(column - 1 + text.length);
  put(2, 203, `${" ".repeat(13)}000111222333444BD`);
  put(4, 79, `${"INVOICE 7".padEnd(25)}000111222333444`);
  const [boleto, , proof] = (await parseCnab(fileOf(lines))).details;
  assertEquals([boleto.bankReference, boleto.occurrences], ["000111222333444", "BD"]);
  assertEquals([proof.companyReference, proof.bankReference], ["INVOICE 7", "000111222333444"]);
});

test("counts and sums that disagree with the details are reported", async () => {
  assertEquals(codes(await edited(payments(), 2, 167, "1")), ["WRONG_TOTAL 7"]);
  assertEquals(codes(await edited(payments(), 9, 176, "4")), ["WRONG_TOTAL 10"]);
  assertEquals(codes(await edited(payments(), 18, 23, "5")), ["WRONG_TOTAL 19"]);
  assertEquals(codes(await edited(return400("341"), 1, 165, "1")), ["WRONG_TOTAL 4"]);
  assertEquals(codes(await edited(return400("237"), 1, 109, "02")), [
    "WRONG_TOTAL 4",
    "WRONG_TOTAL 4",
  ]);
  assertEquals(codes(await edited(return240(1, "033"), 4, 18, "000002")), []);
  assertEquals(codes(await edited(return240(1, "001"), 4, 18, "000002")), ["WRONG_TOTAL 5"]);
});

test("a lost line is reported, and joins no two titles unnoticed", async () => {
  const without = (bytes, at, count) => parseCnab(fileOf(linesOf(bytes).toSpliced(at, count)));
  assertEquals(codes(await without(return400("033"), 1, 1)), ["WRONG_SEQUENCE 2"]);
  const noU = await without(return240(), 3, 1);
  assertEquals([codes(noU)[0], noU.titles.length, noU.titles[0].paidCents], [
    "INCOMPLETE_TITLE 3",
    3,
    null,
  ]);
  assertEquals(codes(await without(return240(), 2, 1))[0], "INCOMPLETE_TITLE 3");
  assertEquals(codes(await without(return240(), 3, 4))[0], "INCOMPLETE_TITLE 4");
  assertEquals(codes(await without(return240(), 1, 1))[0], "OUT_OF_ORDER 2");
  const twice = await parseCnab(fileOf([...linesOf(return240()), ...linesOf(return240())]));
  assertEquals([codes(twice), twice.titles.length], [["OUT_OF_ORDER 11"], 6]);
});
