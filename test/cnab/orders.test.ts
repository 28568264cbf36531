import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { writePayments } from "../../src/cnab/issue/mod.ts";
import { parseCnab } from "../../src/cnab/mod.ts";
import { KeelsonError } from "../../src/core/mod.ts";
import { COMPANY, FILE } from "./accounts.ts";
import { columnsOf, n, row } from "./rows.ts";
import { linesOf } from "./support.ts";

const account = {
  ...COMPANY,
  agency: "1234",
  agencyDigit: "3",
  account: "56789",
  accountDigit: "7",
  agreement: "CONV1",
};
const write = (bank, ...payments) => writePayments({ ...account, bank }, payments, FILE);
const ana = { name: "ANA", taxId: "111.444.777-35" };
const base = { date: "2026-12-23", amountCents: 5000, companyReference: "NF 7" };
const transfer = (payee) => ({
  kind: "transfer",
  ...base,
  payee: {
    ...ana,
    bank: "237",
    agency: "42",
    agencyDigit: "1",
    account: "777",
    accountDigit: "x",
    ...payee,
  },
});
const pix = (key) => ({ kind: "pix", ...base, payee: ana, key });
const BARCODE = "23794100000002952951172060007589645204030050";
const boleto = (more) => ({
  kind: "boleto",
  date: base.date,
  payee: ana,
  code: "23791.17209 60007.589645 52040.300502 4 10000000295295",
  ...more,
});
const BILL = "84800000012330000895924709999994426828011773";

test("a TED is written in FEBRABAN's columns", () => {
  const company = { 18: "211222333000181CONV1", 53: "0123430000000567897 PADARIA EXEMPLO LTDA" };
  assertEquals(
    linesOf(write("001", transfer())),
    [
      { 1: "00100000", ...company, 103: "BANCO DO BRASIL", 143: "12112202622020300004210300000" },
      { 1: "00100011C2041046", ...company, 173: "00000", 213: "00000000" },
      {
        1: "0010001300001A000018237000421000000000777X ANA",
        74: "NF 7",
        94: `23122026BRL${n(0, 15)}${n(5000, 15)}`,
        155: n(0, 23),
        220: "00010CC   0",
      },
      {
        1: "0010001300002B   100011144477735",
        63: "00000",
        118: n(0, 8),
        128: n(0, 83),
        226: n(0, 15),
      },
      { 1: "00100015", 18: `000004${n(5000, 18)}${n(0, 18)}` },
      { 1: "00199999", 18: "000001000006000000" },
    ].map((parts) => row(240, parts)),
  );
});

test("each method has a batch of its own", async () => {
  const payments = [
    transfer({ bank: "001" }),
    transfer({ bank: "001", savings: true }),
    transfer(),
    transfer({ taxId: COMPANY.taxId }),
    pix("ana@example.com"),
    boleto(),
    boleto({ code: "00193376900000135000000001238798977770016818" }),
    boleto({ code: BILL, payee: { name: "LUZ" } }),
    transfer({ savings: true }),
  ];
  const { batches, problems } = await parseCnab(write("001", ...payments), { decode: "all" });
  assertEquals(
    batches.map(({ header, details, trailer }) =>
      [
        header.serviceCode,
        header.method,
        header.layoutVersion,
        ...details.map(({ kind }) => kind),
        trailer.sumCents,
      ].join(" ")
    ),
    [
      "20 01 046 A B 5000",
      "20 05 046 A B 5000",
      "20 41 046 A B A B 10000",
      "20 43 046 A B 5000",
      "20 45 046 A BPix 5000",
      "20 31 040 J J52 295295",
      "20 30 040 J J52 13500",
      "22 11 012 O 123300",
    ],
  );
  assertEquals([
    batches[0].details[0].clearingHouse,
    batches[2].details[2].furtherPurpose,
    problems,
  ], ["000", "PP", []]);
});

test("a Pix key's kind follows from its shape", () => {
  const keys = {
    "+55 (11) 98765-4321": ["01 ", "+5511987654321"],
    " Ana@Example.com": ["02 ", "ana@example.com"],
    "111.444.777-35": ["03 ", ""],
    "5B3A766B-0135-09f1-7e42-66cbf691cee8": ["04 ", "5b3a766b-0135-09f1-7e42-66cbf691cee8"],
  };
  for (const [key, wanted] of Object.entries(keys)) {
    const bytes = write("001", pix(key));
    assertEquals([columnsOf(bytes, 4, 15, 17), columnsOf(bytes, 4, 128, 226).trimEnd()], wanted);
    assertEquals([columnsOf(bytes, 3, 18, 20), columnsOf(bytes, 4, 18, 32)], [
      "009",
      "100011144477735",
    ]);
  }
});

test("a boleto is paid by its barcode, and a difference is interest or a discount", () => {
  const amounts = (amountCents) => columnsOf(write("001", boleto({ amountCents })), 3, 92, 167);
  const wanted = (discount, interest, paid) =>
    `22022025${n(295295, 15)}${n(discount, 15)}${n(interest, 15)}23122026${n(paid, 15)}`;
  assertEquals(amounts(undefined), wanted(0, 0, 295295));
  assertEquals(amounts(295300), wanted(0, 5, 295300));
  assertEquals(amounts(295290), wanted(5, 0, 295290));
  const bytes = write("001", boleto());
  assertEquals([columnsOf(bytes, 3, 18, 64), columnsOf(bytes, 3, 223, 224)], [
    `${BARCODE}ANA`,
    "09",
  ]);
  assertEquals([columnsOf(bytes, 4, 14, 42), columnsOf(bytes, 4, 76, 94)], [
    "J 00522011222333000181PADARIA",
    "1000011144477735ANA",
  ]);
});

test("Itaú's file follows SISPAG", () => {
  const ted = write("341", transfer());
  assertEquals(
    [[1, 15, 17], [1, 53, 72], [2, 14, 16], [3, 24, 43], [3, 102, 104], [3, 204, 226]].map((at) =>
      columnsOf(ted, ...at)
    ),
    [
      "080",
      "01234 000000056789 7",
      "040",
      "00042 000000000777 X",
      "REA",
      "00011144477735  00010  ",
    ],
  );
  const byKey = write("341", pix(ana.taxId));
  assertEquals([columnsOf(byKey, 3, 105, 119), columnsOf(byKey, 4, 128, 139)], [
    "        0400000",
    "11144477735 ",
  ]);
  assertEquals(columnsOf(write("341", boleto()), 4, 14, 19), "J00052");
});

test("Bradesco's header says when a file is of Pix", () => {
  assertEquals(
    [pix("a@example.com"), transfer()].map((one) => columnsOf(write("237", one), 1, 164, 174)),
    ["08900000PIX", "08900000   "],
  );
});

test("a payment that could go astray is refused by its name", () => {
  const faults = [
    ["001", pix("11987654321"), "payments[0].key"],
    ["001", pix("82136760505"), "the payee's own"],
    ["001", transfer({ account: "777-1" }), "payee.account"],
    ["001", transfer({ taxId: "1" }), "payee.taxId"],
    ["001", transfer({ name: "A".repeat(31) }), "payments[0].payee.name"],
    ["001", { ...transfer(), amountCents: 0 }, "amountCents"],
    ["001", { ...transfer(), date: "23/12/2026" }, "payments[0].date"],
    ["001", { ...transfer(), kind: "doc" }, "payments[0].kind"],
    ["001", boleto({ code: "34191432900000000001751234567840810536789000" }), "amountCents"],
    ["341", boleto({ code: BILL }), "not written for Itaú"],
  ];
  for (const [bank, payment, message] of faults) {
    assertThrows(() => write(bank, payment), Error, message);
  }
  assertThrows(
    () => write("001", boleto({ code: BARCODE.slice(1) })),
    KeelsonError,
    "payments[0].code",
  );
  for (const bank of ["237", "341"]) {
    assertThrows(
      () => write(bank, pix("a@example.com"), transfer()),
      RangeError,
      "all Pix or none",
    );
  }
});
