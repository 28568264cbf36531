import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { parse } from "yaml";
import { SimulatedClock } from "../../src/core/mod.ts";
import {
  formatModuleReport,
  mergeReports,
  parseReport,
  PlanError,
  runModules,
  visit,
} from "../../src/load/mod.ts";
import { constant, failing, fakeTransport, partOf, planOf, play } from "./support.ts";

const BASE = 'target: { url: "https://shop.test/api" }\n';
const totals = ({ parts }) => Object.fromEntries(parts.map(({ name, total }) => [name, total]));

async function verdictOn(checks, reply) {
  const { report } = await play(planOf(`target: { url: "http://shop.test", checks: ${checks} }`), {
    answer: () => reply,
  });
  return report.causes[0]?.message ?? "pass";
}

test("an expected 404 passes, and a redirect to a login page fails", async () => {
  assertEquals(await verdictOn("{ status: 404 }", { status: 404 }), "pass");
  assertEquals(
    await verdictOn("{ status: [2xx, 404] }", { status: 302 }),
    "Status 302, not 2xx or 404",
  );
  assertEquals(await verdictOn("{ bodyContains: a }", { status: 404, body: "a" }), "Status 404");
});

test("each check on a header or a body can pass and can fail", async () => {
  const reply = {
    headers: [["x-id", "007"]],
    body: { items: [{ id: 2.5, ok: true, none: null }], "a.b": "c" },
  };
  for (
    const [checks, right, wrong] of [
      ["headerEquals: { X-Id: ? }", "007", "7"],
      ["headerContains: { X-Id: ? }", "07", "8"],
      ["bodyContains: [items, ?]", "true", "false"],
      ["bodyExcludes: ?", "error", "items"],
      ["bodyMatches: '?'", 'id":\\d', "^items"],
      ["jsonEquals: { 'items[0].id': ? }", "2.50", "2"],
      ["jsonEquals: { $.items.0.ok: ?, a.b: c }", "true", "1"],
      ["jsonEquals: { items.0.?: null }", "none", "absent"],
    ]
  ) {
    const verdicts = [right, wrong].map((value) =>
      verdictOn(`{ ${checks.replace("?", value)} }`, reply)
    );
    assertEquals(
      (await Promise.all(verdicts)).map((verdict) => verdict === "pass"),
      [true, false],
      checks,
    );
  }
  assertEquals(
    await verdictOn("{ jsonEquals: { a: 1 } }", { body: "<html>" }),
    "The body is not JSON",
  );
});

const MIX = `${BASE}targets:
  - { name: list, url: /orders, weight: 99 }
  - { name: pay, url: /pay, method: PURGE }
thresholds: { errorRate: 1%, for: { pay: { errorRate: 0 }, list: { maxP99Latency: 10ms } } }`;
const payFails = ({ url }) => url.endsWith("/api/pay") ? { status: 502, ms: 70 } : { ms: 5 };

test("targets share the arrivals by weight, with figures, causes and thresholds of their own", async () => {
  const run = (shard) => play(planOf(MIX, { count: 200 }), { answer: payFails, shard });
  const shards = await Promise.all([1, 2, 3].map((index) => run({ index, count: 3 })));
  const merged = await mergeReports(
    shards.map(({ report }) => parseReport(JSON.stringify(report))),
  );
  for (const report of [(await run()).report, merged]) {
    const { status_codes, causes, latency, network } = partOf(report, "pay");
    assertEquals([totals(report), failing(report)], [{ list: 198, pay: 2 }, [
      "pay: error_rate = 0",
    ]]);
    assertEquals([status_codes, causes, latency.max_ms, network.requests], [
      { 502: 2 },
      [{ message: "Status 502", count: 2 }],
      70,
      2,
    ]);
  }
});

test("a dry run sends each target once, whatever its weight", async () => {
  const { sent, report } = await play(planOf(MIX, { count: 200 }), {
    answer: payFails,
    dryRun: true,
  });
  assertEquals([sent.map(({ method }) => method), report.passed], [["GET", "PURGE"], false]);
});

const JOURNEY = `${BASE}journey:
  - { name: login, url: /login, json: { n: {{seq}} }, think: 3s, extract: { csrf: { regex: 'value="(.*?)"' }, sid: { cookie: sid } } }
  - { name: create, url: /orders, form: { csrf: "{{csrf}}" }, extract: { id: { json: order.id }, next: { header: Location } } }
  - { name: read, url: "{{next}}", headers: { X-Id: "{{id}} {{sid}}" } }`;

function shop({ url, body }) {
  if (url.endsWith("login")) {
    return {
      ms: 10,
      headers: [["set-cookie", `sid=s${JSON.parse(body).n}; Path=/`]],
      body: 'value="a&b"',
    };
  }
  if (!url.endsWith("orders")) return { ms: 30 };
  return {
    ms: 20,
    status: 201,
    headers: [["location", "/o/1?x=y"]],
    body: '{"order":{"id":9007199254740993}}',
  };
}

test("each visitor carries its own cookies and values through a journey", async () => {
  const { sent } = await play(planOf(JOURNEY, { count: 2 }), { answer: shop });
  assertEquals(sent.map(({ headers }) => headers.cookie), [
    undefined,
    undefined,
    "sid=s1",
    "sid=s1",
    "sid=s2",
    "sid=s2",
  ]);
  assertEquals([sent[2].body, sent[5].url, sent[5].headers["x-id"]], [
    "csrf=a%26b",
    "https://shop.test/o/1?x=y",
    "9007199254740993 s2",
  ]);
});

test("think time passes, and is in no latency", async () => {
  const { report } = await play(planOf(JOURNEY), { answer: shop });
  assertEquals([report.summary.duration_ms, report.latency.max_ms, report.service_time.max_ms], [
    3060,
    60,
    60,
  ]);
  assertEquals(report.parts.map(({ latency }) => latency.max_ms), [10, 20, 30]);
  assertEquals([report.summary.total, report.network.requests, report.status_codes], [1, 3, {
    200: 2,
    201: 1,
  }]);
});

test("a journey that waited for a slot shows the wait in its first step", async () => {
  const { report } = await play(planOf(`${JOURNEY}\nmaxConcurrency: 1`, { count: 2 }), {
    answer: shop,
  });
  assertEquals(report.parts.map(({ latency }) => latency.max_ms), [2970, 20, 30]);
});

test("a step that fails ends its journey, and is named in the cause", async () => {
  for (
    const [reply, cause] of [
      [{ status: 401 }, "create: Status 401"],
      [{ body: {} }, "create: The reply has nothing for id"],
    ]
  ) {
    const answer = (request) => request.url.endsWith("orders") ? reply : shop(request);
    const { report } = await play(planOf(JOURNEY), { answer });
    assertEquals([totals(report), report.causes], [{ login: 1, create: 1, read: 0 }, [{
      message: cause,
      count: 1,
    }]]);
  }
});

test("a link in a reply cannot send the load to another host", async () => {
  const answer = (request) => ({
    ...shop(request),
    ...request.url.endsWith("orders") && { headers: [["location", "//other.test/"]] },
  });
  const { report, sent } = await play(planOf(JOURNEY), { answer });
  assertEquals(sent.length, 2);
  assert(report.causes[0].message.includes("must stay on https://shop.test"));
});

test("cookies follow their path, domain, expiry and scheme", async () => {
  const lines = [
    "near=1",
    "all=1; Path=/; Domain=.shop.test",
    "safe=1; Path=/; Secure",
    "brief=1; Path=/; Max-Age=2",
    "gone=1; Path=/",
    "gone=; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
    "alien=1; Path=/; Domain=other.test",
  ];
  const { sent } = await play(
    planOf(`${BASE}journey:
  - { url: /in }
  - { url: /x, headers: { Cookie: "own=1; near=0" }, think: 3s }
  - { url: "https://shop.test/apiary" }
  - { url: "http://shop.test/" }
  - { url: "https://www.shop.test/api" }
  - { url: "https://other.test/" }`),
    {
      answer: ({ url }) =>
        url.endsWith("/in") ? { headers: lines.map((line) => ["set-cookie", line]) } : {},
    },
  );
  assertEquals(sent.slice(1).map(({ headers }) => headers.cookie), [
    "own=1; near=1; all=1; safe=1; brief=1",
    "all=1; safe=1",
    "all=1",
    "all=1",
    undefined,
  ]);
});

test("another base URL moves every request, or is refused", async () => {
  const yaml = (second) => `targets: [{ url: "https://shop.test/a" }, { url: "${second}" }]`;
  const { sent } = await play(planOf(yaml("/b"), { count: 2, url: "http://staging.test" }));
  assertEquals(sent.map(({ url }) => url), ["http://staging.test/a", "http://staging.test/b"]);
  assertThrows(
    () => planOf(yaml("https://shop.test.other/b"), { url: "http://staging.test" }),
    PlanError,
    "cannot be moved",
  );
});

test("a mistake in a target or a step is refused with its line", () => {
  for (
    const [yaml, message] of [
      [
        "journey:\n  - url: /a/{{id}}\n    extract: { id: { json: id } }",
        "plan:4: journey[0].url has {{id}}",
      ],
      [
        "journey:\n  - url: /a\n    extract: { id: id }",
        "plan:5: journey[0].extract.id must have one of",
      ],
      ["journey:\n  - url: /a\n    think: 3", "plan:5: think needs a unit"],
      [
        "targets:\n  - url: /a\n    checks: { bodyMatches: ( }",
        "plan:5: targets[0].checks.bodyMatches is not valid",
      ],
      [
        "targets:\n  - url: /a\n    checks: { status: 20 }",
        "plan:5: targets[0].checks.status must be",
      ],
      ["targets:\n  - url: /a\n    wieght: 2", 'plan:5: targets[0] has no key "wieght"'],
      ["targets:\n  - url: /a\n  - url: /a", "plan:5: targets[1] needs a name of its own"],
      [
        "targets: [{ url: /a }]\nthresholds:\n  for:\n    my list: { errorRate: 0 }",
        "plan:6: thresholds.for.my list is for no target",
      ],
    ]
  ) assertThrows(() => planOf(BASE + yaml), PlanError, message);
});

function script(operations, options, answer = shop) {
  const clock = new SimulatedClock();
  const transport = fakeTransport(clock, answer);
  const run = runModules([{ name: "shop", operations: operations(clock) }], {
    ...options,
    clock,
    transport,
  });
  return clock.run(run).then((report) => ({ report, sent: transport.sent }));
}

test("a script's visitor has steps, cookies and think time, on the run's transport", async () => {
  const { report, sent } = await script((clock) => ({
    placeOrder: {
      rate: 60,
      async run(context) {
        const visitor = visit(context, { baseUrl: "https://shop.test" });
        await visitor.post("/login", { name: "login", json: { n: 7 } });
        await visitor.think(["1s", "2s"]);
        await visitor.step("cache", () => clock.sleep(5));
        const { order } = (await visitor.post("/orders")).json();
        return await visitor.get(`/orders/${order.id}`, {
          checks: { status: context.iteration ? 200 : 404 },
        });
      },
    },
  }), {
    duration: "3s",
    thresholds: { for: { login: { maxP99Latency: 9 }, cache: { errorRate: 0 } } },
  });
  assertEquals(totals(report), {
    "shop.placeOrder": 3,
    login: 3,
    cache: 3,
    "POST /orders": 3,
    "GET /orders/:id": 3,
  });
  assertEquals([report.latency.max_ms, report.status_codes, sent.at(-1).headers.cookie], [65, {
    200: 6,
    201: 3,
  }, "sid=s7"]);
  assertEquals([failing(report), report.causes[0].message], [
    ["login: p99_latency < 9ms"],
    "GET /orders/:id: Status 200, not 404",
  ]);
  assertEquals(parse(formatModuleReport(report)).steps["GET /orders/:id"].nok, 1);
});

test("a script's YAML report has the causes of each operation", async () => {
  const { report } = await script(() => ({ a: { rate: 60, run: () => 503 } }), { duration: "2s" });
  assertEquals(parse(formatModuleReport(report)).modules.shop.operation.a.errors, [{
    message: "Status 503",
    count: 2,
  }]);
});

test("under phases, operations share the load in proportion to their rates", async () => {
  const operations = () => ({ a: { rate: 30, run() {} }, b: { rate: 10, run() {} } });
  const ramp = [{ type: "ramp", duration: "4s", from: 0, to: 80 }];
  assertEquals(totals((await script(operations, { phases: ramp })).report), {
    "shop.a": 120,
    "shop.b": 40,
  });
  await assertRejects(
    () => script(operations, { phases: ramp, duration: "1s" }),
    TypeError,
    "duration",
  );
});

test("a timeout ends an operation, and its step, that ignores its signal", async () => {
  const run = (context) => visit(context).step("wait", () => new Promise(() => {}));
  const { report } = await script(
    () => ({ own: { rate: 60, timeout: 50, run }, shared: { rate: 60, run } }),
    { phases: constant(2, "1s"), timeout: 80 },
  );
  assertEquals(report.parts.map(({ failed, latency }) => [failed, latency.max_ms]), [[1, 50], [
    1,
    80,
  ], [2, 80]]);
  assertEquals(report.errors, { deadline_exceeded: 2 });
});

test("a script with endless names for its steps stays bounded", async () => {
  const run = (context) => visit(context).step(`step ${context.iteration}`, () => {});
  const { report } = await script(() => ({ a: { rate: 60, run } }), {
    phases: constant(300, "1s"),
  });
  assertEquals([report.parts.length, partOf(report, "(other steps)").total], [202, 100]);
});
