import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { Hono } from "hono";
import { Arbiter, arbitrate } from "../../src/arbiter/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { HttpError } from "../../src/web/mod.ts";
import { abortAfter, ending, fail } from "../resilience/helpers.ts";
import { recordingLogger } from "../support/logger.ts";
import { installSdk } from "../support/telemetry.ts";

function service(options) {
  const clock = new SimulatedClock();
  const finalized = [];
  const arbiter = new Arbiter({
    key: ({ id }) => id,
    supersedes: (update, other) => update.version > other.version,
    finalize: ({ version }, response) => finalized.push([version, response.status]),
    clock,
    ...options,
  });
  const requestOf = ({ req }) => ({ id: req.param("id"), version: Number(req.param("version")) });
  const app = new Hono().get("/:id/:version", arbitrate(arbiter, requestOf), async (context) => {
    await clock.sleep(100);
    if (context.req.query("throw")) throw new Error("handler");
    return context.json({}, Number(context.req.query("status") ?? 200));
  }).onError((error, context) =>
    error.getResponse?.() ?? context.json({ code: error.message }, 500)
  );
  async function get(path, init) {
    const response = await app.request(path, init);
    const retryAfter = response.headers.get("retry-after");
    return [response.status, (await response.json()).code, retryAfter].filter(Boolean).join(" ");
  }
  const all = (...paths) => clock.run(Promise.all(paths.map((path) => get(...[path].flat()))));
  return { arbiter, clock, finalized, all };
}

test("the route runs once a key at a time, and what is dropped gets a 409", async () => {
  const { all, finalized, clock } = service({ valid: ({ version }) => version > 0 });
  assertEquals(
    await all("/a/1", "/a/2", "/a/3", "/a/0", "/b/1"),
    ["200", "409 ARBITER_SUPERSEDED", "200", "409 ARBITER_INVALID", "200"],
  );
  assertEquals([finalized, clock.monotonic()], [[[1, 200], [1, 200], [3, 200]], 200]);
});

test("an error status or a throw is sent as it is, and is not finalized", async () => {
  const { all, finalized } = service();
  assertEquals(await all("/a/1?status=422", "/b/1?throw=1"), ["422", "500 handler"]);
  assertEquals(finalized, []);
});

test("the caller's own errors reach the app's error handler, a failed finalize too", async () => {
  const { all } = service({
    valid: ({ version }) => version > 0 || new HttpError(412, "stale"),
    finalize: fail,
  });
  assertEquals(await all("/a/0", "/a/1"), ["412 PRECONDITION_FAILED", "500 boom"]);
});

test("ceilings give 429, and a stop or a client that leaves gives 503", async () => {
  const { all, arbiter } = service({ maxQueue: 0, rateLimit: { rate: 1, per: "5s", maxWait: 0 } });
  assertEquals(await all("/a/1", "/a/2", "/b/1"), [
    "200",
    "429 ARBITER_FULL",
    "429 RATE_LIMITED 5",
  ]);
  await arbiter.stop();
  assertEquals(await all("/a/3"), ["503 ARBITER_STOPPED"]);

  const other = service();
  const signal = abortAfter(other.clock, 10);
  assertEquals(await other.all("/a/1", ["/a/2", { signal }]), ["200", "503 SERVICE_UNAVAILABLE"]);
});

test("metrics, spans and logs tell outcomes apart, in seconds", async () => {
  await using sdk = await installSdk();
  const [clock, logger] = [new SimulatedClock(), recordingLogger()];
  const options = { key: () => "k", supersedes: (a, b) => a > b, name: "docs", clock, logger };
  const arbiter = new Arbiter(options);
  const calls = [
    arbiter.run(1, () => clock.sleep("2s").then(fail)),
    arbiter.run(1, fail),
    arbiter.run(2, () => clock.sleep("3s")),
  ].map(ending);
  const has = (text, name, labels, value) =>
    assertMatch(
      text,
      new RegExp(`^keelson_arbiter_${name}\\{arbiter="docs"${labels}\\} ${value}$`, "m"),
    );
  const during = await sdk.scrape();
  has(during, "requests", ',state="running"', 1);
  has(during, "requests", ',state="waiting"', 1);

  await clock.run(Promise.all(calls));
  const after = await sdk.scrape();
  for (const state of ["arriving", "waiting", "running"]) {
    has(after, "requests", `,state="${state}"`, 0);
  }
  has(after, "wait_duration_sum", "", 2);
  has(after, "work_duration_sum", ',outcome="failed"', 2);
  has(after, "work_duration_sum", ',outcome="done"', 3);
  has(after, "request_duration_sum", ',outcome="done"', 5);
  has(after, "request_duration_count", ',outcome="superseded"', 1);
  assertEquals(
    (await sdk.spans()).map(({ name, status }) => [name, status.code]),
    [["arbiter docs", 2], ["arbiter docs", 0]],
  );
  assertEquals(logger.lines.map(({ level, message, fields }) => [level, message, fields.key]), [
    ["debug", "request superseded", "k"],
    ["warn", "request failed", "k"],
    ["debug", "request done", "k"],
  ]);
});
