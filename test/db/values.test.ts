import { Buffer } from "node:buffer";
import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { after, test } from "node:test";
import { assertEquals } from "@std/assert";
import { Database, pglite } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";
import { needsPostgres, pgliteSnapshot, startPglite, startPostgres } from "../support/databases.ts";
import { fc } from "../support/property.ts";
import { needsRelease, unpackRelease } from "../support/release.ts";
import { inZone } from "./support.ts";

const SAME = Symbol();
const REFUSED = "refused";
const NIGHT = new Date("2026-03-01T01:30:00.123Z");
const AWKWARD = ["", "NULL", null, 'a"b\\c', "{x,y}", " é😀 "];
const TYPES = `create type tier as enum ('free', 'a b'); create domain doc as jsonb;
  create domain positive as int check (value > 0); create type pair as (a int, b text)`;

/** The type, what is sent, and what must come back. */
const TABLE = [
  ...[[], [1, 2], ["a", { b: [null] }], { a: [] }, 7, true].flatMap((value) =>
    ["json", "jsonb", "doc"].map((type) => [type, value])
  ),
  ["jsonb", '{"a":1}', { a: 1 }],
  ["jsonb", { n: 1n }, { n: "1" }],
  ["jsonb[]", [{ a: 1 }, null]],
  ["text", { a: 1 }, '{"a":1}'],
  ["text", 1.5, "1.5"],
  ["text", true, "true"],
  ["text", "{a,b}"],
  ["text[]", AWKWARD],
  ["varchar[]", [["a"], ["b"]]],
  ["name[]", AWKWARD],
  ["tier", "a b"],
  ["tier[]", ["free", "a b", null]],
  ["tier[]", []],
  ["positive[]", [1, 2]],
  ["pair", "(1,x)"],
  ["pair[]", ['(1,"x y")']],
  ["int", "7", 7],
  ["int", 1.5, REFUSED],
  ["int[]", [[1, null], [3, 4]]],
  ["int[]", "[0:1]={1,2}", [1, 2]],
  ["bigint", 2n ** 62n, "4611686018427387904"],
  ["bigint[]", [1n, null], ["1", null]],
  ["numeric", "0.10000000000000000001"],
  ["numeric[]", ["0.10000000000000000001", "1.50"]],
  ["float8", NaN],
  ["float8[]", [Infinity, -1e-300]],
  ["real", 1.5],
  ["bool", "yes", true],
  ["bool[]", [true, false, null]],
  ["uuid[]", ["00000000-0000-4000-8000-000000000000"]],
  ["bytea", Uint8Array.of(0, 255), Buffer.of(0, 255)],
  ["bytea", "ab", Buffer.from("ab")],
  ["bytea[]", [Buffer.of(1, 92)]],
  ["date", "2026-03-01"],
  ["date[]", ["2026-03-01", null]],
  ["time[]", ["01:30:00"]],
  ...["timestamp", "timestamptz"].flatMap((type) => [
    [type, NIGHT],
    [type, new Date("2026-07-01T12:00:00Z")],
    [type, new Date("1900-01-01T00:00:00Z")],
    [type, new Date("0044-03-15T12:00:00Z")],
    [type, new Date("-000043-03-15T12:00:00Z")],
    [type, "infinity", Infinity],
    [type, new Date(NaN), REFUSED],
    [`${type}[]`, [NIGHT, null]],
  ]),
  ["interval", "1 year 2 days -03:04:05.5", {
    years: 1,
    days: 2,
    hours: -3,
    minutes: -4,
    seconds: -5,
    milliseconds: -500,
  }],
  ["interval[]", ["0", "90 minutes"], [{}, { hours: 1, minutes: 30 }]],
  ["point", "(1.5,-2)", { x: 1.5, y: -2 }],
  ["point[]", ["(1,2)"], [{ x: 1, y: 2 }]],
  ["circle", "<(1,2),3>", { x: 1, y: 2, radius: 3 }],
  ["circle[]", ["<(1,2),3>"], [{ x: 1, y: 2, radius: 3 }]],
  ["box[]", "{(1,1),(0,0);(2,2),(0,0)}", ["(1,1),(0,0)", "(2,2),(0,0)"]],
  ["line", "{1,2,3}"],
  ["int4range[]", ["[1,5)"]],
  ["int4multirange", "{[1,5)}"],
  ["inet[]", ["192.0.2.1"]],
  ["bit(2)[]", ["01"]],
  ["xml", "<a/>"],
];

let starting;
async function start() {
  const [server, instance] = await Promise.all([startPostgres(), startPglite()]);
  const both = {
    PostgreSQL: await openDatabase({ url: server.url }),
    PGlite: new Database({ driver: pglite(instance), onStop: () => instance.close() }),
  };
  for (const db of Object.values(both)) await db.exec(TYPES);
  return { server, both };
}
const engines = async () => Object.entries((await (starting ??= start())).both);
after(async () => {
  if (!starting) return;
  for (const [, db] of await engines()) await db.stop();
  await (await starting).server.stop();
});

for (const zone of ["UTC", "America/Sao_Paulo", "Asia/Kathmandu"]) {
  test(`each type comes back the same from both engines in ${zone}`, needsPostgres(), async () => {
    const wrong = [];
    for (const [name, db] of await engines()) {
      await inZone(zone, async () => {
        for (const [type, sent, wanted = SAME] of TABLE) {
          const got = await db.one(`select cast($1 as ${type}) as value`, [sent])
            .then(({ value }) => value, () => REFUSED);
          try {
            deepStrictEqual(got, wanted === SAME ? sent : wanted);
          } catch {
            wrong.push([name, type, sent, got]);
          }
        }
      });
    }
    assertEquals(wrong, []);
  });
}

test(
  "a Date is on the process's wall clock in a column with no zone",
  needsPostgres(),
  async () => {
    const sql = "select $1::timestamp::text as time, $2::date as day";
    for (const [, db] of await engines()) {
      const row = await inZone("America/Sao_Paulo", () => db.one(sql, [NIGHT, NIGHT]));
      assertEquals(row, { time: "2026-02-28 22:30:00.123", day: "2026-02-28" });
    }
  },
);

test(
  "a PGlite folder of the release opens, and the manual's step mends its times",
  needsRelease(),
  async () => {
    using release = unpackRelease();
    const folder = join(release.path, "data");
    const pgliteOptions = { loadDataDir: await pgliteSnapshot() };
    await inZone("America/Sao_Paulo", async () => {
      const before = await release.load("db/files");
      const old = await before.openDatabase({ folder, pgliteOptions });
      await old.exec("create table t (at timestamp, exact timestamptz, list jsonb)");
      await old.exec("insert into t values ($1, $2, $3)", [NIGHT, NIGHT, [1]]);
      await old.stop();
      await using db = await openDatabase({ folder });
      await db.exec("update t set at = at at time zone 'UTC' at time zone 'America/Sao_Paulo'");
      assertEquals(await db.one("select * from t"), { at: NIGHT, exact: NIGHT, list: [1] });
    });
  },
);

test("an interval that was read can be written back", needsPostgres(), async () => {
  for (const [, db] of await engines()) {
    const { span } = await db.one("select interval '1 mon -2 days 00:00:03.000004' as span");
    assertEquals(span.toISOString(), "P0Y1M-2DT0H0M3.000004S");
    assertEquals(await db.one("select $1::interval::text as text", [span]), {
      text: "1 mon -2 days +00:00:03.000004",
    });
  }
});

test("any list of texts reaches the server whole", needsPostgres(), async () => {
  const text = fc.string({ unit: fc.constantFrom(...'"\\{},; aNUL\n😀'), maxLength: 6 });
  for (const [, db] of await engines()) {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.option(text), { maxLength: 4 }), async (list) => {
        const sql = "select to_jsonb($1::text[]) as json, $1::text[]::name[] as names";
        assertEquals(await db.one(sql, [list]), { json: list, names: list });
      }),
      { numRuns: 40 },
    );
  }
});

test("PGlite keeps the parsers and serializers that it was given", async () => {
  const pgliteOptions = {
    loadDataDir: await pgliteSnapshot(),
    parsers: { 1114: (text) => `at ${text}` },
    serializers: { 600: ({ x, y }) => `(${x},${y})` },
  };
  await using db = await openDatabase({
    folder: ":memory:",
    pgliteOptions,
    extensions: ["uuid-ossp"],
  });
  await db.exec('create extension "uuid-ossp"');
  const sql = "select timestamp '2026-01-01' as time, $1::point as spot";
  assertEquals(await db.one(sql, [{ x: 1, y: 2 }]), {
    time: "at 2026-01-01 00:00:00",
    spot: { x: 1, y: 2 },
  });
});
