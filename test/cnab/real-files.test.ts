import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { parseCnabFile } from "../../src/cnab/files/mod.ts";
import { parseCnab, writeCnab } from "../../src/cnab/mod.ts";
import { needsRealData, realData } from "../support/needs.ts";

const options = needsRealData("cnab");
const read = (name) => parseCnabFile(realData("cnab", name));
const samples = () => Object.entries(JSON.parse(readFileSync(realData("cnab", "expected.json"))));

test("every sample file gives its expected identity, counts and titles", options, async () => {
  assertEquals(samples().length, 25);
  for (const [name, expected] of samples()) {
    const file = await read(name);
    const transfers = file.details.filter(({ kind }) => kind === "A");
    const found = {
      format: file.format,
      bank: file.bank,
      direction: file.direction,
      service: file.service,
      encoding: file.encoding,
      lines: file.records.length,
      detail_records: file.details.length,
      batches: file.batches.length,
      record_counts: file.counts,
      segment_a_total_cents: transfers.reduce((sum, { amountCents }) => sum + amountCents, 0),
      titles: file.titles.map((title) => ({
        occurrence_code: title.occurrenceCode,
        face_cents: title.faceCents,
        paid_cents: title.paidCents,
        occurrence_date: title.occurrenceDate,
      })),
    };
    const { bom, encoding } = expected;
    const wanted = { batches: 0, segment_a_total_cents: 0, titles: [], ...expected };
    wanted.encoding = bom ? "utf-8" : encoding;
    for (const key in found) assertEquals(found[key], wanted[key], `${name}: ${key}`);
  }
});

test("only the files that were edited or written wrongly have problems", options, async () => {
  const troubled = [];
  for (const [name] of samples()) if ((await read(name)).problems.length > 0) troubled.push(name);
  assertEquals(troubled.sort(), [
    "001-240-ret-241.ret",
    "001-240-ret-trimmed.ret",
    "208-240-ret-blank-tail.ret",
    "208-240-ret-bom.ret",
    "341-400-rem-broken.rem",
    "756-240-ret-latin1.ret",
    "756-240-ret-shifted-header.ret",
  ]);
});

test("a sample that is written again keeps its titles", options, async () => {
  for (const [name, { titles }] of samples()) {
    if (!titles) continue;
    const file = await read(name);
    // A copy has no tie to the bytes, and so is written from its fields alone.
    const { header, batches, details, trailer } = file;
    const copy = structuredClone({ header, batches, details, trailer });
    const again = await parseCnab(writeCnab(file.layout, copy));
    // One bank pads a tax id with a blank, and the writer with a zero.
    const same = (title) => ({ ...title, payerTaxId: Number(title.payerTaxId) });
    assertEquals(again.titles.map(same), file.titles.map(same), name);
  }
});

test("every sample is written back byte for byte", options, async () => {
  for (const [name] of samples()) {
    const file = await read(name);
    const bytes = writeCnab(file.layout, file);
    assertEquals(readFileSync(realData("cnab", name)).equals(bytes), true, name);
  }
});

test("no sample has a record that cannot be decoded", options, async () => {
  for (const [name] of samples()) {
    const { records } = await parseCnabFile(realData("cnab", name), { decode: "all" });
    assertEquals(records.filter(({ kind }) => kind === "raw"), [], name);
  }
});

test("the banks' own columns are read", options, async () => {
  assertEquals((await read("001-400-ret-type7.ret")).titles[0].nossoNumero, "12259410000000003");
  assertEquals((await read("748-400-ret.ret")).titles[0].creditDate, "2016-12-07");
  assertEquals((await read("104-240-ret.ret")).titles[0].nossoNumero, "24000000011136997");
  assertEquals((await read("033-240-rem-pqr.rem")).details[0].nossoNumero, "0000012345679");
  assert((await read("756-240-ret-latin1.ret")).titles[0].payerName.includes("ÇÃ"));
  assertEquals((await read("341-444-rem.rem")).details[0].text.length, 444);
  const [itau] = (await read("341-400-ret.ret")).titles;
  assertEquals([itau.paidCents, itau.feeCents, itau.grossCents], [3790, 210, 4000]);
});
