import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { PlanError } from "../../src/load/mod.ts";
import { fc } from "../support/property.ts";
import { planOf, play, warned } from "./support.ts";

const rowsOf = (file, name = "u.csv") =>
  planOf(
    `target: { url: "http://shop.test", headers: { A: "{{user}}" } }\nfeeder: { path: ${name} }`,
    { files: { [name]: file } },
  ).feeder.rows;
const numbers = (length) => `n\n${Array.from({ length }, (_, at) => at).join("\n")}`;

test("rows read the same however a spreadsheet saved them", () => {
  const csv = 'user,note\nJoão,"a, ""b""\nc;d"\n007,\n';
  const windows = csv.replaceAll("\n", "\r\n");
  const split = (by) => csv.replace(/(?<=user|João|007),/g, by);
  for (
    const file of [
      csv,
      `\uFEFF${windows}`,
      Buffer.from(`\uFEFF${split("\t")}`, "utf16le"),
      Buffer.from(split(";"), "latin1"),
      csv.replaceAll("\n", "\r").trimEnd(),
      `sep=|\n${split("|")}`,
      `,,\n${csv.replace(/(note|"|007,)\n(?!c)/g, "$1,,\n")},,,\n\n`,
      split(", "),
    ]
  ) assertEquals(rowsOf(file), [{ user: "João", note: 'a, "b"\nc;d' }, { user: "007", note: "" }]);
});

test("a column is found in another letter case", async () => {
  const plan = planOf('target: { url: "http://shop.test/{{user}}" }\nfeeder: { path: u }', {
    files: { u: "USER\na\n\x1a" },
  });
  assertEquals([plan.feeder.rows.length, (await play(plan)).sent[0].url], [
    1,
    "http://shop.test/a",
  ]);
});

test("JSON lines keep their types, and ids too long for a double", () => {
  assertEquals(rowsOf('{"user":9007199254740993,"a":[1]}\r\n\r\n{"user":2}', "u.jsonl"), [
    { user: "9007199254740993", a: [1] },
    { user: 2 },
  ]);
});

test("a bad data file is refused with its line", () => {
  for (
    const [file, message, name] of [
      ['user,note\na,"1\n2"\nb', "u.csv:4: This row has 1 of the 2"],
      ["user,note\na,b,c", "u.csv:2: Column 3 has a value"],
      ["Users,,\nuser,note,age\na,b,c", "u.csv:2: Column 2 has a value, but no name in line 1"],
      ['user\na\n"b\nc', "u.csv:3: A quote opens"],
      ['user\n"a"b', "u.csv:2: Text follows"],
      ["user,user\na,b", "u.csv:1: Two columns"],
      ["user\n", "u.csv:1: It has no rows"],
      ['user\na\n"b\nX: 1"', "u.csv:3: This row has a user that cannot go in target.headers.a"],
      ["name\na", "{{user}}, which is not a column of u.csv"],
      ["PK\x03\x04", "save the sheet as CSV"],
      [Buffer.from("user\n\xcf\xf0\xe8\xe2", "latin1"), "u.csv:2: This line has letters"],
      ['{"user":1}\n{"name":2}', "u.jsonl:2: This row has no user", "u.jsonl"],
      ['{"user":1}\n{"user":', "u.jsonl:2: Each line", "u.jsonl"],
    ]
  ) assertThrows(() => rowsOf(file, name), PlanError, message);
});

function dealing(mode, rows, count, more = "") {
  return planOf(
    `target: { url: "http://shop.test" }
targets: [{ url: "/a/{{n}}", weight: 2 }, { url: /plain }, { url: "/b/{{n}}" }]
feeder: { path: n.csv, mode: ${mode} }\n${more}`,
    { count, files: { "n.csv": numbers(rows) } },
  );
}
const dealt = ({ sent }, start = "") =>
  sent.filter(({ url }) => url.includes(`test/${start}`)).flatMap(({ url }) =>
    url.match(/\d+$/) ?? []
  ).map(Number);

test("in turn, every target goes through every row", async () => {
  const run = await play(dealing("round-robin", 4, 20));
  assertEquals([dealt(run, "a"), dealt(run, "b")], [[0, 1, 2, 3, 0, 1, 2, 3, 0, 1], [
    0,
    1,
    2,
    3,
    0,
  ]]);
});

test("at random, a seed repeats the rows", async () => {
  const [first, again] = await Promise.all(
    [0, 0].map(async () => dealt(await play(dealing("random", 5, 80, "seed: 1")))),
  );
  assertEquals([first, new Set(first).size], [again, 5]);
  assert(first.some((row, at) => row === first[at + 1]));
});

test("shards never share a unique row, and waste none", async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 7 }), async (count) => {
      const runs = Array.from(
        { length: count },
        (_, at) => play(dealing("unique", 30, 40), { shard: { index: at + 1, count } }),
      );
      const rows = (await Promise.all(runs)).flatMap((run) => dealt(run)).sort((a, b) => a - b);
      assertEquals(rows, Array.from({ length: 30 }, (_, at) => at));
    }),
    { numRuns: 7 },
  );
});

test("too few unique rows are refused before any traffic", async () => {
  assertThrows(
    () => dealing("unique", 29, 40),
    PlanError,
    "plan:4: feeder.mode is unique, and the run needs 30 rows, but n.csv has 29",
  );
  const closed = { connections: 2, requests: 41 };
  await assertRejects(() => play(dealing("unique", 30, 1), { closed }), Error, "needs 31 rows");
});

test("a closed model with no count ends when its unique rows do", async () => {
  const run = await play(dealing("unique", 30, 1), { closed: { connections: 2, duration: "1h" } });
  assertEquals([dealt(run).length, warned(run.report)], [30, ["closed_model", "out_of_rows"]]);
  const brief = await play(dealing("unique", 30, 1), { closed: { connections: 2, duration: 5 } });
  assertEquals(warned(brief.report), ["closed_model"]);
});

test("rows that no request uses are refused", () => {
  const yaml = 'target: { url: "http://shop.test" }\nfeeder: { path: n.csv }';
  assertThrows(
    () => planOf(yaml, { files: { "n.csv": numbers(1) } }),
    PlanError,
    "plan:3: feeder is not used",
  );
});
