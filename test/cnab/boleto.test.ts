import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { issueBoleto, isTaxId } from "../../src/cnab/issue/mod.ts";
import { formatReais, parseBoleto } from "../../src/cnab/mod.ts";
import { KeelsonError } from "../../src/core/mod.ts";
import { fc } from "../support/property.ts";
import { ACCOUNTS, clockAt, numberFor } from "./accounts.ts";

const bb = (agreement) => ({
  bank: "001",
  agency: "4042",
  account: "61900",
  portfolio: "18",
  agreement,
});
const itau = (portfolio) => ({ bank: "341", agency: "0810", account: "53678", portfolio });
const bradesco = { bank: "237", agency: "1172", account: "0403005", portfolio: "06" };
const banrisul = { bank: "041", agency: "1102", agreement: "900015046" };
const sicredi = { bank: "748", agency: "0710", post: "65", agreement: "129" };

// The values of brcobranca's tests, of BoletoNetCore's for Caixa, and of Banrisul's manual.
const PUBLISHED = [
  [
    bb("12387989"),
    777700168,
    13500,
    "2008-02-01",
    "00190.00009 01238.798977 77700.168188 3 37690000013500",
  ],
  [
    bb("1238798"),
    7777700168,
    72356,
    "2008-02-03",
    "00190.00009 01238.798779 77700.168188 5 37710000072356",
  ],
  [
    bb("123879"),
    1234,
    13500,
    "2008-02-01",
    "00191.23876 90123.440423 00061.900189 2 37690000013500",
  ],
  [
    bradesco,
    75896452,
    295295,
    "2009-04-30",
    "23791.17209 60007.589645 52040.300502 5 42230000295295",
  ],
  [
    itau("175"),
    258281,
    13500,
    "2008-02-02",
    "34191.75009 25828.170818 05367.890000 1 37700000013500",
  ],
  [
    { bank: "341", agency: "1248", account: "02124" },
    10152,
    675787,
    "2029-05-20",
    "34191.09008 01015.271248 80212.460002 4 25480000675787",
  ],
  [
    { bank: "033", agreement: "1899775", portfolio: "102" },
    9000272,
    5400,
    "2012-09-08",
    "03399.18997 77500.000904 00272.501024 3 54500000005400",
  ],
  [
    { bank: "104", agreement: "123456" },
    6,
    50000,
    "2017-01-05",
    "10491.23456 60000.100044 00000.000646 1 70300000050000",
  ],
  [
    { bank: "756", agency: "4327", agreement: "229385" },
    2,
    5000,
    "2016-02-18",
    "75691.43279 01022.938508 00000.240010 2 67080000005000",
  ],
  [
    { bank: "756", agency: "4134", agreement: "148180", modality: "05" },
    110,
    23500,
    "2017-04-15",
    "75691.41349 05014.818008 00011.040011 4 71300000023500",
  ],
  [
    sicredi,
    16208879,
    19557,
    "2016-08-22",
    "74891.11620 08879.307109 65001.291015 1 68940000019557",
  ],
  [
    sicredi,
    16208902,
    70000,
    "2016-07-25",
    "74891.11620 08902.107104 65001.291007 3 68660000070000",
  ],
  [
    banrisul,
    22832563,
    55000,
    "2000-07-04",
    "04192.11107 29000.150226 83256.340593 8 10010000055000",
  ],
  [banrisul, 9194, 55000, "2000-07-04", "04192.11107 29000.150002 00919.440230 8 10010000055000"],
];

test("each bank's typed line equals a published one", () => {
  for (const [account, number, amountCents, dueDate, line] of PUBLISHED) {
    assertEquals(issueBoleto(account, { number, amountCents, dueDate }).digitableLine, line);
  }
});

test("each published line is read back", () => {
  for (const [{ bank }, , amountCents, dueDate, line] of PUBLISHED) {
    const { barcode, ...read } = parseBoleto(line, { today: dueDate });
    assertEquals(read, { kind: "boleto", digitableLine: line, bank, dueDate, amountCents });
    assertEquals(parseBoleto(barcode).digitableLine, line);
  }
});

test("each bank's nosso número has its published check digit", () => {
  const printed = [
    [bradesco, 525, "06/00000000525-P"],
    [{ ...bradesco, portfolio: "19" }, 6, "19/00000000006-0"],
    [{ ...bradesco, portfolio: undefined }, 1, "09/00000000001-1"],
    [
      { bank: "341", agency: "0607", account: "15255", portfolio: "175" },
      12345678,
      "175/12345678-4",
    ],
    [{ bank: "033", agreement: "1" }, "566612457800", "566612457800-2"],
    [{ bank: "104", agreement: "245274" }, 1, "14000000000000001-4"],
    [{ bank: "748", agency: "0165", post: "02", agreement: "00623" }, "07200003", "07/200003-1"],
    // Itaú's manual leaves the account out of this portfolio's digit, worked here by hand.
    [itau("168"), 258281, "168/00258281-0"],
    [banrisul, 9274, "00009274-22"],
    [banrisul, 9194, "00009194-38"],
    [bb("0500"), 9401448, "05009401448-1"],
    [bb("1238798"), 77, "12387980000000077"],
  ];
  for (const [account, number, wanted] of printed) {
    const boleto = issueBoleto(account, { number, amountCents: 1, dueDate: "2027-01-01" });
    assertEquals(boleto.printedNossoNumero, wanted);
  }
});

test("Caixa's code of seven digits takes the place of six and their check digit", () => {
  const title = { number: 6, amountCents: 1, dueDate: "2027-01-01" };
  assertEquals(
    issueBoleto({ bank: "104", agreement: "1102345" }, title).barcode.slice(19, 43),
    "110234500010004000000006",
  );
});

test("the due factor starts again at 1000 on 22 February 2025", () => {
  const barcode = (dueDate) =>
    issueBoleto(bradesco, { number: 75896452, amountCents: 295295, dueDate }).barcode;
  assertEquals(barcode("2025-02-21"), "23799999900002952951172060007589645204030050");
  assertEquals(barcode("2025-02-22"), "23794100000002952951172060007589645204030050");
});

test("of the days that share a factor, the nearest to today is meant", () => {
  const due = (options) =>
    parseBoleto("23794100000002952951172060007589645204030050", options).dueDate;
  const days = ["1950-01-01", "2012-10-01", "2012-12-01", "2026-12-21", "2049-01-01"];
  assertEquals(days.map((today) => due({ today })), [
    "2000-07-03",
    "2000-07-03",
    "2025-02-22",
    "2025-02-22",
    "2049-10-14",
  ]);
  assertEquals(due({ clock: clockAt("2001-01-01T12:00Z") }), "2000-07-03");
});

test("whatever is issued is read back, at every bank", () => {
  const day = fc.date({
    min: new Date("2020-01-01"),
    max: new Date("2060-01-01"),
    noInvalidDate: true,
  });
  const values = [
    fc.constantFrom(...Object.values(ACCOUNTS)),
    fc.integer({ min: 1, max: 99_999 }),
    fc.integer({ min: 1, max: 9_999_999_999 }),
    day,
  ];
  fc.assert(fc.property(...values, (account, number, amountCents, date) => {
    const dueDate = date.toJSON().slice(0, 10);
    const issued = issueBoleto(account, {
      number: numberFor(account, number),
      amountCents,
      dueDate,
    });
    const read = parseBoleto(issued.digitableLine, { today: dueDate });
    assertEquals([read.barcode, read.dueDate, read.amountCents], [
      issued.barcode,
      dueDate,
      amountCents,
    ]);
  }));
});

const LINE = PUBLISHED[3][4];

test("a line is read in any spacing", () => {
  const digits = LINE.replace(/\D/g, "");
  for (
    const text of [
      digits,
      ` ${[...digits].join("\u00a0")}\r\n`,
      `\uFEFF${LINE.replaceAll(" ", "–")}`,
    ]
  ) {
    assertEquals(parseBoleto(text).digitableLine, LINE);
  }
});

test("a mistyped digit in a field is refused, and the field is named", () => {
  for (const [at, field] of [[2, 1], [13, 2], [31, 3]]) {
    const wrong = LINE.slice(0, at) + (+LINE[at] + 1) % 10 + LINE.slice(at + 1);
    assertEquals(
      assertThrows(() => parseBoleto(wrong), KeelsonError, `field ${field}`).code,
      "BAD_BOLETO",
    );
  }
});

test("what is no boleto is refused with its cause", () => {
  const causes = [
    [LINE.replace(/5$/, "6"), "general check digit"],
    [LINE.slice(1), "46 digits"],
    [LINE + "0", "48 digits"],
    [LINE.replace("0", "O"), '"O"'],
    ["81".padEnd(44, "0"), "third digit"],
    ["00001".padEnd(44, "0"), "no bank"],
    ["1".repeat(5000), "1000 characters"],
  ];
  for (const [text, cause] of causes) assertThrows(() => parseBoleto(text), KeelsonError, cause);
  assertThrows(() => parseBoleto(237), TypeError, "a string");
  assertThrows(() => parseBoleto(LINE, { today: "2026-02-30" }), RangeError, "today");
});

test("a boleto with no amount leaves it open", () => {
  assertEquals(parseBoleto("34191432900000000001751234567840810536789000").amountCents, null);
});

// Bills that a bank took, and one whose amount is in another unit.
const BILLS = [["83690000003132201103001625328000210005915015", 31322], [
  "84800000012330000895924709999994426828011773",
  123300,
], ["81770000000010936599704113107970300143370831", null]];

test("a bill is read by modulo 10 or 11, as its third digit says", () => {
  for (const [barcode, amountCents] of BILLS) {
    const bill = parseBoleto(barcode);
    assertEquals([bill.kind, bill.bank, bill.dueDate, bill.amountCents], [
      "bill",
      null,
      null,
      amountCents,
    ]);
    assertEquals(parseBoleto(bill.digitableLine), bill);
    assertThrows(
      () => parseBoleto(bill.digitableLine.replace(/.$/, (last) => (+last + 1) % 10)),
      KeelsonError,
      "field 4",
    );
  }
});

test("a CPF and a CNPJ are checked, with letters too", () => {
  const right = [
    "111.444.777-35",
    "82136760505",
    "11.222.333/0001-81",
    "12.ABC.345/01DE-35",
    "12abc34501de35",
  ];
  const wrong = [
    "111.444.777-36",
    "111.444.777-25",
    "11111111111",
    "12ABC34501DE53",
    "1144477735",
    "",
    82136760505,
  ];
  assertEquals([right.filter((id) => !isTaxId(id)), wrong.filter(isTaxId)], [[], []]);
});

test("a value that a barcode cannot hold is refused by its name", () => {
  const title = { number: 1, amountCents: 100, dueDate: "2027-01-15" };
  const faults = [
    [{}, { number: "123456789012" }, "title.number must be at most 11 digits"],
    [{}, { number: "12-3" }, "title.number"],
    [{}, { number: 0 }, "above zero"],
    [{}, { amountCents: 10.5 }, "title.amountCents"],
    [{}, { amountCents: 10_000_000_000 }, "title.amountCents"],
    [{}, { dueDate: "15/01/2027" }, "title.dueDate"],
    [{}, { dueDate: "2000-07-02" }, "no earlier than 2000-07-03"],
    [{}, { issueDate: "2027-01-16" }, "no earlier than 2027-01-16"],
    [{}, { amount: 1 }, '"amount"'],
    [{ account: "403005-2" }, {}, "account.account"],
    [{ agency: undefined }, {}, "account.agency"],
    [{ bank: "077" }, {}, "account.bank"],
    [{ taxId: "1" }, {}, "account.taxId"],
    [{ ...itau("109"), accountDigit: "1" }, {}, 'must be "9"'],
    [itau("198"), {}, "account.portfolio"],
    [sicredi, { number: 8879 }, "26200001"],
    [sicredi, { number: 26100001 }, "26200001"],
    [{ ...banrisul, agreement: "9000150" }, {}, "13 digits"],
  ];
  for (const [account, changes, message] of faults) {
    assertThrows(
      () => issueBoleto({ ...bradesco, ...account }, { ...title, ...changes }),
      Error,
      message,
    );
  }
});

test("cents are written as reais", () => {
  assertEquals([5, 123456789, -100000n].map(formatReais), ["0,05", "1.234.567,89", "-1.000,00"]);
});
