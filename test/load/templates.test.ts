import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals, assertThrows } from "@std/assert";
import { PlanError } from "../../src/load/mod.ts";
import { fc } from "../support/property.ts";
import { planOf, play } from "./support.ts";

const sentBy = async (yaml, options = {}, run) => (await play(planOf(yaml, options), run)).sent;
const fromLatin1 = (text) =>
  new TextDecoder().decode(Uint8Array.from(text, (char) => char.charCodeAt(0)));
const awkward = fc.string({ unit: fc.constantFrom(..."a\"'\\/?&=#%+ {}$;<é😀"), minLength: 1 }).map(
  (text) => `x${text}x`,
);

test("a value from a row or the environment arrives whole, wherever it lands", async () => {
  await fc.assert(
    fc.asyncProperty(awkward, fc.constantFrom("{{v}}", "${V}"), async (value, name) => {
      const [json, form, quoted] = await sentBy(
        `target: { url: "http://shop.test", headers: { X-V: "${name}" } }
targets:
  - { url: "/a/{{v}}/b?p=${name}", query: { q: "${name}" }, json: { deep: ["<${name}>"] } }
  - { url: /form, form: { f: "${name}" } }
  - { url: /text, body: '{"a\\"":"${name}","b":${name}}' }
feeder: { path: rows.jsonl }`,
        { count: 3, env: { V: value }, files: { "rows.jsonl": JSON.stringify({ v: value }) } },
      );
      const { pathname, searchParams } = new URL(json.url);
      assertEquals(pathname.split("/").map(decodeURIComponent), ["", "a", value, "b"]);
      assertEquals([...searchParams], [["p", value], ["q", value]]);
      assertEquals([fromLatin1(json.headers["x-v"]), JSON.parse(json.body)], [value, {
        deep: [`<${value}>`],
      }]);
      assertEquals([...new URLSearchParams(form.body)], [["f", value]]);
      assertEquals(JSON.parse(quoted.body), { 'a"': value, b: value });
    }),
    { numRuns: 40 },
  );
});

test("in JSON, quotes decide whether a cell is text, and a number keeps its digits", async () => {
  const [{ body, method, headers }] = await sentBy(
    `target:
  url: http://shop.test
  json: { a: {{n}}, b: "{{n}}", c: "{{unquoted n}}", zip: {{zip}}, id: 12345678901234567890, timeout: 5, name: null }
feeder: { path: a.csv }`,
    { files: { "a.csv": "n,zip\n2.5,01310" } },
  );
  assertEquals(
    body,
    '{"a":2.5,"b":"2.5","c":2.5,"zip":"01310","id":12345678901234567890,"timeout":5,"name":null}',
  );
  assertEquals([method, headers], ["POST", { "content-type": "application/json" }]);
});

test("a value in XML is escaped, and one in a cookie cannot start another", async () => {
  const [{ body, headers }] = await sentBy(
    `target: { url: "http://shop.test", method: POST, headers: { Content-Type: text/xml, Cookie: "a={{v}}" }, body: "<a>{{v}}</a>" }
feeder: { path: a.csv }`,
    { files: { "a.csv": "v\n<&; b=1" } },
  );
  assertEquals([body, headers.cookie], ["<a>&#60;&#38;; b=1</a>", "a=<&%3B b=1"]);
});

const RANDOM =
  'templates: true\ntarget: { url: "http://shop.test/{{seq}}/{{uuid}}/{{randomInt 5 6}}/{{randomString 3}}" }';

test("a seed repeats the random values, however the run is sharded", async () => {
  const urls = async (options) =>
    (await sentBy(RANDOM, { count: 30 }, options)).map(({ url }) => url).sort();
  const whole = await urls({ seed: 7 });
  const shards = await Promise.all(
    [1, 2, 3].map((index) => urls({ seed: 7, shard: { index, count: 3 } })),
  );
  assertEquals(shards.flat().sort(), whole);
  assertNotEquals(await urls({ seed: 8 }), whole);
  assertMatch(
    whole[0],
    /test\/1\/[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}\/[56]\/[a-z\d]{3}$/,
  );
  const distinct = (at) => new Set(whole.map((url) => url.split("/")[at])).size;
  assertEquals([3, 4, 5].map(distinct), [30, 30, 2]);
});

test("a second run can go on where the first stopped", async () => {
  assertMatch((await sentBy(`${RANDOM}\nfirstIteration: 100`))[0].url, /test\/101\//);
});

test("a plain plan sends braces as they are, and warns of those that look meant for us", async () => {
  const [body, warnings] = ['{"a":{"b":"{{name}} {{seq}} \\{{ ${price} $${x} ${a.b}"}}', []];
  const [sent] = await sentBy(
    `target:\n  url: http://shop.test\n  method: POST\n  body: '${body}'`,
    {
      onWarning: (message) => warnings.push(message.split(",")[0]),
    },
  );
  assertEquals([sent.body, warnings], [body, [
    "plan:5: target.body has ${price}",
    "plan:2: target has {{…}}",
  ]]);
});

test("with templates on, braces can still be written", async () => {
  const [{ body }] = await sentBy(
    "targets: [{ url: 'http://shop.test', body: '\\{{a}} $${B} {\"c\":{\"d\":1}}' }]",
  );
  assertEquals(body, '{{a}} ${B} {"c":{"d":1}}');
});

test("a body from a file is sent byte for byte, unless it is a template", async () => {
  const yaml = "targets: [{ url: 'http://shop.test', bodyFile: b }]";
  const binary = Uint8Array.of(0xff, 0, 123, 123, 97, 125, 125);
  assertEquals((await sentBy(yaml, { files: { b: binary } }))[0].bytes, binary);
  assertEquals((await sentBy(yaml, { files: { b: '{"n":{{seq}}}\r\n' } }))[0].body, '{"n":1}\r\n');
});

test("variables give addresses, numbers and defaults, and stay out of the report", async () => {
  const plan = planOf(
    "maxConcurrency: ${N}\nthresholds: { maxP99Latency: ${LIMIT:-2s} }\n# ${UNSET}\ntarget: { url: ${BASE}/bot${TOKEN}/send, checks: { bodyContains: ${TOKEN} } }",
    { env: { N: "7", BASE: "http://shop.test:81/v1", TOKEN: "12:tulip42" } },
  );
  const { report, sent } = await play(plan);
  assertEquals([plan.maxConcurrency, plan.thresholds], [7, { maxP99Latency: "2s" }]);
  assertEquals(sent[0].url, "http://shop.test:81/v1/bot12%3Atulip42/send");
  assertEquals(report.name, "GET http://shop.test:81/v1/bot***/send");
  assert(report.summary.failed === 1 && !JSON.stringify(report).includes("tulip42"));
});

test("a template or variable that cannot be filled is refused with its line", () => {
  for (
    const [line, message] of [
      [
        "headers: { A: '${UNSET}' }",
        "plan:5: target.headers.A needs the environment variable UNSET",
      ],
      ["headers: { A: '${TWO_LINES}' }", "plan:5: target.headers.A must be one line"],
      ["headers: { Ab: '{{nmae}}' }", "plan:5: target.headers.ab has {{nmae}}"],
      ["json: { a: '{{randomInt 9 1}}' }", "plan:5: target.body has {{randomInt 9 1}}"],
      ["json: { a: { { seq } } }", "plan:5: A template has been spread out"],
    ]
  ) {
    const yaml = `templates: true\ntarget:\n  url: http://shop.test\n  ${line}`;
    assertThrows(() => planOf(yaml, { env: { TWO_LINES: "a\r\nb: c" } }), PlanError, message);
  }
  assertThrows(
    () => planOf("targets: [{ url: 'http://{{seq}}.test' }]"),
    PlanError,
    "targets[0].url",
  );
});

test("a variable stays out of the names of targets, and of a long check's cause", async () => {
  const yaml = "targets: [{ url: 'http://shop.test/${KEY}', checks: { bodyContains: '${KEY}' } }]";
  const { report } = await play(planOf(yaml, { env: { KEY: "tulip42".repeat(40) } }));
  assertEquals([report.parts[0].name, report.causes[0].message], [
    "GET /***",
    'The body lacks "***"',
  ]);
});

test("a password from the environment can stand in a URL, whatever it holds", async () => {
  const env = { PASSWORD: "a/b@c?d", HOST: "shop.test:81" };
  const [{ url, headers }] = await sentBy("target: { url: 'http://app:${PASSWORD}@${HOST}/' }", {
    env,
  });
  assertEquals([url, headers.authorization], [
    "http://shop.test:81/",
    `Basic ${btoa("app:a/b@c?d")}`,
  ]);
});

test("a value cannot climb out of its place in a path", () => {
  const yaml = "target: { url: 'http://shop.test/a/{{v}}' }\nfeeder: { path: a.csv }";
  assertThrows(() => planOf(yaml, { files: { "a.csv": "v\nb\n.." } }), PlanError, "a.csv:3:");
});
