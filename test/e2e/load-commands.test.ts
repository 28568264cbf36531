import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { readLog } from "../../src/histogram/mod.ts";
import { formatJunitReport } from "../../src/load/mod.ts";
import { constant, simulate } from "../load/support.ts";
import { certificate } from "../serve/support.ts";
import { needsBrowser, overflows, PHONE, startBrowser } from "../support/browser.ts";
import { needsNginx, startNginx } from "../support/nginx.ts";
import { eventually, runProcess, script, startProcess, tempFolder } from "../support/processes.ts";

const command = (on, args) => script("src/cli/mod.ts", ["load", ...args], on);
const load = (on, ...args) => runProcess(command(on, args));

/** A folder, and a server that keeps what it was sent. */
async function setUp(answer = (response) => response.end("ok")) {
  const [folder, seen] = [tempFolder(), []];
  const server = createServer((request, response) => {
    let body = "";
    request.on("data", (bytes) => body += bytes).on("end", () => {
      seen.push({ method: request.method, url: request.url, headers: request.headers, body });
      answer(response);
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const path = (name) => join(folder.path, name);
  return {
    seen,
    path,
    url: `http://127.0.0.1:${server.address().port}`,
    file: (name, text) => (writeFileSync(path(name), text), path(name)),
    [Symbol.dispose]() {
      server.close().closeAllConnections();
      folder.remove();
    },
  };
}

test("one line loads a URL at a rate, with a method, headers and a body", async () => {
  using space = await setUp();
  const flags = ["--rate", "50", "--duration", "400ms", "-X", "PUT", "-H", "A: 1", "-H", "B: c: d"];
  const { code, stdout } = await load(
    "deno",
    "run",
    `${space.url}/app.js`,
    ...flags,
    "--body",
    "n{{seq}}",
    "--json",
  );
  assertEquals([
    code,
    JSON.parse(stdout).summary.total,
    new Set(space.seen.map(({ body }) => body)).size,
  ], [0, 20, 20]);
  const { method, url, headers } = space.seen[0];
  assertEquals([method, url, headers.a, headers.b], ["PUT", "/app.js", "1", "c: d"]);
});

test("flags replace what a plan says", async () => {
  using space = await setUp((response) => response.writeHead(404).end());
  const plan = space.file(
    "plan.yaml",
    'phases: [{ type: ramp, duration: 1h, from: 0, to: 100 }]\ntarget: { url: "${UNSET}", headers: { A: old, B: kept }, json: [1] }\nthresholds: { errorRate: 0 }',
  );
  const flags = [
    "--url",
    space.url,
    "-H",
    "a: new",
    "--body-file",
    space.file("body", "{{as}} is"),
    "--json",
  ];
  for (
    const [more, code, total] of [[["-d", "400ms"], 2, 20], [
      ["-c", "2", "-n", "7", "--status", "404"],
      0,
      7,
    ], [["--rate", "99", "-n", "5", "--threshold", "errorRate=100%"], 0, 5]]
  ) {
    const run = await load("bun", "run", plan, ...flags, ...more);
    assertEquals([run.code, JSON.parse(run.stdout).summary.total], [code, total]);
  }
  const { method, headers, body } = space.seen[0];
  assertEquals([method, headers.a, headers.b, body], ["POST", "new", "kept", "{{as}} is"]);
});

test("a dry run sends once and shows both sides, without credentials", async () => {
  using space = await setUp((response) =>
    response.writeHead(500, { "set-cookie": "s=tulip42" }).end("why\x1b[2J")
  );
  const { code, stdout } = await load(
    "bun",
    "run",
    space.url,
    "--dry-run",
    "--body",
    "hello",
    "-H",
    "Authorization: Bearer tulip42",
  );
  assertEquals([code, space.seen.length, stdout.includes("tulip42")], [2, 1, false]);
  assertMatch(
    stdout,
    /^> POST http.*\n> authorization: Bearer \*\*\*\n>\n> hello\n\n< 500\n[^]*< why\\x1b\[2J/,
  );
});

test("a bad flag is named, and nothing is sent", async () => {
  using space = await setUp();
  for (
    const [flags, message] of [
      [["-d", "5"], "--duration"],
      [["-H", "Bearer tulip42"], "-H takes"],
      [["--threshold", "p99=1s"], "maxP99Latency"],
      [["--transport", "fetch", "-k"], "--insecure needs"],
    ]
  ) {
    const { code, stderr } = await load("bun", "run", space.url, ...flags);
    assertEquals([code, stderr.includes(message), stderr.includes("tulip42"), space.seen], [
      1,
      true,
      false,
      [],
    ], stderr);
  }
});

for (const on of ["deno", "bun"]) {
  test(`workers share a run and its unique rows exactly, on ${on}`, async () => {
    using space = await setUp();
    space.file("n.csv", `n\n${Array.from({ length: 60 }, (_, at) => at).join("\n")}`);
    const plan = space.file(
      "plan.yaml",
      `phases: [{ type: constant, duration: 1200ms, arrivalRate: 50 }]\ntarget: { url: "${space.url}/{{n}}" }\nfeeder: { path: n.csv, mode: unique }`,
    );
    const { stdout } = await load(
      on,
      "run",
      plan,
      "--workers",
      "3",
      "--json",
      "--hlog",
      space.path("log"),
    );
    const { summary, merged_shards } = JSON.parse(stdout);
    assertEquals([summary.total, merged_shards, new Set(space.seen.map(({ url }) => url)).size], [
      60,
      3,
      60,
    ]);
    const intervals = await readLog(readFileSync(space.path("log")));
    assertEquals(intervals.reduce((sum, { histogram }) => sum + histogram.count, 0), 60);
  });

  test(`an interrupt reaches the workers, and their report is kept, on ${on}`, async () => {
    using space = await setUp();
    const run = startProcess(
      command(on, ["run", space.url, "-d", "1m", "--workers", "2", "--json"]),
    );
    await eventually(() => space.seen.length > 3);
    const { code, stdout } = await run.stop("SIGINT");
    const { interrupted, summary } = JSON.parse(stdout);
    assertEquals([code, interrupted, summary.total], [1, true, space.seen.length]);
  });

  test(`a script's mistakes come with a line, and cost no report, on ${on}`, async () => {
    using space = await setUp();
    assertMatch(
      (await load(on, "run", space.file("typo.mjs", "\n\nconst = 1;"))).stderr,
      /typo\.mjs:3\b/,
    );
    const stray = space.file(
      "stray.mjs",
      'export default { name: "a", operations: { b: { rate: 1, run() { Promise.reject(new Error("lost")); setTimeout(() => null.x); } } } };',
    );
    const { code, stdout, stderr } = await load(
      on,
      "run",
      stray,
      "-d",
      "1s",
      "--json",
      "-r",
      space.path("yaml"),
    );
    assertEquals([code, JSON.parse(stdout).summary.total, stderr.includes("lost")], [1, 1, true]);
  });
}

test("the command finds the capacity of a server that refuses past a count", async () => {
  // The stages send 2, 4, 8 and then 16 requests.
  using space = await setUp((response) =>
    response.writeHead(space.seen.length > 14 ? 503 : 200).end()
  );
  const flags = [
    "--threshold",
    "errorRate=0",
    "--stage",
    "200ms",
    "--pause",
    "0",
    "--precision",
    "100%",
  ];
  const { code, stdout } = await load(
    "bun",
    "capacity",
    space.url,
    ...flags,
    "--out",
    space.path("out"),
  );
  assertEquals(code, 0);
  assertStringIncludes(stdout, "Capacity: 40 a second. The target was the limit.");
  assertEquals((await load("bun", "report", space.path("out"))).stdout, stdout);
});

test("compare gives its verdict as the exit code", async () => {
  using space = await setUp();
  const [before, slower] = await Promise.all(
    [20, 24].map(async (ms) =>
      space.file(
        `${ms}.json`,
        JSON.stringify(
          await simulate({
            phases: constant(9, "5s"),
            scenario: (_, clock) => clock.sleep(ms),
          }),
        ),
      )
    ),
  );
  const runs = [[before, before], [before, slower], [before, slower, "--tolerance", "25%"], [
    before,
    space.file("bad", "{}"),
  ]];
  assertEquals(
    (await Promise.all(runs.map((args) => load("bun", "compare", ...args)))).map(({ code }) =>
      code
    ),
    [0, 2, 0, 1],
  );
});

test(
  "a browser reads the saved reports, drawn again, and the JUnit file",
  needsBrowser(),
  async () => {
    using space = await setUp();
    await using browser = await startBrowser();
    let page;
    for (
      const [name, text] of [["capacity", "Latency against rate"], ["journey", "20 × Status 502"]]
    ) {
      await load(
        "bun",
        "report",
        `test/load/fixtures/${name}-v1.json`,
        "--html",
        space.path("page.html"),
      );
      const opened = await browser.open(pathToFileURL(space.path("page.html")).href, {
        viewport: PHONE,
      });
      page = opened.page;
      assertEquals([opened.problems, await overflows(page)], [[], false]);
      assertStringIncludes(await page.locator("body").innerText(), text);
    }
    const name = '<a> & "b" \x01]]>';
    const thresholds = { errorRate: 0, maxDroppedRate: 0 };
    const xml = formatJunitReport(
      await simulate({ name, phases: constant(1, "1s"), scenario: () => 500, thresholds }),
    );
    const cases = await page.evaluate((xml) =>
      Array.from(
        new DOMParser().parseFromString(xml, "text/xml").querySelectorAll("testcase"),
        (one) => [one.getAttribute("classname"), one.children.length],
      ), xml);
    assertEquals(cases, [1, 0].map((failures) => [name.replace("\x01", "\\x01"), failures]));
  },
);

for (const [on, ...flags] of [["deno"], ["bun"], ["deno", "--http2"], ["bun", "--http2"]]) {
  test(
    `the example journey's counts equal nginx's log, on ${[on, ...flags].join(" ")}`,
    needsNginx(),
    async () => {
      using space = await setUp();
      await using orders = startProcess(script("examples/orders/bun.ts", [], "bun"), {
        env: { PORT: "0" },
      });
      const [upstream] = await orders.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
      await using nginx = await startNginx({
        upstream,
        ...certificate(),
        directives: "keepalive_requests 25;",
      });
      const { stdout } = await load(
        on,
        ...[
          "run",
          "examples/load/journey.yaml",
          "-d",
          "1500ms",
          "--timeout",
          "1m",
          "--json",
          ...flags,
        ],
        ...["--url", `https://localhost:${nginx.port}`, "--resolve", "localhost:127.0.0.1"],
        ...["--ca", space.file("ca.pem", certificate().cert), "--junit", space.path("junit.xml")],
      );
      const { causes, parts, network, status_codes } = JSON.parse(stdout);
      assertEquals([causes, status_codes, existsSync(space.path("junit.xml"))], [[], {
        200: 60,
        201: 30,
      }, true]);
      const log = await eventually(() => nginx.log().length >= network.requests && nginx.log());
      const routes = [/POST \/login 200/, /POST \/orders\/\d 201/, /GET \/orders\/\d\/\S+ 200/];
      assertEquals(
        parts.map(({ total }) => total),
        routes.map((route) => log.filter((line) => route.test(line.join(" "))).length),
      );
      assertEquals([log.length, log[0][0]], [
        network.requests,
        flags.length ? "HTTP/2.0" : "HTTP/1.1",
      ]);
      assert(network.connections >= 4);
      if (flags.length > 0) return;
      const sum = (at) => log.reduce((total, line) => total + Number(line[at]), 0);
      assertEquals([network.bytes_sent, network.bytes_received, network.connections], [
        sum(4),
        sum(5),
        new Set(log.map((line) => line[6])).size,
      ]);
    },
  );
}
