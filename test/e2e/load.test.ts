import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { parse } from "yaml";
import { readLog } from "../../src/histogram/mod.ts";
import { formatHtmlReport } from "../../src/load/mod.ts";
import { constant, simulate } from "../load/support.ts";
import { needsBrowser, overflows, PHONE, startBrowser } from "../support/browser.ts";
import { needsRealData, realData } from "../support/needs.ts";
import { runProcess, script, startProcess, tempFolder } from "../support/processes.ts";

const command = (on, ...args) => script("src/cli/mod.ts", args, on);
const load = (on, ...args) => runProcess(command(on, "load", ...args));

const PATIENT = ["Mean", "P95", "P99"].map((figure) => `--threshold=max${figure}Latency=1m`)
  .concat("--timeout=1m");

async function serving(commandLine) {
  const server = startProcess(commandLine, { env: { PORT: "0" } });
  const [url] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
  return { ...server, url };
}
const mock = (mode) => serving(command("deno", "mock", "--mode", mode, "--port", "0"));

function workspace(url, duration, more = "") {
  const folder = tempFolder();
  const path = (name) => join(folder.path, name);
  const phases = `phases: [{ type: constant, duration: ${duration}, arrivalRate: 100 }]`;
  writeFileSync(path("plan.yaml"), `${phases}\ntarget: { url: "${url}" }\n${more}`);
  return {
    ...folder,
    path,
    plan: path("plan.yaml"),
    json: (name) => JSON.parse(readFileSync(path(name))),
  };
}

test(
  "Pulse's sample plans pass and fail as their comments say",
  needsRealData("load"),
  async () => {
    await using healthy = await mock("healthy");
    await using mixed = await mock("mixed-errors");
    await using slow = await mock("slow");
    const runs = [["baseline", healthy], ["post-json", healthy], ["mixed-errors", mixed], [
      "baseline",
      slow,
    ]];
    const outcomes = await Promise.all(runs.map(async ([name, { url }], at) => {
      const plan = realData("load", "pulse", `${name}.yaml`);
      const { code, stdout, stderr } = await load(
        at % 2 ? "deno" : "bun",
        "run",
        plan,
        "--url",
        url,
        "--json",
        // A busy machine can break their limits on time, which only the slow mock is meant to do.
        ...url === slow.url ? [] : PATIENT,
      );
      const { total, failed } = JSON.parse(stdout).summary;
      return [code, total, failed, stderr];
    }));
    assertEquals(outcomes, [[0, 100, 0, ""], [0, 50, 0, ""], [2, 100, 50, ""], [2, 100, 0, ""]]);
  },
);

for (const [on, transport] of [["deno", "socket"], ["bun", "socket"], ["bun", "fetch"]]) {
  test(`a server that freezes for a second shows it in p99, on ${on} by ${transport}`, async () => {
    let count = 0;
    await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
      if (++count === 50) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
      return new Response("ok");
    });
    using space = workspace(`http://127.0.0.1:${server.addr.port}`, "2s", "maxConcurrency: 2");
    await load(
      on,
      "run",
      space.plan,
      "--transport",
      transport,
      "--out",
      space.path("out"),
      "--hlog",
      space.path("log"),
    );
    const { summary, latency } = space.json("out");
    assertEquals([summary.total, summary.failed, latency.p99_ms > 900], [200, 0, true]);
    const intervals = await readLog(readFileSync(space.path("log")));
    assertEquals(intervals.reduce((sum, { histogram }) => sum + histogram.count, 0), 200);
  });
}

for (const [on, signal] of [["deno", "SIGINT"], ["bun", "SIGTERM"]]) {
  test(`${signal} drains and still writes the report, on ${on}`, async () => {
    await using server = await mock("slow");
    using space = workspace(server.url, "1m");
    const run = startProcess(
      command(on, "load", "run", space.plan, "-i", "--out", space.path("out")),
    );
    await run.waitFor(/\d/);
    assertEquals((await run.stop(signal)).code, 1);
    const { interrupted, summary } = space.json("out");
    assertEquals([interrupted, summary.failed, summary.total >= 90], [true, 0, true]);
  });
}

test("a bad plan sends nothing and writes no report", async () => {
  using space = workspace("http://127.0.0.1:1", "1s", "maxConcurency: 4");
  for (
    const [plan, message] of [[space.plan, "plan.yaml:3:"], [
      space.path("absent.yaml"),
      "no such file",
    ]]
  ) {
    const { code, stdout, stderr } = await load("deno", "run", plan, "--out", space.path("out"));
    assertEquals([code, stdout, existsSync(space.path("out"))], [1, "", false]);
    assertStringIncludes(stderr, message);
  }
});

test("shards from two runtimes merge", async () => {
  await using server = await mock("mixed-errors");
  using space = workspace(server.url, "1s", "thresholds: { errorRate: 0.5 }");
  await Promise.all(
    ["deno", "bun"].map((on, at) =>
      load(on, "run", space.plan, "--shard", `${at + 1}/2`, "--out", space.path(on))
    ),
  );
  const { code, stdout } = await load(
    "deno",
    "merge",
    space.path("deno"),
    space.path("bun"),
    "--json",
  );
  assertEquals([code, JSON.parse(stdout).status_codes], [0, { 200: 50, 500: 50 }]);
});

test("the example script takes its generated flags, and loads the orders service", async () => {
  await using server = await serving(script("examples/orders/deno.ts"));
  using space = workspace(server.url, "1s");
  const run = (...args) => load("deno", "run", "examples/load/orders.ts", ...args);
  assertMatch((await run("--help")).stdout, /--orders\.op\.place\.rate <float>/);
  const flags = [
    "--orders.url",
    server.url,
    "--orders.op.place.rate",
    "600",
    "--orders.op.health.disable",
  ];
  const { stderr } = await run(
    ...flags,
    "--duration",
    "2s",
    "--report-path",
    space.path("report.yaml"),
    "--interactive",
  );
  const { operation } = parse(readFileSync(space.path("report.yaml"), "utf8")).modules.orders;
  assertEquals([Object.keys(operation), operation.place.ok], [["place"], 20]);
  assertStringIncludes(stderr, "orders.place");
});

test("the page stands alone, fits a phone, and keeps text as text", needsBrowser(), async () => {
  const name = '<script>alert(1)</script><img src="x">';
  const scenario = ({ iteration }) => iteration % 9 ? 200 : Promise.reject(new Error(name));
  const report = await simulate({
    name,
    phases: constant(50, "20s"),
    scenario,
    thresholds: { errorRate: 0 },
  });
  using folder = tempFolder();
  writeFileSync(join(folder.path, "report.html"), await formatHtmlReport(report));
  await using browser = await startBrowser();
  const url = pathToFileURL(join(folder.path, "report.html")).href;
  const { page, problems, requests } = await browser.open(url, { viewport: PHONE });
  assertEquals([problems, requests, await overflows(page)], [[], [url], false]);
  assertEquals((await page.locator("body").innerText()).split(name).length, 3);
  assert(await page.locator("svg").count() >= 3);
});
