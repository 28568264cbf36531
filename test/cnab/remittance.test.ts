import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { issueBoleto, writeRemittance } from "../../src/cnab/issue/mod.ts";
import { builtInLayout, parseCnab, writeCnab } from "../../src/cnab/mod.ts";
import { ACCOUNTS, FILE, numberFor, PAYER, TITLE } from "./accounts.ts";
import { columnsOf } from "./rows.ts";
import { latin1 } from "./support.ts";

const write = (bank, title, options, account) =>
  writeRemittance({ ...ACCOUNTS[bank], ...account }, [{
    ...TITLE,
    number: numberFor({ bank }, 77),
    ...title,
  }], { ...FILE, ...options });
const EVERY = Object.values(ACCOUNTS).flatMap((account) => [[account, 240], [account, 400]]);

/** A plain title, one with every charge, a write-off and a new due date. */
function titlesFor(account, format) {
  const monthly = account.bank === "756" || (format === 240 && account.bank === "104");
  const charges = {
    documentNumber: "NF 1234",
    ...!(account.bank === "748" && format === 400) && { companyReference: "PEDIDO 9" },
    species: "DS",
    finePercent: 2.5,
    ...monthly ? { monthlyInterestPercent: 1.25 } : { dailyInterestCents: 7 },
    discount: { cents: 500, until: "2026-12-28" },
    protestDays: 15,
    payer: { ...PAYER, taxId: "12.ABC.345/01DE-35" },
  };
  return [{}, charges, { action: "writeOff" }, { action: "changeDueDate", dueDate: "2027-02-01" }]
    .map((title, at) => ({ ...TITLE, number: numberFor(account, 77 + at), ...title }));
}

// The manual says what the columns of these files were compared with.
test("each bank's remittance, in each format, is as its fixture", () => {
  for (const [account, format] of EVERY) {
    const name = `${account.bank}-${format}.rem`;
    const bytes = writeRemittance(account, titlesFor(account, format), { ...FILE, format });
    const wanted = readFileSync(new URL(`fixtures/remittances/${name}`, import.meta.url), "latin1");
    assertEquals(latin1(bytes).split("\r\n"), wanted.split(/\r?\n/), name);
  }
});

test("a return that repeats a remittance's nosso número gives the number that was issued", async () => {
  for (const [account, format] of EVERY) {
    const { bank } = account;
    const [title] = titlesFor(account, format);
    const sent = await parseCnab(writeRemittance(account, [title], { ...FILE, format }), {
      decode: "all",
    });
    assertEquals(sent.problems, [], `${bank} ${format}`);
    // A return has these in other columns than the remittance.
    const cut = { "104 240": [3], "756 400": [0, -1] }[`${bank} ${format}`] ?? [];
    const nossoNumero = sent.details[0].nossoNumero.slice(...cut);
    const content = format === 400
      ? { details: [{ kind: bank === "001" ? "title7" : "title", nossoNumero }] }
      : {
        batches: [{
          header: { kind: "collectionHeader" },
          details: [{ kind: "T", nossoNumero }, { kind: "U" }],
        }],
      };
    const { titles } = await parseCnab(writeCnab(builtInLayout({ format, bank }), content));
    assertEquals(titles[0].number, issueBoleto(account, title).number, `${bank} ${format}`);
  }
});

test("each bank has a format by default", () => {
  const formats = Object.keys(ACCOUNTS).sort().map((bank) => `${bank} ${write(bank).indexOf(13)}`);
  assertEquals(formats.join(), "001 240,033 240,041 400,104 240,237 400,341 400,748 240,756 240");
});

test("a name that is too long is refused, unless fit cuts it and takes its accents off", () => {
  const payer = { ...PAYER, name: " João  D’Ávila\nØre Nº 1", district: "Jardim das Laranjeiras" };
  assertThrows(
    () => write("001", { payer: { ...payer, name: "ANA" } }),
    RangeError,
    "titles[0].payer.district must be at most 15",
  );
  const bytes = write("001", { payer }, { fit: true });
  assertEquals([columnsOf(bytes, 4, 34, 73).trimEnd(), columnsOf(bytes, 4, 114, 128)], [
    "JOAO D'AVILA ORE NO 1",
    "JARDIM DAS LARA",
  ]);
});

test("without fit, accents are kept as Latin-1", () => {
  assertEquals(columnsOf(write("001", { payer: { ...PAYER, name: "João" } }), 4, 34, 38), "João ");
});

test("fit never cuts an identifier, and drops no letter", () => {
  const fit = { fit: true };
  assertThrows(
    () => write("237", { documentNumber: "12345678901" }, fit),
    RangeError,
    "titles[0].documentNumber",
  );
  assertThrows(
    () => write("104", { documentNumber: "123456789012" }, fit),
    RangeError,
    "at most 11",
  );
  assertThrows(
    () => write("237", { companyReference: "x".repeat(26) }, fit),
    RangeError,
    "companyReference",
  );
  assertThrows(
    () => write("237", { payer: { ...PAYER, name: "山田" } }, fit),
    RangeError,
    "payer.name",
  );
});

test("what a bank would refuse or misread is refused by its name", () => {
  const faults = [
    ["001", { payer: { ...PAYER, taxId: "111.444.777-36" } }, "titles[0].payer.taxId"],
    ["001", { payer: { ...PAYER, cep: "1001000" } }, "payer.cep"],
    ["001", { payer: { ...PAYER, state: "XX" } }, "payer.state"],
    ["001", { payer: { ...PAYER, name: " " } }, "payer.name"],
    ["001", { payer: undefined }, "titles[0].payer"],
    ["001", { issueDate: undefined }, "issueDate"],
    ["001", { finePercent: 2.005 }, "finePercent"],
    ["001", { finePercent: 100 }, "finePercent"],
    ["001", { protestDays: 30 }, "protestDays"],
    ["237", { protestDays: 0 }, "protestDays"],
    ["001", { dailyInterestCents: 1, monthlyInterestPercent: 1 }, "both"],
    ["001", { dailyInterestCents: -1 }, "dailyInterestCents"],
    ["001", { discount: { cents: 19_990, until: "2026-12-31" } }, "discount.cents"],
    ["001", { discount: { cents: 1, until: "2027-01-01" } }, "discount.until"],
    ["001", { action: "cancel" }, "action"],
    ["033", { species: "OU" }, "species"],
    ["041", { finePercent: 2.25 }, "at most 1 decimal"],
    [
      "237",
      { monthlyInterestPercent: 1 },
      "monthlyInterestPercent has no place in the CNAB 400 of Bradesco",
    ],
    ["756", { dailyInterestCents: 1 }, "dailyInterestCents has no place", { format: 400 }],
    ["748", { companyReference: "A" }, "companyReference has no place", { format: 400 }],
    ["033", { number: 12345678 }, "at most 7 digits", { format: 400 }],
    ["001", {}, "seven digits", { format: 400 }, { agreement: "123456" }],
    ["001", {}, "account.agencyDigit", {}, { agencyDigit: "12" }],
    ["001", {}, "account.name", {}, { name: "A".repeat(31) }],
    ["001", {}, "fileNumber", { fileNumber: undefined }],
  ];
  for (const [bank, title, message, options, account] of faults) {
    assertThrows(() => write(bank, title, options, account), Error, message);
  }
});

test("a number cannot be registered twice in one file, and a file cannot be empty", () => {
  const again = { ...TITLE, number: "077" };
  assertThrows(
    () => writeRemittance(ACCOUNTS[237], [TITLE, again], FILE),
    RangeError,
    "titles[1] has the number 77, as titles[0]",
  );
  assertThrows(() => writeRemittance(ACCOUNTS[237], [], FILE), TypeError, "not empty");
  const both = writeRemittance(ACCOUNTS[237], [{ ...again, action: "writeOff" }, TITLE], FILE);
  assertEquals([columnsOf(both, 2, 109, 110), columnsOf(both, 3, 109, 110)], ["02", "01"]);
});

test("Caixa's code of seven digits comes with the layout versions that it needs", () => {
  const long = { agreement: "1102340" };
  const bytes = write("104", {}, {}, long);
  assertEquals(
    [[1, 59, 66], [1, 164, 166], [2, 14, 16], [2, 34, 41], [2, 60, 65], [3, 24, 31]].map((at) =>
      columnsOf(bytes, ...at)
    ),
    ["11023400", "107", "067", "11023400", "000000", "11023400"],
  );
  const old = write("104", {}, { format: 400 }, long);
  assertEquals([columnsOf(old, 1, 101, 103), columnsOf(old, 2, 18, 27)], ["007", "0001102340"]);
});

test("Banco do Brasil counts a protest of up to five days in business days", () => {
  assertEquals(columnsOf(write("001", { protestDays: 5 }), 3, 221, 223), "205");
  const bytes = write("001", { protestDays: 5 }, { format: 400 });
  assertEquals([columnsOf(bytes, 2, 157, 158), columnsOf(bytes, 2, 392, 393)], ["05", "00"]);
});

test("Banrisul's CNAB 400 takes interest by the month too", () => {
  assertEquals(
    columnsOf(write("041", { monthlyInterestPercent: 1.5 }), 2, 161, 173),
    "1000000000150",
  );
});

test("a bank whose charges are not declared gives none, rather than another bank's columns", async () => {
  const bytes = write("237", {}, { format: 400 });
  bytes.set(new TextEncoder().encode("712"), 76);
  const { details } = await parseCnab(bytes, { decode: "all" });
  assertEquals(details[0].faceCents, TITLE.amountCents);
  const given = Object.keys(details[0]);
  assertEquals(given.filter((name) => /discount|interest|iof|rebate|address|cep/i.test(name)), []);
});
