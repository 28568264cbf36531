import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { JobQueue, memoryJobs } from "../../src/jobs/mod.ts";

const queue = new JobQueue({ store: memoryJobs() });
const stored = async (payload) => (await queue.get((await queue.enqueue("a", payload)).id)).payload;

const circle = {};
circle.self = circle;

const RUINED = [
  [new Map([[1, 2]]), "it is an instance of Map"],
  [{ deep: [{ tags: new Set() }] }, '"tags" is an instance of Set'],
  [{ total: NaN }, '"total" is NaN'],
  [[1, -Infinity], "item 1 is -Infinity"],
  [[1, undefined], "item 1 is undefined"],
  [{ file: new Uint8Array(2) }, '"file" is bytes'],
  [{ file: Buffer.from("a") }, '"file" is bytes'],
  [{ file: new ArrayBuffer(2) }, '"file" is bytes'],
  [{ file: new Blob(["a"]) }, "an instance of Blob"],
  [{ at: new Date("soon") }, '"at" is an invalid Date'],
  [{ count: 1n }, '"count" is a bigint'],
  [{ done() {} }, '"done" is a function'],
  [{ kind: Symbol() }, '"kind" is a symbol'],
  [{ pattern: /a/ }, "an instance of RegExp"],
  [{ user: Promise.resolve(1) }, "an instance of Promise"],
  [{ error: Object.assign(new TypeError("a"), { code: 1 }) }, "an instance of TypeError"],
  [{ rows: [1].values() }, '"rows" is an instance of'],
  [{ hidden: { toJSON: () => new Map() } }, '"hidden" is an instance of Map'],
  [circle, "is not JSON"],
];

for (const [at, [payload, reason]] of RUINED.entries()) {
  test(`payload ${at} is refused: ${reason}`, async () => {
    await assertRejects(() => queue.enqueue("a", payload), TypeError, reason);
  });
}

test("dates, toJSON, instances and undefined properties arrive as JSON makes them", async () => {
  class Point {
    x = 1;
  }
  class Tags extends Set {
    toJSON() {
      return [...this];
    }
  }
  const payload = {
    at: new Date(0),
    url: new URL("https://example.com/"),
    tags: new Tags(["a"]),
    point: new Point(),
    bare: Object.assign(Object.create(null), { a: null }),
    absent: undefined,
  };
  assertEquals(await stored(payload), {
    at: "1970-01-01T00:00:00.000Z",
    url: "https://example.com/",
    tags: ["a"],
    point: { x: 1 },
    bare: { a: null },
  });
});

test("any JSON is taken", async () => {
  const arrives = async (text) => assertEquals(await stored(JSON.parse(text)), JSON.parse(text));
  await fc.assert(fc.asyncProperty(fc.json(), arrives), { seed: 1 });
});
