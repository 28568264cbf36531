import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { type } from "arktype";
import fc from "fast-check";
import { Hono } from "hono";
import * as v from "valibot";
import { z } from "zod";
import { endpoint } from "../../src/app/mod.ts";
import { Random } from "../../src/core/mod.ts";
import { Memory } from "../../src/sim/explore/memory.ts";
import { describeRoutes } from "../../src/sim/explore/routes.ts";
import { Values } from "../../src/sim/explore/values.ts";
import { keelson, tempFolder } from "../support/processes.ts";

const NOTES = "test/sim/apps/notes.ts";
const RELAY = "test/sim/apps/relay.ts";
const reportOf = async (args, env) => {
  const { code, stdout, stderr } = await keelson(["sim", ...args, "--json"], { env });
  assert(stdout, stderr);
  return { code, ...JSON.parse(stdout) };
};

test("keelson sim reports a 5xx, a hang and a broken schema, each shrunk and replayable", async () => {
  using folder = tempFolder();
  const { code, stdout, stderr } = await keelson([
    "sim",
    NOTES,
    "--seeds",
    "10",
    "--html",
    folder.path,
  ]);
  const findings = [
    ...stdout.matchAll(/^\d\. (.*)\nSeed \d+\. Requests: (\d+)[^]*?^Replay: keelson (.*)/gm),
  ]
    .map(([, title, requests, command]) => ({ title, requests, command }))
    .sort((a, b) => a.title < b.title ? -1 : 1);
  assertEquals([code, findings.map(({ requests }) => requests)], [1, ["3", "3", "1"]]);
  assertMatch(
    findings[0].title,
    /^GET \/notes\/{id} broke its schema for 200, at body\.title: .*null/,
  );
  assertMatch(findings[1].title, /^GET \/notes\/{id}\/shout answered 500: .*toUpperCase/);
  assertMatch(findings[2].title, /^GET \/search hung/);
  assertStringIncludes(stdout, "Never got past a 4xx, so not tested: GET /settings, GET /admin\n");
  assertStringIncludes(stderr, "seed 10 of 10");
  assert(!stdout.includes("noise from the app"));
  assertEquals(readdirSync(folder.path).length, 3);

  for (const { title, command } of findings) {
    const again = await keelson(command.split(" "));
    assertEquals([again.code, again.stdout.split("\n")[0]], [1, `1. ${title}`]);
  }
});

test("the export supplies credentials, bindings and hosts, and a sound app passes", async () => {
  const { code, findings, routes, excused } = await reportOf([RELAY, "--seeds", "5"]);
  assertEquals([code, findings], [0, []]);
  assertEquals(routes.map(({ route, statuses }) => [route, Object.keys(statuses)]), [
    ["GET /rate", ["200", "502"]],
  ]);
  assertEquals(excused, routes[0].statuses[502]);
});

test("a failed call that is left to become a 500 is a finding, unless faults are off", async () => {
  const env = { FLAW: "uncaught" };
  const { findings } = await reportOf([RELAY, "--seeds", "5"], env);
  assertEquals(findings.map(({ title, steps }) => [title.split(":")[0], steps]), [
    ["GET /rate answered 500", ["GET /rate"]],
  ]);
  assertEquals((await reportOf([RELAY, "--seeds", "5", "--no-faults"], env)).findings, []);
});

test("a broken invariant is a finding", async () => {
  const { findings } = await reportOf([RELAY, "--seeds", "2"], { FLAW: "greedy" });
  assertEquals(findings.map(({ title, steps }) => [title, steps.length]), [
    ['invariant "keeps to its quota" failed: it is false', 3],
  ]);
});

test("a host with no stand-in is named", async () => {
  const { code, unknownHosts } = await reportOf([RELAY, "--seeds", "1"], { FLAW: "no hosts" });
  assertEquals([code, unknownHosts], [1, ["rates.test"]]);
});

test("a search that never gets past a 4xx is no pass", async () => {
  const { code, stdout } = await keelson(["sim", RELAY, "--seeds", "1"], {
    env: { FLAW: "no login" },
  });
  assertEquals(code, 1);
  assertStringIncludes(stdout, "Nothing was tested");
});

test("a file that gives no app is refused with the reason", async () => {
  using folder = tempFolder();
  const reasons = {
    "export default 5;": "must export a hono app",
    "throw new Error('no config');": "no config",
    "import net from 'node:net'; net.createServer().listen(0, '127.0.0.1');":
      "would open a real socket",
    "export const simulation = { host: {} };": 'no option "host"',
  };
  for (const [source, reason] of Object.entries(reasons)) {
    writeFileSync(join(folder.path, "app.mjs"), source);
    const { code, stderr } = await keelson(["sim", join(folder.path, "app.mjs")]);
    assertEquals(code, 1);
    assertStringIncludes(stderr, reason);
  }
});

const Tree = z.object({
  name: z.string().max(3),
  get children() {
    return z.array(Tree);
  },
});
const SCHEMAS = [
  z.object({
    email: z.email(),
    id: z.uuid(),
    site: z.url(),
    on: z.iso.date(),
    at: z.iso.datetime(),
  }),
  z.object({
    time: z.iso.time(),
    ulid: z.ulid(),
    ip: z.ipv4(),
    prefixed: z.string().startsWith("ab_"),
  }),
  z.object({
    n: z.int().min(1000).max(1002),
    below: z.int().negative(),
    share: z.number().gt(0).lt(1),
  }),
  z.object({ price: z.number().positive().multipleOf(0.05), dozen: z.int().multipleOf(12).min(1) }),
  z.object({ code: z.string().regex(/^[A-Z]{2}\d{3,5}$/), long: z.string().min(40).max(41) }),
  z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("a"), list: z.array(z.boolean()).min(2).max(2) }),
    z.object({ kind: z.literal("b"), pair: z.tuple([z.string(), z.int()]).nullable() }),
  ]),
  z.intersection(
    z.object({ a: z.enum(["x", "y"]) }),
    z.object({ b: z.record(z.string(), z.int()) }),
  ),
  Tree,
  type({ name: "string > 2", "age?": "0 <= number.integer < 130", tags: "('a' | 'b')[]" }),
];

test("made-up bodies are valid in the eyes of the schema's own library", () => {
  const app = new Hono();
  SCHEMAS.forEach((body, at) => app.post(`/${at}`, endpoint({ body }, () => {})));
  const { routes, schemas } = describeRoutes(app.routes);
  fc.assert(
    fc.property(fc.integer(), (seed) => {
      const values = new Values(schemas, new Memory(), new Random(seed));
      routes.forEach(({ body }, at) => {
        const value = values.make(body, { owner: "", name: "", depth: 0 });
        assertEquals(
          SCHEMAS[at]["~standard"].validate(value).issues,
          undefined,
          JSON.stringify(value),
        );
      });
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("a route whose schema cannot describe itself is called without one", () => {
  const app = new Hono()
    .post("/a", endpoint({ body: v.object({ n: v.number() }) }, () => {}))
    .post("/b/:id", endpoint({ body: z.object({}) }, () => {}))
    .get("/files/*", () => {});
  const routes = describeRoutes(app.routes).routes.map(({ name, described }) => [name, described]);
  assertEquals(routes, [["POST /a", false], ["POST /b/{id}", true]]);
});

test("an id is recalled for the kind of thing that it was given for", () => {
  const memory = new Memory();
  memory.learn({ items: [{ id: "o1", customer: { id: "c1" } }] }, "orders");
  const recalled = (owner, name) =>
    new Set(
      [1, 2, 3, 4, 5].map((seed) => memory.recall(new Random(seed), owner, name)).filter(Boolean),
    );
  assertEquals([recalled("orders", "id"), recalled("refunds", "order_id")], [
    new Set(["o1"]),
    new Set(["o1"]),
  ]);
  assertEquals([recalled("customers", "id"), recalled("", "customerId")], [
    new Set(["c1"]),
    new Set(["c1"]),
  ]);
});
