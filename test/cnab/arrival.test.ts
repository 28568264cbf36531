import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { parseCnabFile } from "../../src/cnab/files/mod.ts";
import { openCnab, parseCnab, parseCnabColumns } from "../../src/cnab/mod.ts";
import { NotFoundError } from "../../src/core/mod.ts";
import { fc } from "../support/property.ts";
import {
  codes,
  fileOf,
  inChunks,
  latin1,
  linesOf,
  overwrite,
  return240,
  return400,
  toLatin1,
} from "./support.ts";

const utf8 = (text) => new TextEncoder().encode(text);
const utf16 = (text) => Buffer.from(text, "utf16le");
const content = ({ records, titles, problems }) => ({
  records: records.map((record) => ({ ...record, line: 0 })),
  titles: titles.map((title) => ({ ...title, line: 0 })),
  problems,
});

const SAVED = {
  "a string": (text) => text,
  "UTF-8": utf8,
  "UTF-8 with a BOM": (text) => utf8(`\uFEFF${text}`),
  "UTF-16": (text) => utf16(`\uFEFF${text}`),
  "UTF-16 big-endian": (text) => utf16(`\uFEFF${text}`).swap16(),
  "UTF-16 without a BOM": utf16,
  "LF": (text) => toLatin1(text.replaceAll("\r\n", "\n")),
  "CR": (text) => toLatin1(text.replaceAll("\r\n", "\r")),
  "CR CR LF": (text) => toLatin1(text.replaceAll("\r\n", "\r\r\n")),
  "no line breaks": (text) => toLatin1(text.replaceAll("\r\n", "")),
  "no line breaks in UTF-8": (text) => utf8(text.replaceAll("\r\n", "")),
  "no last line break": (text) => toLatin1(text.slice(0, -2)),
  "an end mark": (text) => toLatin1(`${text}\x1a`),
  "an end mark on the last line": (text) => toLatin1(`${text.slice(0, -2)}\x1a`),
  "blank lines": (text) => toLatin1(`\r\n${text.replaceAll("\r\n", "\r\n \r\n\r\n")}`),
  "trimmed lines": (text) => toLatin1(text.replace(/ +\r/g, "\r")),
  "trimmed UTF-8": (text) => utf8(text.replace(/ +\r/g, "\r")),
  "padded lines": (text) => toLatin1(text.replaceAll("\r", "   \r")),
  "an ArrayBuffer": (text) => toLatin1(text).buffer,
  "a Blob": (text) => new Blob([toLatin1(text)]),
  "a stream": (text) => new Blob([toLatin1(text)]).stream(),
};

for (const [how, save] of Object.entries(SAVED)) {
  test(`a file reads the same as ${how}`, async () => {
    for (const clean of [return240(2), return240(700), return400("341", Array(400).fill({}))]) {
      const expected = content(await parseCnab(clean));
      assertEquals(expected.problems, []);
      assertEquals(content(await parseCnab(save(latin1(clean)))), expected);
    }
  });
}

test("decomposed accents and UTF-8 padded by bytes keep their columns", async () => {
  const clean = await parseCnab(return240(1));
  const text = latin1(return240(1));
  const [decomposed] = (await parseCnab(text.normalize("NFD"))).titles;
  assertEquals({ ...decomposed, payerName: decomposed.payerName.normalize() }, clean.titles[0]);
  const byBytes = await parseCnab(text.replace("AÇAÍ   ", "AÇAÍ").replace("LTDA  ", "LTDA"));
  assertEquals([byBytes.titles, codes(byBytes)], [clean.titles, ["ENCODING 1"]]);
});

test("where chunks end changes nothing", async () => {
  const text = latin1(return240(300));
  const files = [toLatin1(text), utf8(text.replaceAll("\r\n", "")), utf16(`\uFEFF${text}`)];
  const expected = (await parseCnab(files[0])).titles;
  const sizes = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), sizes, async (bytes, sizes) => {
      const reader = await openCnab(inChunks(bytes, sizes));
      assertEquals(await Array.fromAsync(reader.titles()), expected);
      assertEquals([reader.summary.problems, reader.summary.counts.T], [[], 300]);
    }),
    { numRuns: 25 },
  );
  assertEquals((await parseCnab(inChunks(return240(3), [1]))).titles.length, 3);
});

test("a file cut at any byte is refused or reported", async () => {
  for (const bytes of [return240(1), return400("033", [{}])]) {
    for (let length = 0; length < bytes.length - 2; length++) {
      const file = await parseCnab(bytes.subarray(0, length)).catch((error) => error);
      const told = file.code === "NOT_CNAB" ||
        file.problems.some(({ message }) => message.includes("cut short"));
      assert(told, `cut at ${length}`);
    }
  }
});

test("a bad field is null, with its place and text, and the rest is kept", async () => {
  const lines = linesOf(return240(1));
  lines[2] = overwrite(overwrite(lines[2], 90, "-"), 74, "30022026");
  const { titles: [title], problems } = await parseCnab(fileOf(lines));
  assertEquals([title.faceCents, title.dueDate, title.paidCents], [null, null, 10_007]);
  assertEquals(problems.map(({ line, field, columns, raw }) => [line, field, columns, raw]), [
    [3, "dueDate", [74, 81], "30022026"],
    [3, "faceCents", [82, 96], "00000000-010000"],
  ]);
});

test("a line that has gained or lost a column is reported", async () => {
  const lines = linesOf(return240(1));
  const shorter = lines.with(2, lines[2].slice(0, 40) + lines[2].slice(41));
  assert(codes(await parseCnab(fileOf(shorter))).includes("LINE_LENGTH 3"));
  assertEquals(codes(await parseCnab(fileOf(lines.with(2, `${lines[2]}x`)))), ["LONG_LINE 3"]);
  assert(
    codes(await parseCnab(fileOf(lines.toSpliced(2, 0, "Page 2")))).includes("OUT_OF_ORDER 3"),
  );
});

test("problems have a ceiling, past which a missing end is still told", async () => {
  const lines = linesOf(return240(50)).slice(0, -1).map((line) =>
    line.replace("0000100", "x000100")
  );
  const file = await parseCnab(fileOf(lines), { maxProblems: 2 });
  assertEquals(file.problems.map(({ code }) => code).slice(2), ["CUT_SHORT", "TOO_MANY_PROBLEMS"]);
});

test("what is not CNAB is refused from its first bytes", async () => {
  const others = [
    "",
    " \n",
    "<!doctype html>".repeat(30),
    "%PDF-1.7",
    "1,2,3\n".repeat(99),
    "1".repeat(999),
  ];
  for (const text of others) {
    assertEquals((await assertRejects(() => parseCnab(text))).code, "NOT_CNAB", text);
  }
  await assertRejects(() => parseCnab("01REMESSA".padEnd(744) + "000001\n"), Error, "750 columns");
  await assertRejects(() => parseCnab(return240(), { format: 400 }), Error, "a CNAB 240 header");
  await assertRejects(() => parseCnab({}), TypeError, "input must be");

  let [pulls, cancelled] = [0, false];
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(4096).fill(65 + pulls++)),
    cancel: () => void (cancelled = true),
  });
  await assertRejects(() => parseCnab(endless), Error, "not a CNAB");
  assert(cancelled && pulls < 6);
});

test("limits, signals and missing files give clear errors", async () => {
  const bytes = return240(100);
  for (const input of [bytes, inChunks(bytes, [1000])]) {
    const error = await assertRejects(() => parseCnab(input, { maxBytes: 20_000 }));
    assertEquals(error.code, "CNAB_TOO_LARGE");
  }
  const flood = linesOf(bytes).slice(0, 2).join("\n") + "\n7560001300001X".repeat(1_000_000);
  await assertRejects(() => parseCnabColumns(flood), Error, "999999 records");
  const signal = AbortSignal.abort(new Error("enough"));
  await assertRejects(() => parseCnab(bytes, { signal }), Error, "enough");
  await assertRejects(() => parseCnab(bytes, { bank: 341 }), RangeError, "three digits");
  await assertRejects(() => parseCnabFile("no-such.ret"), NotFoundError, "no-such.ret");
});

test("readers that take turns keep apart, and each is read once", async () => {
  const readers = [await openCnab(return240(600)), await openCnab(return400("341"))];
  const first = readers[0].titles();
  await first.next();
  assertEquals((await Array.fromAsync(readers[1].records())).length, 4);
  assertEquals((await parseCnab(return240(5))).titles.length, 5);
  assertEquals((await Array.fromAsync(first)).at(-1).faceCents, 10_599);
  assertThrows(() => readers[0].blocks(), TypeError, "only once");
});

test("mutated files never trap or hang the core", async () => {
  const byte = fc.oneof(
    fc.constantFrom(0, 9, 10, 13, 26, 32, 48, 57, 0xc3, 0xef, 0xf0),
    fc.nat(255),
  );
  const edit = fc.tuple(fc.nat(), fc.nat(500), fc.array(byte, { maxLength: 6 }), fc.nat(900));
  const files = [return240(4), return400("341"), utf8(latin1(return240(4)).replaceAll("\r\n", ""))];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), fc.array(edit), async (file, edits) => {
      let bytes = [...file];
      for (const [at, cut, added, times] of edits) {
        const flood = Array(times % 7 === 0 ? times : 1).fill(added).flat();
        bytes = bytes.toSpliced(at % (bytes.length + 1), cut % 5 === 0 ? cut : 1, ...flood);
      }
      const input = Uint8Array.from(bytes);
      const read = await parseCnab(input).catch((error) => error);
      if (read instanceof Error) return assertEquals(read.code, "NOT_CNAB", read.stack);
      const counted = Object.values(read.counts).reduce((sum, count) => sum + count, 0);
      assertEquals(counted, read.records.length);
      assertEquals((await parseCnabColumns(input)).counts, read.counts);
    }),
    { numRuns: 600 },
  );
});
