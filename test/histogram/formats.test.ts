import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import { assert, assertEquals, assertRejects } from "@std/assert";
import hdr from "hdr-histogram-js";
import { hasCode } from "../../src/core/mod.ts";
import { Histogram, readLog, writeLog } from "../../src/histogram/mod.ts";
import { needsRealData, realData } from "../support/needs.ts";
import { fc } from "../support/property.ts";
import { histogramOf, layouts, valueLists } from "./support.ts";

const fixture = readFileSync(new URL("fixtures/intervals-v2.hlog", import.meta.url), "utf8");
const summarize = (intervals) =>
  intervals.map(({ tag, startMs, endMs, histogram }) => [tag, startMs, endMs, histogram.buckets()]);

async function refused(work, message, code = "INVALID_HISTOGRAM") {
  assert(hasCode(await assertRejects(work, Error, message), code), message);
}

/** An encoding whose inflated bytes `change` has had its way with. */
async function tampered(change) {
  const bytes = Buffer.from(await histogramOf([1, 5000]).encode(), "base64");
  const plain = inflateSync(bytes.subarray(8));
  const deflated = deflateSync(change(plain) ?? plain);
  bytes.writeUint32BE(deflated.length, 4);
  return Buffer.concat([bytes.subarray(0, 8), deflated]);
}

function withCounts(payload) {
  return tampered((plain) => {
    plain.writeUint32BE(payload.length, 4);
    return Buffer.concat([plain.subarray(0, 40), Buffer.from(payload)]);
  });
}

test("an encoding decodes to the same buckets, whatever the counts", async () => {
  const counts = fc.constantFrom(1, 63, 64, 8192, 2 ** 32, 2 ** 46 + 1);
  await fc.assert(fc.asyncProperty(layouts, valueLists, counts, async (layout, values, count) => {
    const histogram = new Histogram(layout);
    for (const value of values) histogram.record(value, count);
    const decoded = await Histogram.decode(await histogram.encode());
    assertEquals(decoded.buckets(), histogram.buckets());
    assertEquals([decoded.min, decoded.max], histogram.percentiles([0, 100]));
    assertEquals([decoded.lowest, decoded.digits], [layout.lowest, layout.digits]);
  }));
});

test("hdr-histogram-js reads what we encode, and we read what it encodes", async () => {
  const ranges = fc.constantFrom({}, { highest: 2 ** 40 }, { lowest: 1000, digits: 2 });
  const lists = fc.array(fc.oneof(fc.nat(100), fc.nat(2 ** 40)), { minLength: 1 });
  const percents = [0, 25, 50, 75, 100];
  await fc.assert(fc.asyncProperty(ranges, lists, async (options, values) => {
    const ours = histogramOf(values, options);
    const theirs = hdr.decodeFromCompressedBase64(await ours.encode(), 64);
    assertEquals(theirs.totalCount, values.length);
    assertEquals(percents.map((at) => theirs.getValueAtPercentile(at)), ours.percentiles(percents));
    const back = await Histogram.decode(hdr.encodeIntoCompressedBase64(theirs));
    assertEquals(back.buckets(), ours.buckets());
  }));
});

test("an encoding cut at any byte is refused as truncated", async () => {
  const bytes = Buffer.from(await histogramOf([1, 500, 90_000]).encode(), "base64");
  for (let length = 0; length < bytes.length; length++) {
    await refused(() => Histogram.decode(bytes.subarray(0, length)), "truncated");
  }
});

test("a damaged or oversized encoding is refused with its cause", async () => {
  const flipped = await tampered(() => {});
  flipped[flipped.length - 1] ^= 1;
  for (
    const [encoded, message] of [
      ["%%%", "not base64"],
      [btoa("just some text"), "it is not one"],
      ["HISTggAAAAA=", "the V1 encoding"],
      [flipped, "compressed data is damaged"],
      [await tampered((plain) => plain.subarray(0, -1)), "truncated"],
      [await tampered((plain) => void plain.writeInt32BE(9, 12)), "digits must be at most 5"],
      [await tampered((plain) => void plain.writeBigInt64BE(2n, 24)), "more counts than fit"],
      [await withCounts([0x80]), "truncated inside a count"],
      [await withCounts([0xff, 0xff, 0xff, 0xff, 0x7f, 2]), "a value past 2^53"],
      [await withCounts([0xfe, ...Array(8).fill(0xff)]), "count is past 2^53"],
    ]
  ) await refused(() => Histogram.decode(encoded), message);

  const bomb = await withCounts(Buffer.alloc(17 * 2 ** 20));
  await refused(() => Histogram.decode(bomb), "maxBytes (16777216)", "HISTOGRAM_TOO_LARGE");
  await refused(() => readLog(fixture, { maxBytes: 100 }), "maxBytes (100)", "HISTOGRAM_TOO_LARGE");
});

test("the stored log still opens, and is written again alike", async () => {
  const expected = [
    [undefined, 1767225600000, 1767225601000, histogramOf([0, 7, 7, 250_000]).buckets()],
    ["reads", 1767225601000, 1767225602500, histogramOf([2 ** 40], { digits: 2 }).buckets()],
    ["idle", 1767225602500, 1767225603000, []],
  ];
  const intervals = await readLog(fixture);
  assertEquals(summarize(intervals), expected);
  assertEquals(summarize(await readLog(await writeLog(intervals))), expected);
});

test("hdr-histogram-js reads our log", async () => {
  const reader = new hdr.HistogramLogReader(await writeLog(await readLog(fixture)), 64);
  const read = [reader.nextIntervalHistogram(), reader.nextIntervalHistogram()];
  assertEquals(read.map((found) => [found.totalCount, Math.round(found.endTimeStampMsec)]), [
    [4, 1767225601000],
    [1, 1767225602500],
  ]);
  assertEquals(read[1].tag, "reads");
});

test("a log reads the same however it was saved", async () => {
  const expected = summarize(await readLog(fixture));
  for (
    const saved of [
      fixture.replaceAll("\n", "\r\n"),
      fixture.replaceAll("\n", " \t\r"),
      fixture.replaceAll("\n", ",,\n\n"),
      fixture.replace(/^[^#"].*/gm, (line) => `"${line.replaceAll(",", '","')}"`),
      Buffer.from(`\uFEFF${fixture}`),
      Buffer.from(`\uFEFF${fixture}`, "utf16le"),
    ]
  ) assertEquals(summarize(await readLog(saved)), expected);
});

test("timestamps are relative or absolute by the rules of the format, log by log", async () => {
  const line = `,1,0,${await new Histogram().encode()}\n`;
  const header = (seconds) => `#[StartTime: ${seconds} (seconds since epoch)]\n`;
  const starts = async (log) => (await readLog(log)).map(({ startMs }) => startMs / 1000);
  assertEquals(await starts(`5${line}6${line}`), [5, 6]);
  assertEquals(await starts(`${header(1e9)}1000000005${line}`), [1e9 + 5]);
  assertEquals(await starts(`${header(1e9)}5${line}${header(2e9)}5${line}`), [1e9 + 5, 2e9 + 5]);
});

test("a bad line is an error with its number, or a problem that spares the rest", async () => {
  const cut = fixture.slice(0, -13);
  await refused(() => readLog(cut), "Line 7: Cannot decode the histogram: it is truncated");
  await refused(() => readLog("time,latency\n1,2"), "Line 1: Expected start, length");
  await refused(() => readLog(",1,0,HISTF"), 'the start must be a number of seconds, got ""');
  const lines = [];
  const intervals = await readLog(cut, { onProblem: ({ line }) => lines.push(line) });
  assertEquals([intervals.length, lines], [2, [7]]);
});

test("a tag that would break its line is refused", async () => {
  for (const tag of ["a,b", "a b", "a\n0,0", ""]) {
    const interval = { tag, startMs: 0, endMs: 1, histogram: new Histogram() };
    await assertRejects(() => writeLog([interval]), RangeError, "tag must be");
  }
});

test("real logs give the figures that Java gives", needsRealData("load/hdr"), async () => {
  const { files } = JSON.parse(readFileSync(realData("load/hdr/expected.json"), "utf8"));
  assertEquals(Object.keys(files).length, 4);
  for (const [name, { firstInterval, byTag }] of Object.entries(files)) {
    const intervals = await readLog(readFileSync(realData("load/hdr", name)));
    const [{ startMs, endMs, histogram: { digits, lowest, count } }] = intervals;
    const first = { startMs, endMs, digits, lowestDiscernible: lowest, totalCount: count };
    assertEquals(first, firstInterval, name);

    const found = [...Map.groupBy(intervals, ({ tag }) => tag ?? "")].map(([tag, series]) => {
      const all = series.reduce((sum, { histogram }) => sum.merge(histogram), new Histogram());
      const [p50, p99, p99_9] = all.percentiles([50, 99, 99.9]);
      return [tag, {
        intervals: series.length,
        totalCount: all.count,
        max: all.max,
        p50,
        p99,
        p99_9,
      }];
    });
    assertEquals(Object.fromEntries(found), byTag, name);
  }
});
