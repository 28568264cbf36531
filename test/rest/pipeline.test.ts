import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { PipelineError, RestClient } from "../../src/rest/mod.ts";
import { ending } from "../resilience/helpers.ts";
import { eventually } from "../support/processes.ts";
import { serve, stall } from "./server.ts";

/** Answers `/503` with that status, stalls on `/stall`, and echoes any other path. */
const routes = ({ url }) =>
  url === "/stall" ? stall() : { status: Number(url.slice(1)) || 200, body: JSON.stringify(url) };
const step = (name, path, ...dependsOn) => ({ name, dependsOn, request: { path } });

function summary(results) {
  return results.names.map((name) => {
    const { ok, error, attempts } = results.get(name);
    return `${name} ${ok ? "ok" : error.code} ${attempts}`;
  });
}

test("steps run in waves, and build their requests from earlier results", async () => {
  await using server = await serve(routes);
  const results = await new RestClient({ baseUrl: server.url }).pipeline([
    {
      name: "total",
      dependsOn: ["user", "orders"],
      request: async (before) => ({
        path: await before.json("orders") + await before.json("user"),
      }),
    },
    step("orders", "/o", "user"),
    step("user", "/u"),
  ]);
  assertEquals([results.ok, results.names], [true, ["user", "orders", "total"]]);
  assertEquals(await results.json("total"), "/o/u");
});

test("cycles, unknown dependencies and repeated names are refused before any request", async () => {
  await using server = await serve(routes);
  const api = new RestClient({ baseUrl: server.url });
  const mistakes = [
    [[step("x", "/", "a"), step("a", "/", "b"), step("b", "/", "a")], "cycle: a -> b -> a"],
    [[step("a", "/", "a")], "cycle: a -> a"],
    [[step("a", "/", "typo")], 'unknown step "typo"'],
    [[step("fine", "/")], 'Two steps are named "fine"'],
  ];
  for (const [steps, part] of mistakes) {
    await assertRejects(() => api.pipeline([step("fine", "/"), ...steps]), TypeError, part);
  }
  assertEquals(server.seen, []);
});

test("a failure ends the pipeline after its wave, or with continueOnError skips its dependents", async () => {
  await using server = await serve(routes);
  const api = new RestClient({ baseUrl: server.url });
  const steps = [
    step("a", "/404"),
    step("b", "/"),
    step("c", "/", "a"),
    step("d", "/", "b"),
    step("e", "/", "c"),
  ];
  const { results, cause } = await assertRejects(
    () => api.pipeline(steps),
    PipelineError,
    'Step "a"',
  );
  const skipped = (name) => `${name} REST_SKIPPED 0`;
  assertEquals(summary(results), ["a REST_STATUS 1", "b ok 1", ...["c", "d", "e"].map(skipped)]);
  assertEquals([cause.status, server.seen.length], [404, 2]);

  const all = await api.pipeline(steps, { continueOnError: true });
  assertEquals(summary(all), ["a REST_STATUS 1", "b ok 1", skipped("c"), "d ok 1", skipped("e")]);
  assertEquals([all.ok, all.get("e").skipped, await ending(all.json("e"))], [
    false,
    true,
    "REST_SKIPPED",
  ]);
});

test("a step's retry replaces the pipeline's, and its request is built once", async () => {
  await using server = await serve(routes);
  let built = 0;
  const results = await new RestClient({ baseUrl: server.url }).pipeline([
    step("shared", "/503"),
    { name: "own", retry: { attempts: 4, delay: 0 }, request: () => (built++, { path: "/503" }) },
    { ...step("none", "/503"), retry: false },
    { name: "post", request: { method: "POST", path: "/503" } },
    { name: "unbuilt", request: () => Promise.reject(new Error("no")) },
  ], { retry: { attempts: 2, delay: 0 }, continueOnError: true });
  assertEquals([results.names.map((name) => results.get(name).attempts), built], [
    [2, 4, 1, 1, 0],
    1,
  ]);
});

test("fanOut keeps to maxConcurrency, and finishes every request when one fails", async () => {
  const clock = new SimulatedClock();
  let [running, most] = [0, 0];
  async function fetch(url) {
    most = Math.max(most, ++running);
    await clock.sleep(100).finally(() => running--);
    return new Response(null, { status: url.endsWith("/0") ? 500 : 200 });
  }
  const api = new RestClient({ baseUrl: "https://api.example", fetch, clock });
  const requests = Object.fromEntries(
    Array.from({ length: 9 }, (_, n) => [`r${n}`, { path: `/${n}` }]),
  );
  const { results } = await assertRejects(
    () => clock.run(api.fanOut(requests, { maxConcurrency: 3 })),
    PipelineError,
  );
  assertEquals([most, clock.monotonic(), results.get("r8").latencyMs], [3, 300, 100]);
  assertEquals(results.names.filter((name) => !results.get(name).ok), ["r0"]);
  assertEquals((await api.fanOut({})).names, []);
});

test("a wave that passes its time stops the pipeline, even with continueOnError", async () => {
  await using server = await serve(routes);
  const clock = new SimulatedClock();
  const steps = [
    step("quick", "/"),
    step("slow", "/stall"),
    step("queued", "/"),
    step("next", "/", "quick"),
  ];
  const options = { waveTimeout: "1s", continueOnError: true, maxConcurrency: 1 };
  const api = new RestClient({ baseUrl: server.url, clock });
  const call = assertRejects(() => api.pipeline(steps, options), PipelineError, "Wave 1");
  await eventually(() => server.seen.length === 2);
  await clock.advance("1s");
  assertEquals(
    summary((await call).results),
    ["quick ok 1", "slow TIMEOUT 1", "queued REST_SKIPPED 0", "next REST_SKIPPED 0"],
  );
});

test("a cancelled pipeline rejects with the reason, and sends no more", async () => {
  await using server = await serve(routes);
  const controller = new AbortController();
  const hangs = { name: "hangs", request: () => new Promise(() => {}) };
  const call = new RestClient({ baseUrl: server.url }).pipeline(
    [step("a", "/stall"), hangs, step("b", "/", "a")],
    { signal: controller.signal, continueOnError: true },
  );
  await eventually(() => server.seen.length === 1);
  controller.abort(new Error("cancelled"));
  assertEquals([await ending(call), server.seen.length], ["cancelled", 1]);
});
