import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { type } from "arktype";
import { Hono } from "hono";
import * as v from "valibot";
import { z } from "zod";
import { Accounts, App, endpoint, openApi } from "../../src/app/mod.ts";
import { checkLayers, TestClient } from "../../src/app/testing/mod.ts";
import { Tokens } from "../../src/auth/mod.ts";
import { silentLogger as logger, SimulatedClock } from "../../src/core/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { notFound, ok } from "../../src/web/mod.ts";
import { KEY } from "../auth/support.ts";
import { tempFolder } from "../support/processes.ts";

test("modules start in order, and stop in reverse once their jobs have finished", async () => {
  const clock = new SimulatedClock();
  const calls = [];
  const module = (name, more) => ({
    name,
    start: () => calls.push(`start ${name}`),
    stop: () => calls.push(`stop ${name}`),
    ...more,
  });
  const jobs = { sweep: () => clock.sleep("10s").then(() => calls.push("swept")) };
  const schedules = [{ name: "hourly", cron: "@hourly", job: "sweep" }];
  const app = new App({ modules: [module("a"), module("b", { jobs, schedules })], clock, logger });
  await app.start();
  await clock.advance("1h1s");
  await clock.run(app.stop());
  assertEquals([calls.splice(0), clock.pending], [[
    "start a",
    "start b",
    "swept",
    "stop b",
    "stop a",
  ], 0]);

  const broken = new App({ modules: [module("a"), { name: "b", start: () => null.x }], logger });
  await assertRejects(() => broken.start(), Error, "the module b");
  assertEquals(calls, ["start a", "stop a"]);
});

test("with no worker, runJobs runs the schedules and deletes old jobs", async () => {
  const clock = new SimulatedClock();
  const schedules = [{ name: "hourly", cron: "@hourly", job: "sweep" }];
  const modules = [{ name: "a", jobs: { sweep() {} }, schedules }];
  const app = new App({ modules, clock, logger, jobs: { keepCompleted: "30m" } });
  await app.runJobs();
  for (let hour = 0; hour < 2; hour++) {
    await clock.advance("1h");
    assertEquals((await app.runJobs()).completed, 1);
  }
  assertEquals((await app.queue.stats()).completed, 1);
});

test("modules that cannot go together are refused", () => {
  const refused = (modules, message) =>
    assertThrows(() => new App({ modules }), TypeError, message);
  refused([{ name: "a" }, { name: "a" }], "Two modules");
  refused([{ name: "a", jobs: { x() {} } }, { name: "b", jobs: { x() {} } }], "Two jobs");
  refused([{ name: "../a" }], "lower-case");
  refused([{ name: "a", migrations: {} }], "need the db option");
});

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree).optional();
  },
});

function api() {
  const query = z.object({ limit: z.int().max(50), deep: z.boolean(), tag: z.string().optional() });
  const routes = new Hono()
    .get(
      "/:id{[0-9]{1,3}}/:part?",
      endpoint(
        { query, responses: { 200: Tree, 404: "No such tree" } },
        ({ query, params }) => params.id === "1" ? ok(query) : notFound(),
      ),
    )
    .put("/", endpoint({ body: Tree }, ({ body }) => ok(body)))
    .delete("/", endpoint({ auth: true }, () => ok(1)))
    .post(
      "/",
      flow("plant").body("seed", type({ kind: "'oak' | 'elm'" })).respondWith("seed", {
        status: 201,
      }).handler(),
    )
    .get("/page", (c) => c.html("not an API"));
  const accounts = new Accounts({
    db: { driver: { dialect: "postgres" } },
    tokens: new Tokens({ keys: KEY, issuer: "t" }),
  });
  const modules = [{ name: "trees", routes }, { name: "account", routes: accounts.routes }];
  return new TestClient(new App({ modules, logger, openApi: { title: "Trees", version: "1" } }));
}

test("an independent validator accepts the OpenAPI document, which has each schema", async () => {
  const document = await (await api().get("/openapi.json")).json();
  const validator = new Validator();
  assertEquals([await validator.validate(structuredClone(document)), validator.version], [{
    valid: true,
  }, "3.1"]);
  const { paths } = validator.resolveRefs();
  assertEquals(Object.keys(paths), [
    "/trees/{id}",
    "/trees/{id}/{part}",
    "/trees",
    "/account/api/login",
    "/account/api/me",
  ]);
  assertEquals(
    paths["/trees/{id}"].get.parameters.map(({ name, required }) => `${name} ${required}`),
    ["id true", "limit true", "deep false", "tag false"],
  );
  const bodyOf = ({ requestBody }) => requestBody.content["application/json"].schema;
  const { put, post, delete: remove } = paths["/trees"];
  assertEquals(bodyOf(put).properties.children.items.required, ["name"]);
  assertEquals([bodyOf(post).properties.kind.enum.sort(), "201" in post.responses], [
    ["elm", "oak"],
    true,
  ]);
  assertEquals(remove.security, [{ bearer: [] }]);
  const silent = new Hono().post("/", endpoint({ body: v.object({}) }, () => ok(1)));
  assertThrows(
    () => openApi(silent, { title: "t", version: "1" }),
    TypeError,
    "cannot describe itself",
  );
});

test("an endpoint enforces what it declares, and always answers in JSON", async () => {
  const client = api();
  const answer = async (response) => [(await response).status, await (await response).json()];
  assertEquals(await answer(client.get("/trees/1?limit=5")), [200, { limit: 5, deep: false }]);
  assertEquals((await answer(client.get("/trees/1?limit=x")))[1].details[0].path, "limit");
  assertEquals((await answer(client.get("/trees/2?limit=5")))[1].code, "NOT_FOUND");
  assertEquals((await answer(client.json("PUT", "/trees", { name: 1 })))[0], 400);
  assertEquals((await answer(client.request("/trees", { method: "DELETE" })))[0], 401);
});

test("the layer check names each import that breaks a rule", () => {
  using folder = tempFolder();
  const files = {
    "a/handler.tsx": `import "./service.ts"; import { x } from "./repository.ts"; import "hono";`,
    "a/service.ts":
      `import type { C } from "hono"; // import "pg";\nawait import('@keelson/kit/db'); import "../b/service.ts";`,
    "a/model.ts": `import "zod"; export * from "./service.ts"; const text = 'from "pg"';`,
    "a/repositories/sql.ts": `import "kysely"; import "../../b/repository.ts";`,
    "a/module.ts": `import "./handler.tsx"; import "./repository.ts"; import "pg";`,
    "a/model.test.ts": `import "./handler.tsx";`,
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder.path, path)), { recursive: true });
    writeFileSync(join(folder.path, path), text);
  }
  assertEquals(checkLayers(folder.path), [
    "a/handler.tsx imports ./repository.ts, but a handler may not use a repository",
    "a/model.ts imports ./service.ts, but a model may not use a service",
    "a/repositories/sql.ts imports ../../b/repository.ts, but a module sees only the service and the model of another",
    "a/service.ts imports hono, but a service knows nothing of HTTP",
    "a/service.ts imports @keelson/kit/db, but only a repository uses SQL",
  ]);
});
