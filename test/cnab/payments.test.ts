import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { describePayment } from "../../src/cnab/meanings/mod.ts";
import {
  builtInLayout,
  openCnab,
  parseCnab,
  parseCnabColumns,
  writeCnab,
} from "../../src/cnab/mod.ts";
import { cnab240, cnab400, columnsOf, n, sum, transfer } from "./rows.ts";
import { codes } from "./support.ts";

const ALL = { decode: "all" };
const returned = (bank, details, more, open = "C2041") =>
  parseCnab(cnab240(bank, 2, open, details, more));
const BILL = "836".padEnd(44, "1");
const bill = {
  14: `O000${BILL}COMPANHIA DE LUZ`,
  92: `0610202605102026${n(777, 15)}LUZ 9`,
  231: "00",
};
const tax = { 14: "N000GUIA 1", 58: "EMPRESA", 88: `05102026${n(250, 15)}`, 231: "BD" };

test("a transfer is joined with its B and its Z", async () => {
  const made = { ...transfer(5000, "00"), 135: "900001", 155: `06102026${n(4990, 15)}` };
  const { payments } = await returned("237", [made, { 14: "B   211222333000181" }, {
    14: "ZPROOF",
  }]);
  assertEquals(payments, [{
    line: 3,
    kind: "transfer",
    status: "paid",
    reasons: ["00"],
    amountCents: 5000,
    paidCents: 4990,
    date: "2026-10-05",
    paidDate: "2026-10-06",
    dueDate: null,
    payeeName: "FULANO DE TAL",
    payeeTaxId: "11222333000181",
    payeeBank: "237",
    payeeAgency: "01234",
    payeeAccount: "000000056789",
    payeeAccountDigit: "0",
    barcode: null,
    pixKey: null,
    companyReference: "NF 7",
    bankReference: "900001",
    authentication: "PROOF",
  }]);
});

test("a boleto's payment is joined with its J-52", async () => {
  const barcode = "34191".padEnd(44, "2");
  const j = {
    14: `J000${barcode}LOJA`,
    92: `07102026${n(900, 15)}`,
    145: `05102026${n(880, 15)}`,
    231: "00",
  };
  const j52 = { 14: "J 00522011222333000181EMPRESA", 76: "2044555666000172LOJA EXEMPLO" };
  const [one] = (await returned("237", [j, j52])).payments;
  assertEquals(
    [
      one.kind,
      one.barcode,
      one.paidCents,
      one.paidDate,
      one.dueDate,
      one.payeeName,
      one.payeeTaxId,
    ],
    ["boleto", barcode, 880, "2026-10-05", "2026-10-07", "LOJA EXEMPLO", "044555666000172"],
  );
});

test("a Pix has its key, from B or from the J-52 of a QR code", async () => {
  const keys = async (...details) =>
    (await returned("237", details.flatMap((b) => [transfer(1), b]), {}, "C2045")).payments
      .map(({ kind, pixKey }) => `${kind} ${pixKey}`);
  assertEquals(
    await keys({ 14: "B02 ", 128: "ana@example.com" }, { 14: "B03 100011144477735" }, {
      14: "B05 ",
      128: "01",
    }),
    ["pix ana@example.com", "pix 11144477735", "pix null"],
  );
  const url = "pix.example.com/qr/".padEnd(77, "a");
  const qr = [{ 14: `J000${n(0, 44)}` }, { 14: "J000522", 36: "EMPRESA", 132: `${url}TX` }];
  const file = await returned("341", qr, {}, "C2047");
  assertEquals([file.payments[0].pixKey, file.payments[0].barcode], [url, null]);
  assertEquals([file.details[1].kind, file.details[1].transactionId], ["J52", "TX"]);
});

test("each occurrence gives the status that the bank's manual says", async () => {
  const banks = {
    "237":
      "00 paid, 03 paid, 0000000000 paid, 00ZA paid, 00BD paid, BD scheduled, BD00000000 scheduled, " +
      "AG refused, AG00000000 refused, 00AG refused, 01 refused, 02 cancelled, BF cancelled, ZA unknown, 0 refused",
    "033": "B1 scheduled, ZA reversed, ZB refused, 00 paid",
    "341":
      "00 paid, BDCI scheduled, AE scheduled, CE cancelled, SS cancelled, DV reversed, RJ refused, FC paid",
  };
  for (const [bank, list] of Object.entries(banks)) {
    const given = list.split(", ").map((pair) => pair.split(" ")[0]);
    const { payments } = await returned(bank, given.map((code) => transfer(5, code)));
    assertEquals(payments.map(({ status }, at) => `${given[at]} ${status}`).join(", "), list);
    const unpaid = payments.filter(({ status }) => status !== "paid");
    assertEquals(unpaid.filter(({ paidCents, paidDate }) => paidCents !== null || paidDate), []);
  }
});

test("a cancellation or a reversal that the bank made is not a payment", async () => {
  const details = [["00", "999"], ["00", "333"], ["AG", "999"], ["", "999"]];
  const { payments } = await returned("237", details.map((one) => transfer(5, ...one)));
  assertEquals(payments.map(({ status }) => status), [
    "cancelled",
    "reversed",
    "refused",
    "unknown",
  ]);
});

test("in a remittance nothing is paid yet, whatever its codes", async () => {
  const { payments } = await parseCnab(
    cnab240("237", 1, "C2041", [transfer(5, "00"), transfer(5, "", "999")]),
  );
  assertEquals(payments.map(({ status, reasons }) => [status, reasons]), [["requested", []], [
    "cancelled",
    [],
  ]]);
});

test("a batch's refusal is that of each payment with no code of its own", async () => {
  const statuses = async (more) =>
    (await returned("237", [transfer(5), transfer(5, "BD")], more)).payments
      .map(({ status, reasons }) => `${status} ${reasons}`);
  assertEquals(await statuses({ batch: { 231: "HA" } }), ["refused HA", "scheduled BD"]);
  assertEquals(await statuses({ trailer: { 231: "TA" } }), ["refused TA", "scheduled BD"]);
  assertEquals(await statuses({ batch: { 231: "00" } }), ["unknown ", "scheduled BD"]);
});

test("a stream gives each payment once, whole and in order", async () => {
  const details = Array.from(
    { length: 900 },
    (_, at) => [transfer(at, at < 500 ? "00" : ""), { 14: `Z${at}X` }],
  );
  const reader = await openCnab(
    cnab240("237", 2, "C2041", [bill, ...details.flat()], { trailer: { 231: "TA" } }),
  );
  const found = [];
  for await (const one of reader.payments()) found.push(`${one.authentication} ${one.status}`);
  assertEquals(found, [
    "null paid",
    ...details.map((_, at) => `${at}X ${at < 500 ? "paid" : "refused"}`),
  ]);
});

test("a file that is cut short still gives its last payment", async () => {
  const file = await parseCnab(cnab240("237", 2, "C2041", [transfer(5, "00")]).slice(0, 3 * 242));
  assertEquals([file.payments.length, codes(file)], [1, ["CUT_SHORT 3"]]);
});

test("bills and taxes are payments, though their records are raw by default", async () => {
  const text = cnab240("033", 2, "C2211", [bill, tax], { trailer: sum(1027) });
  const { payments, details, problems } = await parseCnab(text);
  assertEquals(
    payments.map((
      one,
    ) => [one.kind, one.status, one.amountCents, one.payeeName, one.companyReference]),
    [["bill", "paid", 777, "COMPANHIA DE LUZ", "LUZ 9"], [
      "tax",
      "scheduled",
      250,
      "EMPRESA",
      "GUIA 1",
    ]],
  );
  assertEquals([details.map(({ kind, code }) => kind + code), problems], [["rawO", "rawN"], []]);
  assertEquals(Object.keys((await parseCnabColumns(text)).tables).includes("O"), false);
});

test('decode: "all" gives records, tables and layouts the further kinds', async () => {
  const text = cnab240("033", 2, "C2211", [bill, tax, { 14: "W" }, { 14: "C", 18: n(9, 15) }]);
  const { details } = await parseCnab(text, ALL);
  assertEquals(details.map(({ kind }) => kind), ["O", "N", "W", "C"]);
  assertEquals([details[0].barcode, details[0].dueDate, details[3].incomeTaxCents], [
    BILL,
    "2026-10-06",
    9,
  ]);
  assertEquals([...(await parseCnabColumns(text, ALL)).tables.N.columns.amountCents], [250]);
  assertEquals([
    "O" in builtInLayout({ format: 240, ...ALL }).records,
    "O" in builtInLayout({ format: 240 }).records,
  ], [true, false]);
});

test("a batch's sum takes in its bills and taxes, read or written, raw or not", async () => {
  const text = cnab240("033", 1, "C2211", [bill, tax, transfer(3)], { trailer: sum(3) });
  const { layout, batches: [{ details }], problems } = await parseCnab(text);
  assertEquals(problems.map(({ field }) => field), ["sumCents"]);
  const bytes = writeCnab(layout, { batches: [{ header: { kind: "paymentHeader" }, details }] });
  assertEquals(columnsOf(bytes, 6, 24, 41), n(1030, 18));
});

test("a sum beyond what a double holds is checked exactly", async () => {
  const details = Array(11).fill(transfer(999_999_999_999_999));
  const problems = async (total) => codes(await returned("237", details, { trailer: sum(total) }));
  assertEquals(await problems(10_999_999_999_999_989n), []);
  assertEquals(await problems(10_999_999_999_999_988n), ["WRONG_TOTAL 14"]);
});

test("Itaú's sum has inclusions alone", async () => {
  const details = ["000", "001", "002", "003", "519", "999"].map((movement) =>
    transfer(10, "", movement)
  );
  assertEquals(codes(await returned("341", details, { trailer: sum(40) })), []);
  assertEquals(codes(await returned("341", details, { trailer: sum(60) })), ["WRONG_TOTAL 9"]);
});

test("Itaú has an e-mail address in B, a payslip in E, and bills in columns of its own", async () => {
  const own = { 14: `O000${BILL}`, 66: "LUZ", 122: `${n(777, 15)}05102026`, 175: "REF" };
  const details = [transfer(5), { 14: "B", 128: "contas@example.com" }, { 14: "D" }, {
    14: "E   1SALARIO",
  }, own];
  const text = cnab240("341", 1, "C3001", details, { trailer: sum(782) });
  const file = await parseCnab(text, ALL);
  assertEquals(file.details.map(({ kind }) => kind), ["A", "B", "payslip", "payslip", "O"]);
  assertEquals([file.details[1].email, file.details[3].content], ["contas@example.com", "SALARIO"]);
  assertEquals([file.payments[1].payeeName, file.payments[1].companyReference], ["LUZ", "REF"]);
  assertEquals([file.entries, file.problems, (await parseCnab(text)).details[3].kind], [
    [],
    [],
    "raw",
  ]);
});

test("each of Itaú's taxes has its amount and date in other columns", async () => {
  const columns = {
    "01": [86, 100],
    "02": [106, 128],
    "03": [106, 128],
    "04": [120, 142],
    "05": [125, 147],
    "07": [95, 117],
    "08": [95, 117],
    "11": [152, 144],
  };
  const details = Object.entries(columns)
    .map(([kind, [amount, date]]) => ({
      14: `N000${kind}`,
      [amount]: n(25, 14),
      [date]: "05102026",
    }));
  const file = await returned("341", details, { trailer: { 66: n(200, 14) } }, "C2216");
  assertEquals(
    file.payments.map((one) => `${one.amountCents} ${one.date}`),
    Array(8).fill("25 2026-10-05"),
  );
  assertEquals([file.batches[0].trailer.kind, file.batches[0].trailer.sumCents, file.problems], [
    "paymentTrailer",
    200n,
    [],
  ]);
});

test("the four sums of Itaú's batch of taxes are written", () => {
  const layout = builtInLayout({ format: 240, bank: "341", direction: "remessa", ...ALL });
  const details = [
    {
      kind: "N",
      taxKind: "02",
      principalCents: 100,
      fineCents: 20,
      interestCents: 3,
      amountCents: 123,
    },
    {
      kind: "N",
      taxKind: "01",
      principalCents: 50,
      otherEntitiesCents: 7,
      correctionCents: 1,
      amountCents: 58,
    },
  ];
  const bytes = writeCnab(layout, {
    batches: [{ header: { kind: "paymentHeader", method: "16" }, details }],
  });
  assertEquals(
    columnsOf(bytes, 5, 24, 79),
    [150, 7, 24, 181].map((cents) => n(cents, 14)).join(""),
  );
});

test("a payment's reasons are given in the words of its bank", () => {
  const words = (bank, code) => describePayment({ format: 240, bank }, { reasons: [code] })[0].text;
  assertEquals(words("237", "AG"), "Agência/Conta Corrente/DV Inválido");
  assertEquals(words("341", "AG"), "Número do lote inválido");
  assertEquals([words("033", "ZA"), words("033", "01")], [
    "Transferencia Devolvida",
    words("237", "01"),
  ]);
  assertEquals([words("237", "PJ"), words("237", "??")], ["Chave não cadastrada no DICT", null]);
});

test("the boletos of a DDA batch are decoded, and their sum is checked", async () => {
  const g = { 14: `G 01${"237".padEnd(44, "9")}`, 78: "LOJA", 108: `05102026${n(450, 15)}` };
  const text = (total) =>
    cnab240("033", 2, "I03", [g, { 14: "H 01", 34: "AVAL" }], { trailer: sum(total) });
  const { batches: [{ header, details, trailer }], problems } = await parseCnab(text(450), ALL);
  assertEquals([header.kind, trailer.kind, problems], ["ddaHeader", "ddaTrailer", []]);
  assertEquals([details[0].beneficiaryName, details[0].faceCents, details[1].guarantorName], [
    "LOJA",
    450,
    "AVAL",
  ]);
  assertEquals(codes(await parseCnab(text(451), ALL)), ["WRONG_TOTAL 5"]);
  assertEquals((await parseCnab(text(450))).records.filter(({ kind }) => kind === "raw").length, 4);
});

test("the details of a CNAB 400 remittance are decoded from each bank's columns", async () => {
  const places = {
    "004": [63, 8],
    "033": [63, 8],
    "041": [63, 10],
    "084": [71, 12],
    "104": [57, 17],
    "133": [71, 12],
    "136": [193, 11],
    "224": [63, 11],
    "237": [71, 12],
    "336": [63, 12],
    "341": [63, 8],
    "399": [63, 11],
    "422": [63, 9],
    "712": [71, 12],
    "748": [48, 9],
    "756": [63, 12],
  };
  for (const [bank, [at, width]] of Object.entries(places)) {
    const number = "98765432109876543".slice(0, width);
    const boleto = { 1: "1", [at]: number, 109: "01NF 1", 121: `051026${n(450, 13)}`, 235: "ANA" };
    const text = cnab400(bank, 1, [boleto, { 1: "6MORE" }]);
    const { details: [one, addition], problems } = await parseCnab(text, ALL);
    assertEquals(
      [
        one.kind,
        one.nossoNumero,
        one.dueDate,
        one.faceCents,
        one.payerName,
        addition.content,
        problems,
      ],
      ["boleto", number, "2026-10-05", 450, "ANA", "MORE", []],
      bank,
    );
    assertEquals((await parseCnab(text)).details[0].kind, "raw");
  }
});

const entry = (cents, sign, more) => ({
  14: "E",
  109: "DPV",
  135: `0210202601102026${n(cents, 18)}${sign}105`,
  ...more,
});
const statement = (bank, entries, closing, debits, credits) =>
  parseCnab(cnab240(bank, 2, "E0440", entries, {
    batch: { 53: "01234 000000056789", 151: `${n(100, 18)}D` },
    trailer: {
      151: n(closing.slice(0, -1), 18) + closing.at(-1),
      177: n(debits, 18) + n(credits, 18),
    },
  }));

test("a statement's entries have a sign, and name their account", async () => {
  const file = await statement(
    "237",
    [entry(20, "D", { 177: "TARIFA", 202: "77" }), entry(500, "C")],
    "380C",
    20,
    500,
  );
  assertEquals([file.entries[1].amountCents, file.problems], [500n, []]);
  assertEquals(file.entries[0], {
    line: 3,
    agency: "01234",
    account: "000000056789",
    date: "2026-10-01",
    bookingDate: "2026-10-02",
    amountCents: -20n,
    future: false,
    category: "105",
    description: "TARIFA",
    documentNumber: "77",
  });
});

test("a statement's sums and closing balance are each checked", async () => {
  const fields = async (...trailer) =>
    (await statement("237", [entry(20, "D"), entry(500, "C")], ...trailer)).problems.map((
      { field },
    ) => field);
  assertEquals(await fields("380C", 21, 500), ["debitCents"]);
  assertEquals(await fields("380C", 20, 501), ["creditCents"]);
  assertEquals(await fields("380D", 20, 500), ["closingCents"]);
  assertEquals(await fields("380C", 0, 0), []);
  assertEquals(await fields("0 ", 20, 500), []);
});

test("Itaú's future entries are in no sum or balance", async () => {
  const entries = [
    entry(20, "D", { 15: "1" }),
    entry(5, "D", { 15: "2" }),
    entry(900, "D", { 15: "5" }),
  ];
  const file = await statement("341", entries, "125D", 25, 0);
  assertEquals([file.entries.map(({ future }) => future), file.problems], [
    [false, false, true],
    [],
  ]);
});

test("an entry with no sign has no amount, and is reported", async () => {
  const file = await statement("237", [entry(20, "X")], "100D", 0, 0);
  assertEquals([file.entries[0].amountCents, codes(file)], [null, ["BAD_FIELD 3"]]);
});
