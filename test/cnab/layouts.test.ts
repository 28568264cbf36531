import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import {
  CnabLayout,
  openCnab,
  parseCnab,
  parseCnabColumns,
  writeCnab,
} from "../../src/cnab/mod.ts";
import { fc } from "../support/property.ts";
import { codes, fileOf, linesOf, overwrite, return240, return400 } from "./support.ts";

const withFields = (fields, format = 400) =>
  new CnabLayout({
    format,
    bank: "001",
    records: { [format === 400 ? "detail" : "A"]: { fields } },
  });

const WIDTHS = {
  text: [1, 70],
  identifier: [1, 20],
  integer: [1, 15],
  cents: [1, 15],
  decimal: [1, 15],
  bigCents: [1, 18],
  boolean: [1, 1],
};
const shape = fc.oneof(
  ...Object.entries(WIDTHS).map(([type, [min, max]]) =>
    fc.integer({ min, max }).map((width) => ({ type, width }))
  ),
  fc.constantFrom("DDMMYYYY", "DDMMYY", "YYYYMMDD", "YYMMDD", "MMDDYYYY", "MMDDYY")
    .map((format) => ({ type: "date", width: format.length, options: { format } })),
);
const fieldLists = fc.array(fc.tuple(shape, fc.nat(3)), { minLength: 1, maxLength: 5 }).map(
  (list) => {
    let end = 1;
    return list.map(([field, gap], at) => {
      const start = end + 1 + gap;
      end = start + field.width - 1;
      return { ...field, name: `f${at}`, start, end };
    });
  },
);
const layoutOf = (fields) =>
  withFields(Object.fromEntries(fields.map((f) => [f.name, [f.start, f.end, f.type, f.options]])));
const textOf = (alphabet, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...alphabet), minLength, maxLength, size: "max" });

/** The slow and obvious reading. `undefined` is a bad field. */
function oracle({ type, options }, raw) {
  if (type === "text" || type === "identifier") return raw.trimEnd();
  if (raw.trim() === "") return null;
  if (type === "boolean") return { S: true, 1: true, N: false, 0: false }[raw];
  if (type === "date") {
    if (/^[0 ]+$/.test(raw)) return null;
    const part = (letter) =>
      raw.slice(options.format.indexOf(letter), options.format.lastIndexOf(letter) + 1);
    const date = `${part("Y").padStart(4, "20")}-${part("M")}-${part("D")}`;
    const real = /^\d+$/.test(raw) && date >= "1900" && new Date(date).toJSON()?.startsWith(date);
    return real ? date : undefined;
  }
  if (!/^ *\d+$/.test(raw)) return undefined;
  return type === "bigCents" ? BigInt(raw) : Number(raw) / (type === "decimal" ? 100 : 1);
}

function fromColumn({ type }, column, at) {
  if (type === "text" || type === "identifier") return column.get(at);
  const value = column[at];
  if (type === "date") return value ? `${value}`.replace(/(....)(..)/, "$1-$2-") : null;
  if (!(value >= 0)) return null;
  return type === "boolean" ? value === 1 : value;
}

test("records and columns agree with a slice-based oracle", async () => {
  const alphabets = ["0123456789", "0012", "01229", "0 ", " ", "019 SNxç-"];
  const cases = fieldLists.chain((fields) => {
    const cell = ({ width }) => fc.oneof(...alphabets.map((some) => textOf(some, width, width)));
    return fc.tuple(fc.constant(fields), fc.array(fc.tuple(...fields.map(cell)), { minLength: 1 }));
  });
  await fc.assert(
    fc.asyncProperty(cases, async ([fields, rows]) => {
      const layout = layoutOf(fields);
      const lines = linesOf(writeCnab(layout, { details: rows.map(() => ({})) }));
      rows.forEach((row, at) => {
        fields.forEach(({ start }, of) => lines[at + 1] = overwrite(lines[at + 1], start, row[of]));
      });
      const file = await parseCnab(fileOf(lines), { layout });
      const { tables, problems } = await parseCnabColumns(fileOf(lines), { layout });
      const bad = [];
      rows.forEach((row, at) =>
        fields.forEach((field, of) => {
          const expected = oracle(field, row[of]);
          if (expected === undefined) bad.push([at + 2, field.name, row[of]]);
          assertEquals(file.details[at][field.name], expected ?? null);
          assertEquals(fromColumn(field, tables.detail.columns[field.name], at), expected ?? null);
        })
      );
      assertEquals(file.problems.map(({ line, field, raw }) => [line, field, raw]), bad);
      assertEquals(problems, file.problems);
    }),
    { numRuns: 300 },
  );
});

function valuesOf({ type, width }) {
  if (type === "text") return textOf("aZ 9ãÇ'\"", 0, width).map((text) => text.trimEnd());
  if (type === "identifier") return textOf("019X", width, width);
  const digits = fc.bigInt(0n, 10n ** BigInt(width) - 1n);
  const days = { min: new Date("2000-01-01"), max: new Date("2099-12-31"), noInvalidDate: true };
  return fc.option(
    {
      boolean: fc.boolean(),
      date: fc.date(days).map((date) => date.toJSON().slice(0, 10)),
      bigCents: digits,
      decimal: digits.map((value) => Number(value) / 100),
    }[type] ?? digits.map(Number),
  );
}

test("what is written reads back the same", async () => {
  const cases = fieldLists.chain((fields) => {
    const record = fc.record(
      Object.fromEntries(fields.map((field) => [field.name, valuesOf(field)])),
    );
    return fc.tuple(fc.constant(layoutOf(fields)), fc.array(record));
  });
  const options = fc.record({
    encoding: fc.constantFrom("latin-1", "utf-8"),
    lineEnd: fc.constantFrom("\r\n", "\n", ""),
    endMark: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(cases, options, async ([layout, details], options) => {
      const file = await parseCnab(writeCnab(layout, { details }, options), { layout });
      assertEquals(file.problems, []);
      assertEquals(
        file.details,
        details.map((one, at) => ({ kind: "detail", line: at + 2, ...one })),
      );
    }),
    { numRuns: 300 },
  );
});

test("columns grow over many blocks, from a stream of unknown size", async () => {
  const { tables: { T, U } } = await parseCnabColumns(new Blob([return240(2000)]).stream());
  assertEquals([T.length, T.lines[1999], T.columns.faceCents[1999]], [2000, 4001, 11_999]);
  assertEquals([T.columns.payerName.get(1999), T.columns.payerName.get(2000)], ["JOÃO AÇAÍ", ""]);
  assertEquals(U.columns.occurrenceDate[0], 20260302);
});

test("streamed tables hold the same values as records", async () => {
  const reader = await openCnab(return240(2000));
  const found = { T: [], U: [] };
  for await (const { kind, length, lines, columns } of reader.tables()) {
    for (let at = 0; at < length; at++) {
      if (kind === "T") {
        found.T.push([lines[at], columns.nossoNumero.get(at), columns.payerName.get(at)]);
      }
      if (kind === "U") found.U.push(columns.paidCents[at]);
    }
  }
  const { titles, counts } = await parseCnab(return240(2000));
  assertEquals(found.T, titles.map((title) => [title.line, title.nossoNumero, title.payerName]));
  assertEquals([found.U, reader.summary.counts], [titles.map((title) => title.paidCents), counts]);
});

test("a layout that cannot be right is refused at construction", () => {
  const refused = (fields, message) => assertThrows(() => withFields(fields, 240), Error, message);
  refused({ a: [1, 10, "text"], b: [10, 12, "text"] }, "A.b (10-12) overlaps A.a (1-10)");
  refused({ a: [0, 10, "text"] }, "A.a's start must be at least 1");
  refused({ a: [230, 241, "text"] }, "A.a's end must be at most 240");
  refused({ a: [9, 8, "text"] }, "A.a's end must be at least 9");
  refused({ a: [20, 37, "cents"] }, "make it bigCents");
  refused({ a: [20, 37, "integer"] }, "make it bigInteger");
  refused({ a: [20, 26, "date"] }, "6 columns wide");
  refused({ a: [20, 26, "money"] }, "A.a's type must be one of");
  refused({ a: [20, 26, "text", { places: 2 }] }, 'no option "places"');
  refused({ line: [20, 26, "text"] }, "cannot be named line");
  const make = (records) => () => new CnabLayout({ format: 240, records });
  const none = { fields: {} };
  assertThrows(
    make({ J: none, J52: { segment: "J", ...none } }),
    RangeError,
    "Nothing tells J52 from J",
  );
  assertThrows(make({ payment: none }), TypeError, "payment.segment");
  assertThrows(make({ A: { match: { 240: "xy" }, ...none } }), RangeError, "a column of A.match");
  assertThrows(make({ fileTrailer: { totals: { sum: [] }, ...none } }), RangeError, "totals");
});

test("a layout describes itself", () => {
  const [kind] = withFields({ due: [20, 25, "date", { description: "Vencimento" }] }).kinds;
  assertEquals([kind.name, kind.role, kind.type], ["detail", "detail", "1"]);
  assertEquals(kind.fields, [
    { name: "due", start: 20, end: 25, type: "date", description: "Vencimento", format: "DDMMYY" },
  ]);
});

test("undeclared segments are reported once, kept or skipped", async () => {
  const read = (unknown) => {
    const records = { T: { fields: { face: [82, 96, "decimal"] } } };
    return parseCnab(return240(2), { layout: new CnabLayout({ format: 240, records, unknown }) });
  };
  const kinds = (file) => file.batches.map(({ details }) => details.map(({ kind }) => kind).join());
  assertEquals([kinds(await read()), codes(await read())], [["T,raw,T,raw"], ["UNKNOWN_RECORD 4"]]);
  assertEquals([kinds(await read("keep")), codes(await read("keep"))], [["T,raw,T,raw"], []]);
  const skipped = await read("skip");
  assertEquals([kinds(skipped), skipped.counts.U, skipped.details[1].face], [["T,T"], 2, 100.01]);
});

test("variants of a segment are selected by further columns", async () => {
  const fields = { text: [20, 40, "text"] };
  const variant = (code) => ({ segment: "Y", match: { 18: code }, fields });
  const records = { Y: { fields }, Y03: variant("03"), Y5x: variant(["50", "53"]) };
  const layout = new CnabLayout({ format: 240, records });
  const details = ["Y5x", "Y", "Y03"].map((kind) => ({ kind, text: kind }));
  const file = await parseCnab(writeCnab(layout, { bank: "001", batches: [{ details }] }), {
    layout,
  });
  assertEquals([file.details.map(({ kind }) => kind), file.problems], [["Y5x", "Y", "Y03"], []]);
});

test("a title of 444 columns is read and written", async () => {
  const layout = withFields({ key: [401, 444, "identifier"] });
  for (const lineEnd of ["\r\n", ""]) {
    const details = [{ key: "7".repeat(44) }, { key: "8".repeat(44) }];
    const file = await parseCnab(writeCnab(layout, { details }, { lineEnd }), { layout });
    assertEquals([file.details.map(({ key }) => ({ key })), file.problems], [details, []]);
  }
  assertEquals((await parseCnab(return400("341"), { layout })).details[0].key, "");
});

test("a value that does not fit is an error, and is never cut", () => {
  const layout = withFields({
    name: [2, 6, "text"],
    cents: [7, 9, "cents"],
    rate: [10, 14, "decimal"],
    due: [15, 20, "date"],
  });
  const refused = (values, message, options) =>
    assertThrows(() => writeCnab(layout, { details: [{}, values] }, options), Error, message);
  refused({ name: "abcdef" }, "details[1].name must be at most 5 columns (2-6)");
  refused({ name: "a\r\nb" }, "one line of printable");
  refused({ name: "€" }, "latin-1");
  refused({ name: "ç" }, "ascii", { encoding: "ascii" });
  refused({ cents: 1000 }, "at most 3 columns");
  refused({ cents: 1.5 }, "a whole number");
  refused({ cents: -1 }, "not negative");
  refused({ cents: "12" }, "must be a number");
  refused({ rate: 1.005 }, "at most 2 decimal places");
  refused({ due: "2026-02-30" }, "date that DDMMYY holds");
  refused({ due: "1999-12-31" }, "date that DDMMYY holds");
  refused({ nmae: "x" }, 'no option "nmae"');
  refused({ kind: "raw", text: "9" }, "one detail of CNAB 400");
});
