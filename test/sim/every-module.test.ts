// One service made of every module, with no `globals`: each part is handed the run's clock.
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { App, endpoint } from "../../src/app/mod.ts";
import { Arbiter } from "../../src/arbiter/mod.ts";
import { getSession, Tokens } from "../../src/auth/mod.ts";
import { DynamoTable, S3Bucket } from "../../src/aws/mod.ts";
import { CidrSet } from "../../src/cidr/mod.ts";
import { builtInLayout, parseCnab, writeCnab } from "../../src/cnab/mod.ts";
import { generateSecret, loadConfig, setting } from "../../src/config/mod.ts";
import { ContentGuard, guardTools, toolPolicy } from "../../src/contentguard/mod.ts";
import { silentLogger } from "../../src/core/mod.ts";
import { openDatabase } from "../../src/db/files/mod.ts";
import { sqlStore } from "../../src/db/mod.ts";
import { RuleSet } from "../../src/decision/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { Histogram } from "../../src/histogram/mod.ts";
import { GuardFeeds } from "../../src/ipguard/feeds/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";
import { assertLoad } from "../../src/load/mod.ts";
import { Mailer, Outbox } from "../../src/mail/mod.ts";
import { ProviderManager } from "../../src/provider/mod.ts";
import { retry, timeout } from "../../src/resilience/mod.ts";
import { RestClient } from "../../src/rest/mod.ts";
import { drive, Simulation } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { traced } from "../../src/telemetry/mod.ts";
import { html, Views } from "../../src/views/mod.ts";
import { ok } from "../../src/web/mod.ts";

const KEY = generateSecret();
const AWS = { region: "us-east-1", credentials: { accessKeyId: "a", secretAccessKey: "b" } };
const rules = new RuleSet({ schema: { n: "double" }, rules: { some: "n > 0" } });
/** These are sockets and processes, which a run has none of. */
const NEED_A_SOCKET = ["cli", "redis", "serve"];

async function setup({ clock, random, network }) {
  const { fetch } = network;
  const logger = silentLogger;
  const db = await openDatabase({ url: "sqlite::memory:", clock });
  const outbox = new Outbox();
  const mailer = new Mailer({ transport: outbox, from: "shop@example.com" });
  const done = new Set();
  const routes = new Hono()
    .get("/session", (c) => c.json(getSession(c).set("seen", true) ?? "set"))
    .get("/page", (c) => new Views().render(c, html`<p>${"a < b"}</p>`))
    .get(
      "/double",
      endpoint({ query: z.object({ n: z.number() }) }, ({ query }) => ok(query.n * 2)),
    )
    .post(
      "/flow",
      flow("echo", { clock }).body("given", z.object({ n: z.number() }))
        .respond(({ state }) => ok(state.given.n)).handler(),
    );
  const app = new App({
    modules: [mailer, { name: "m", routes, jobs: { note: (step) => void done.add(step) } }],
    ...{ db, clock, logger, jobs: { random } },
    middleware: {
      sessions: { keys: KEY },
      // A long key is hashed with crypto.subtle.
      rateLimit: { rate: 1000, per: "1s", key: () => "k".repeat(600) },
    },
  });
  await app.start();
  network.route("app.test", app).route("aws.test", () => Response.json({}))
    .route("feed.test", () => new Response("203.0.113.0/24\n"));
  const store = sqlStore(db);
  const api = new RestClient({ baseUrl: "https://app.test/m/", fetch, clock, random });
  const aws = { ...AWS, endpoint: "https://aws.test", fetch, clock, random };
  return { app, db, api, aws, mailer, outbox, done, store, logger };
}

/** For each module, some work and what it must give. */
const USES = {
  app: [({ api }) => api.getJson("double", { query: { n: 21 } }), 42],
  arbiter: [
    (_, { clock }) =>
      new Arbiter({ key: String, clock }).run("a", () => clock.sleep(5).then(() => 1)),
    1,
  ],
  auth: [async (_, { clock, network }) => {
    const tokens = new Tokens({ keys: KEY, issuer: "shop", clock });
    const [cookie] = (await network.fetch("https://app.test/m/session")).headers.getSetCookie();
    const again = await network.fetch("https://app.test/m/session", { headers: { cookie } });
    return [again.status, (await tokens.verify(await tokens.sign("7"))).subject];
  }, [200, "7"]],
  aws: [async ({ aws }) => {
    await new DynamoTable({ ...aws, table: "orders", partitionKey: "id" }).put({ id: "1" });
    await new S3Bucket({ ...aws, bucket: "files" }).put("a.txt", "text");
  }, undefined],
  cidr: [() => new CidrSet(["10.0.0.0/8"]).has("10.1.2.3"), true],
  cnab: [async () => {
    const details = [{ kind: "title", occurrenceCode: "06", faceCents: 4000 }];
    const bytes = writeCnab(builtInLayout({ format: 400, bank: "341" }), { details });
    return (await parseCnab(bytes)).titles.length;
  }, 1],
  config: [() => loadConfig({ port: setting.port() }, { env: { PORT: "80" } }).port, 80],
  contentguard: [(_, { clock }) => {
    const guard = new ContentGuard({ clock, stages: [toolPolicy({ tools: { read: "allow" } })] });
    return guardTools(guard, { read: () => "text" }, { goal: "read" }).read();
  }, "text"],
  core: [(_, { clock }) => clock.sleep("1s"), undefined],
  db: [
    async ({ db, store }, { step }) => [await store.increment(`k${step}`), (await db.health()).ok],
    [1, true],
  ],
  decision: [() => rules.evaluate("some", { n: 1 }).passed, true],
  flow: [
    ({ api }) => api.postJson("flow", { n: 3 }, { idempotencyKey: true }),
    3,
  ],
  histogram: [() => new Histogram().count, 0],
  ipguard: [async ({ logger }, { clock, random, network }) => {
    const guard = new Guard({ maxRetry: 1, banTime: "1s", clock, logger });
    const feeds = { bad: { action: "block", url: "https://feed.test/" } };
    await using fresh = new GuardFeeds(guard, { feeds, fetch: network.fetch, random });
    await fresh.start();
    guard.recordFailure("192.0.2.9");
    const blocked = () =>
      ["192.0.2.9", "203.0.113.5"].map((address) => guard.check(address).blocked);
    return [blocked(), await clock.sleep("2s").then(blocked)];
  }, [[true, true], [false, true]]],
  jobs: [async ({ app, done }, { clock, step }) => {
    await app.queue.enqueue("note", step, { delay: "2s" });
    const early = await clock.sleep("1s").then(() => done.has(step));
    return [early, await clock.sleep("3s").then(() => done.has(step))];
  }, [false, true]],
  load: [async (_, { clock, network }) => {
    const phases = [{ type: "constant", duration: "1s", arrivalRate: 5 }];
    const scenario = () => network.fetch("https://feed.test/");
    return (await assertLoad({ phases, scenario, thresholds: { errorRate: 0 }, clock }))
      .summary.total;
  }, 5],
  loadgen: [async (_, { network, random }) => {
    const request = () => ({ url: "https://feed.test/" });
    return (await drive(network, [{ rpm: 600, duration: "1s" }], { random, request })).failed;
  }, 0],
  mail: [async ({ mailer, outbox }, { clock, step }) => {
    await mailer.send({ to: "ana@example.com", subject: `Order ${step}`, text: "Sent." });
    await clock.sleep("2s");
    return outbox.messages.some(({ subject }) => subject === `Order ${step}`);
  }, true],
  middleware: [
    (_, { network }) => network.fetch("https://app.test/none").then(({ status }) => status),
    404,
  ],
  provider: [(_, { clock }) => {
    const providers = [{ name: "a", execute: () => Promise.reject(new Error("down")) }, {
      name: "b",
      execute: () => 5,
    }];
    return new ProviderManager({ providers, clock }).run((provider) => provider.execute());
  }, 5],
  resilience: [
    (_, { clock, random }) =>
      retry({ delay: "1s", jitter: 0.5, clock, random }).run(({ attempt }) =>
        timeout("1s", { clock }).run(() =>
          clock.sleep(attempt === 1 ? "2s" : 0).then(() => attempt)
        )
      ),
    2,
  ],
  rest: [({ api }) => api.get("none").catch(({ code }) => code), "REST_STATUS"],
  store: [async (_, { clock }) => {
    const store = memoryStore({ clock });
    await store.set("a", 1, { ttl: "1s" });
    return [await store.get("a"), await clock.sleep("1s").then(() => store.get("a"))];
  }, [1, undefined]],
  telemetry: [() => traced("work", () => 42), 42],
  views: [
    async (_, { network }) =>
      (await (await network.fetch("https://app.test/m/page")).text()).includes("a &lt; b"),
    true,
  ],
  web: [({ api }) => api.postJson("flow", { n: "x" }).catch(({ status }) => status), 400],
};

test("every module has a use below", () => {
  const modules = readdirSync(new URL("../../src", import.meta.url));
  assertEquals([...Object.keys(USES), ...NEED_A_SOCKET, "internal", "sim"].sort(), modules.sort());
});

for (const maxConcurrency of [1, 4]) {
  test(`every module works, and repeats under a seed, ${maxConcurrency} at a time`, async () => {
    const operations = Object.entries(USES).map(([name, [use, wanted]]) => [
      name,
      async (world, sim) => assertEquals(await use(world, { ...sim }), wanted),
    ]);
    const report = await new Simulation({
      setup,
      operations: Object.fromEntries(operations),
      teardown: ({ app }) => app.stop(),
      steps: 120,
      maxConcurrency,
      network: { latency: "5ms", jitter: "5ms" },
      failOnUncaught: true,
    }).run({ seed: 1, checkDeterminism: true });
    assertEquals(Object.keys(USES).filter((name) => report.operations[name] === 0), []);
  });
}
