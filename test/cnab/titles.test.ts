import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { describeTitle } from "../../src/cnab/meanings/mod.ts";
import { openCnab, parseCnab, parseCnabColumns } from "../../src/cnab/mod.ts";
import { cnab240, cnab400, event, n, title400 } from "./rows.ts";
import { codes } from "./support.ts";

const read240 = (bank, details, more) => parseCnab(cnab240(bank, 2, "T01", details, more));
const read400 = (bank, ...details) => parseCnab(cnab400(bank, 2, details));
const first = async (reading) => (await reading).titles[0];

test("each of a title's values comes from its own columns of T and U", async () => {
  const t = {
    38: "77",
    59: "NF 1",
    74: "30092026",
    106: "REF",
    134: n(191, 15),
    149: "ANA",
    214: "04",
  };
  const u = { 18: n(1, 15) + n(2, 15) + n(3, 15), 138: "0110202602102026" };
  const amounts = { face: 1000, paid: 996, net: 900, fee: 50, t, u };
  assertEquals(await first(read240("208", event("06", amounts))), {
    line: 3,
    nossoNumero: "77",
    documentNumber: "NF 1",
    occurrenceCode: "06",
    occurrenceDate: "2026-10-01",
    settled: true,
    faceCents: 1000,
    paidCents: 996,
    grossCents: 996,
    feeCents: 50,
    interestCents: 1,
    discountCents: 2,
    rebateCents: 3,
    dueDate: "2026-09-30",
    creditDate: "2026-10-02",
    companyReference: "REF",
    payerName: "ANA",
    payerTaxId: "000000000000191",
    reasons: "04",
    event: "paid",
    number: null,
    fineCents: null,
    netCents: 900,
    pix: null,
  });
});

// From each bank's table of occurrences.
const EVENTS_240 = {
  "001":
    "02 registered, 03 refused, 06 paid, 17 paid, 09 writtenOff, 14 changed, 23 sentToProtest, " +
    "25 protested, 26 instructionRefused, 28 fee, 44 reversed, 50 paymentNotice, 11 other, 76 other",
  "033": "93 paymentNotice, 94 noticeCancelled, 09 writtenOff, 91 changed",
  "041": "AB paymentNotice",
  "085": "76 paid, 77 paid, 89 instructionRefused",
  "104": "46 paymentNotice, 47 noticeCancelled, 44 reversed, 45 changed, 40 refused, 38 other",
  "136": "01 paid, 09 paid, 07 paymentNotice, 11 sentToProtest",
  "341": "06 paid, 08 paid, 10 writtenOff, 17 instructionRefused, 32 protested, 28 fee, 93 fee",
  "748": "36 instructionRefused",
};
const FIBRA = "01 registered, 06 paid, 08 paid, 10 writtenOff, 43 protested, 16 instructionRefused";
const EVENTS_400 = {
  "001": "05 paid, 15 paid, 46 paymentNotice, 44 reversed, 96 fee, 21 changed",
  "004":
    "06 paid, 07 paid, 08 paid, 10 protested, 15 writtenOff, 51 refused, 52 instructionRefused",
  "033": "17 paid, 09 writtenOff, 16 instructionRefused, 93 paymentNotice, 94 noticeCancelled",
  "041": "08 paid, 30 paymentNotice, 40 protested, 47 registered, 04 writtenOff",
  "084": "06 paid, 17 paid",
  "104":
    "01 registered, 02 writtenOff, 21 paid, 35 paymentNotice, 36 noticeCancelled, 33 reversed, " +
    "25 protested, 99 refused, 06 changed",
  "133": "06 paid, 17 paid, 15 other, 25 protested",
  "224": FIBRA,
  "237": "15 paid, 16 paymentNotice, 24 refused, 27 instructionRefused, 28 fee, 40 reversed",
  "336": "07 paid, 75 paid, 72 paymentNotice, 74 noticeCancelled, 69 reversed, 32 protested",
  "341": "07 paid, 10 writtenOff, 64 registered, 65 paymentNotice, 69 reversed, 60 refused",
  "399": "31 paid, 38 paid, 37 protested, 17 sentToProtest, 23 other",
  "422": "15 paid, 41 paid, 40 protested, 43 fee",
  "435": FIBRA,
  "633": FIBRA,
  "643": FIBRA,
  "707": FIBRA,
  "712": "17 paid, 20 other",
  "748": "17 paid, 28 fee",
  "756": "05 paid, 15 paid, 27 changed",
};

for (const [format, banks] of [[240, EVENTS_240], [400, EVENTS_400]]) {
  test(`each bank's CNAB ${format} codes are the events that its manual says`, async () => {
    for (const [bank, list] of Object.entries(banks)) {
      const given = list.split(", ").map((pair) => pair.slice(0, 2));
      const file = await (format === 240
        ? read240(
          bank,
          given.flatMap((code) => event(code)),
        )
        : read400(bank, ...given.map((code) => title400(code))));
      const found = file.titles.map((title) => `${title.occurrenceCode} ${title.event}`);
      assertEquals(found.join(", "), list, bank);
      assertEquals(file.titles.filter((title) => title.settled !== (title.event === "paid")), []);
      assertEquals(codes(file), [], bank);
    }
  });
}

test("at Santander a write-off is a payment only with the reason 92", async () => {
  const reasons = ["92", "0492", "10", "0920"];
  const { titles } = await read240("033", [
    ...reasons.flatMap((reason) => event("09", { t: { 209: reason } })),
    ...event("03", { t: { 209: "92" } }),
  ]);
  assertEquals(titles.map((title) => title.settled), [true, true, false, false, false]);
});

test("the number that was issued is found in each bank's nosso número", async () => {
  const in240 = {
    "001": [38, "12345670000004321"],
    "033": [41, "0000000043219"],
    "041": [38, "0000432151"],
    "085": [38, "02806785000004321"],
    "097": [38, "09710002009871004321"],
    "104": [40, "14000000000004321"],
    "136": [38, "00000000000000043219"],
    "237": [38, "0090000000000004321P"],
    "341": [38, "109000043219"],
    "756": [38, "000004321901014"],
  };
  for (const [bank, [at, text]] of Object.entries(in240)) {
    assertEquals(
      (await first(read240(bank, event("02", { t: { [at]: text } })))).number,
      "4321",
      bank,
    );
  }
  const in400 = {
    "004": [63, "00043219"],
    "033": [63, "00043219"],
    "041": [63, "0000432151"],
    "077": [71, "00000004321"],
    "084": [71, "00000004321P"],
    "097": [57, "0971000200987100432101"],
    "104": [57, "14000000000004321"],
    "133": [71, "000000043219"],
    "136": [46, "00000000000043219"],
    "224": [63, "00000043219"],
    "237": [71, "00000004321P"],
    "336": [63, "00000043219"],
    "341": [63, "00004321"],
    "399": [63, "00000043219"],
    "422": [63, "000043219"],
    "756": [63, "000000043219"],
  };
  for (const [bank, [at, text]] of Object.entries(in400)) {
    assertEquals((await first(read400(bank, title400("02", { [at]: text })))).number, "4321", bank);
  }
  assertEquals(
    (await first(read400("748", title400("02", { 48: "262000019" })))).number,
    "26200001",
  );
});

test("a nosso número that is zeros, or too short, has no number", async () => {
  assertEquals((await first(read400("341", title400("02", { 63: n(0, 8) })))).number, null);
  assertEquals(
    (await first(read240("237", event("02", { t: { 38: "00900000012" } })))).number,
    null,
  );
});

test("Banco do Brasil's number follows an agreement of four, six or seven digits", async () => {
  const number = async (agreement, text) =>
    (await first(read240("001", event("02", { t: { 38: text } }), { batch: { 34: agreement } })))
      .number;
  assertEquals(await number("0000012340014", "12340000077X"), "77");
  assertEquals(await number("0000123450014", "01234500077X"), "77");
  assertEquals(await number("0012345670014", "12345670000000077"), "77");
  assertEquals(await number("0001234560014", "99999990000000077"), "99999990000000077");
  assertEquals(await number("", "12340000077X"), null);
  const type1 = title400("02", { 32: "123456", 63: "123456000771" });
  assertEquals((await first(read400("001", type1))).number, "77");
});

test("Itaú's paid column is net of the fee, and is worked out where it is zero", async () => {
  const amounts = async (paid, u) => {
    const title = await first(read240("341", event("06", { face: 10_000, paid, fee: 350, u })));
    return [title.grossCents, title.netCents];
  };
  assertEquals(await amounts(9650), [10_000, 9650]);
  assertEquals(await amounts(0, { 18: n(400, 15) + n(30, 15) + n(20, 15) }), [10_350, 10_000]);
});

test("interest is added where the paid column is the principal alone", async () => {
  const gross = async (paid) =>
    (await first(read400("224", title400("06", { 254: n(paid, 13) + n(7, 13) })))).grossCents;
  assertEquals([await gross(100), await gross(107)], [107, 107]);
});

test("the fine and the net amount come from the banks that send them", async () => {
  const paid = { 254: n(102, 13), 280: n(2, 13) };
  const sicredi = await first(read400("748", title400("06", { ...paid, 176: n(5, 13) })));
  assertEquals([sicredi.fineCents, sicredi.grossCents, sicredi.netCents], [2, 102, 97]);
  const bb = await first(read400("001", title400("06", { ...paid, 1: "7", 306: n(90, 13) })));
  assertEquals([bb.fineCents, bb.netCents], [null, 90]);
  assertEquals((await first(read400("748", title400("09", paid)))).netCents, null);
});

test("an unknown bank's CNAB 400 gives nothing from columns that differ by bank", async () => {
  const text = cnab400("999", 2, [
    title400("06", { 38: "REF", 63: "12345678901", 176: "0110260000160" }),
  ]);
  const { titles: [title], details: [record], problems } = await parseCnab(text);
  for (
    const { nossoNumero, feeCents, creditDate, companyReference, faceCents } of [title, record]
  ) {
    assertEquals([nossoNumero, companyReference, feeCents, creditDate], ["", "", null, null]);
    assertEquals(faceCents, 100);
  }
  assertEquals([title.settled, title.event, title.number], [null, null, null]);
  assertEquals(problems.map(({ code }) => code), ["UNKNOWN_BANK"]);
  assertEquals((await parseCnabColumns(text)).tables.title.columns.nossoNumero.get(0), "");
});

test("an unknown bank's own CNAB 240 code is not said to be unpaid", async () => {
  const { titles } = await read240("999", ["06", "02", "76"].flatMap((code) => event(code)));
  assertEquals(titles.map((title) => title.settled), [true, false, null]);
});

test("Unicred is recognised under the code of Banco do Brasil", async () => {
  const unicred = await read400("001", title400("06", { 46: n(116, 17) }));
  assertEquals([unicred.bank, unicred.titles[0].nossoNumero], ["136", n(116, 17)]);
  assertEquals((await read400("001", title400("06", { 46: n(116, 29) }))).bank, "001");
  assertEquals((await read400("237", title400("06", { 46: n(116, 17) }))).bank, "237");
});

test("BRB has dates of eight digits, and amounts further on", async () => {
  const columns = { 71: "107851907015", 111: "26072026", 149: "25072026" + n(500, 13) };
  const title = await first(
    read400("070", { 1: "1", ...columns, 258: n(490, 13), 300: "27072026" }),
  );
  assertEquals(
    [title.nossoNumero, title.occurrenceDate, title.dueDate, title.creditDate],
    ["107851907015", "2026-07-26", "2026-07-25", "2026-07-27"],
  );
  assertEquals([title.faceCents, title.paidCents, title.settled], [500, 490, null]);
});

test("CrediSIS is read in its layout of 2017, and in the one before", async () => {
  const paid = { 1: "1", 176: "150526", 254: n(444, 13) };
  const { titles: [now, before] } = await read400(
    "097",
    { ...paid, 57: "0971000200987100014902140526" },
    { ...paid, 63: "00005005001" },
  );
  assertEquals([now.event, now.occurrenceDate, now.grossCents], ["paid", "2026-05-14", 444]);
  assertEquals([before.nossoNumero, before.creditDate, before.settled], [
    "00005005001",
    "2026-05-15",
    null,
  ]);
});

test("Santander's headers have the account where its manual says", async () => {
  const { header, batches: [batch] } = await read240("033", event("02"), {
    header: { 33: "432101300123459", 53: "007654321" },
    batch: { 34: "007654321", 54: "432101300123459" },
  });
  for (const { agency, agencyDigit, account, accountDigit, agreement } of [header, batch.header]) {
    assertEquals(
      [agency, agencyDigit, account, accountDigit, agreement],
      ["4321", "0", "130012345", "9", "007654321"],
    );
  }
});

test("Caixa's beneficiary code has six digits or seven, by the layout's version", async () => {
  const read = async (version, batchVersion, code) => {
    const text = cnab240("104", 2, `T0100${batchVersion}`, event("06", { t: { 24: code } }), {
      header: { 59: code, 164: version },
      batch: { 34: code },
    });
    const { header, batches, details } = await parseCnab(text);
    const { columns } = (await parseCnabColumns(text)).tables.T;
    return [
      header.account,
      batches[0].header.agreement,
      details[0].account,
      columns.account.get(0),
    ];
  };
  assertEquals(await read("101", "060", "1102340"), Array(4).fill("110234"));
  assertEquals(await read("107", "067", "1102340"), Array(4).fill("1102340"));
  assertEquals((await read("101", "060", "1102345"))[2], "1102345");
});

test("a due date of nines or of ones is no date, and no problem", async () => {
  const file = await read240(
    "085",
    ["99999999", "11111111"].flatMap((due) => event("02", { t: { 74: due } })),
  );
  assertEquals([file.titles.map((title) => title.dueDate), file.problems], [[null, null], []]);
});

const URL = "pix.example.com/qr/v2/cobv/0a1b";
const NO_PIX = { url: null, key: null, transactionId: null, code: null };

test("a Pix record joins the title before it, and stays raw by default", async () => {
  const records = {
    "033": [{ 1: "25", 3: "ana@example.com", 80: "TX1" }, {
      key: "ana@example.com",
      transactionId: "TX1",
    }],
    "237": [{ 1: "4", 29: URL, 106: "TX2" }, { url: URL, transactionId: "TX2" }],
    "341": [{ 1: "3000201WHOLE" }, { code: "000201WHOLE" }],
  };
  for (const [bank, [record, pix]] of Object.entries(records)) {
    const { titles, details } = await read400(bank, title400("02"), record, title400("02"));
    assertEquals(titles.map((title) => title.pix), [{ ...NO_PIX, ...pix }, null], bank);
    assertEquals(details[1].kind, "raw");
  }
});

test("a segment Y with an e-mail address alone is no Pix charge", async () => {
  const file = await read240("085", [...event("02"), { 14: "Y 0203ana@example.com" }]);
  assertEquals(file.titles[0].pix, null);
});

test("a Pix record joins its title across the blocks of a stream", async () => {
  const details = Array.from({ length: 700 }, (_, at) => [
    ...event("02"),
    { 14: "Y 0203", 82: URL, 159: `TX${at}` },
  ]);
  const found = [];
  const reader = await openCnab(cnab240("033", 2, "T01", details.flat()));
  for await (const { pix } of reader.titles()) found.push(pix?.transactionId);
  assertEquals(found, details.map((_, at) => `TX${at}`));
});

test("a T and a U whose occurrence codes differ are reported", async () => {
  const file = await read240("001", [event("06")[0], event("02")[1]]);
  assertEquals(codes(file), ["INCOMPLETE_TITLE 4"]);
});

test("an optional segment between a T and its U does not part them", async () => {
  const [t, u] = event("06");
  const text = cnab240("001", 2, "T01", [t, { 14: "Y 0604" }, { 14: "S 063" }, u]);
  const file = await parseCnab(text, { decode: "all" });
  assertEquals([file.titles.length, file.titles[0].paidCents, file.problems], [1, 100, []]);
});

test("occurrences and reasons are given in the words of each bank's manual", () => {
  const words = (format, bank, occurrenceCode, reasons) => {
    const meaning = describeTitle({ format, bank }, { occurrenceCode, reasons });
    return [meaning.occurrence, ...meaning.reasons].map(({ text }) => text);
  };
  const cases = [
    [240, "756", "03", "0848000000", "Entrada Rejeitada", "Nosso Número Inválido", "CEP Inválido"],
    [240, "756", "06", "08", "Liquidação", "Em Cartório"],
    [240, "756", "28", "08", "Débito de Tarifas/Custas", "Custas de Protesto"],
    [240, "033", "09", "92", "Baixa", "Pagamento Pix"],
    [240, "033", "03", "92", "Entrada Rejeitada", "Data de Desconto Inválida"],
    [240, "104", "06", "020101", "Liquidação", "Casa Lotérica"],
    [
      240,
      "104",
      "03",
      "6508",
      "Entrada Rejeitada",
      "CEP do Pagador não encontrado",
      "Nosso Número Inválido",
    ],
    [240, "085", "93", null, "Incluir Serasa"],
    [240, "341", "03", "11", "Entrada rejeitada", "CEP não numérico"],
    [240, "748", "36", "", "Baixa rejeitada"],
    [400, "001", "03", "33", "Comando recusado", "Nosso número já existente"],
    [400, "033", "03", "092000000", "Entrada Título Rejeitada", "Nosso numero ja cadastrado"],
    [400, "041", "03", "10", "Entrada rejeitada", "Carteira inválida"],
    [400, "077", "03", "CEP errado", "Erro", "CEP errado"],
    [400, "077", "06", "", "Pago"],
    [400, "104", "99", "026", "Rejeição do título", "Data de vencimento inválida"],
    [400, "104", "21", "002", "Liquidação", "Unidade Lotérica"],
    [400, "237", "06", "0000000000", "Liquidação normal", "Título pago com dinheiro"],
    [400, "422", "03", "015", "Entrada rejeitada", "CEP zerado"],
    [400, "643", "15", "08", "Baixa Rejeitada", "Solicitação de baixa para título em float"],
    [400, "748", "28", "03", "Tarifa", "Tarifa de sustação"],
    [400, "748", "03", "03", "Entrada rejeitada", "Código da ocorrência inválido"],
  ];
  for (const [format, bank, code, reasons, ...wanted] of cases) {
    assertEquals(words(format, bank, code, reasons), wanted, `${format} ${bank} ${code}`);
  }
});

test("a code that is not known is kept, with no text", () => {
  assertEquals(
    describeTitle({ format: 400, bank: "999" }, { occurrenceCode: "06", reasons: "00Q7" }),
    {
      occurrence: { code: "06", text: null },
      reasons: [{ code: "Q7", text: null }],
    },
  );
});

test("every bank that has events has a text for its payments", () => {
  for (const [bank, list] of Object.entries(EVENTS_400)) {
    for (const [occurrenceCode] of list.matchAll(/\d\d(?= paid)/g)) {
      const { text } =
        describeTitle({ format: 400, bank }, { occurrenceCode, reasons: null }).occurrence;
      assertEquals(
        /^(Liquida|Pag|Baixa por pagamento)/.test(text),
        true,
        `${bank} ${occurrenceCode}: ${text}`,
      );
    }
  }
});
