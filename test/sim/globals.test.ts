import nodeCrypto from "node:crypto";
import fs, { readFile } from "node:fs/promises";
import http from "node:http";
import net from "node:net";
import { test } from "node:test";
import timers, { clearTimeout as unset, setTimeout as set } from "node:timers";
import timerPromises, { setTimeout as wait } from "node:timers/promises";
import { promisify } from "node:util";
import { assert, assertEquals, assertMatch, assertNotEquals, assertRejects } from "@std/assert";
import pRetry from "p-retry";
import { Passwords } from "../../src/auth/mod.ts";
import { systemClock } from "../../src/core/mod.ts";
import { secureUuid } from "../../src/internal/mod.ts";
import { inRun, once, violationOf } from "./support.ts";

const owning = (work, options) => inRun(work, { globals: true, ...options });
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const START = Date.UTC(2026, 0, 1);

test("Date, performance.now and systemClock tell the run's time", async () => {
  const before = new Date();
  const told = await owning(async () => {
    await systemClock.sleep("1h");
    class Later extends Date {}
    return [
      [Date.now(), +new Date(), +new Later(), Date.parse(Date()), systemClock.now()],
      [performance.now(), systemClock.monotonic()],
      [
        +new Date(5),
        before instanceof Date,
        new Later() instanceof Later,
        before.constructor === Date,
      ],
    ];
  });
  assertEquals(told, [Array(5).fill(START + 3_600_000), [3_600_000, 3_600_000], [
    5,
    true,
    true,
    true,
  ]]);
});

test("timers fire in simulated time, with their arguments, until they are cleared", async () => {
  const fired = await owning(async () => {
    const log = [];
    const note = (name) => log.push([name, performance.now()]);
    setTimeout(note, 500, "timeout");
    timers.setTimeout(note, 700, "node:timers");
    setImmediate(note, "immediate");
    clearTimeout(setTimeout(note, 1, "cleared"));
    clearTimeout(+setTimeout(note, 1, "cleared by its number"));
    const pushedBack = setTimeout(note, 300, "refreshed");
    const interval = setInterval(note, 400, "interval");
    await timerPromises.setTimeout(250);
    pushedBack.refresh();
    await sleep(650);
    clearInterval(interval);
    await sleep(5000);
    return log;
  });
  assertEquals(fired, [
    ["immediate", 0],
    ["interval", 400],
    ["timeout", 500],
    ["refreshed", 550],
    ["node:timers", 700],
    ["interval", 800],
  ]);
});

test("timers that were imported by name are the run's too", async () => {
  const fired = await owning(async () => {
    const log = [];
    const note = (name) => log.push([name, performance.now()]);
    set(note, 30_000, "set");
    unset(set(note, 1, "cleared"));
    await wait(60_000, "waited").then(note);
    const signal = AbortSignal.timeout(5);
    await wait(60_000, "not aborted", { signal }).catch(({ name }) => name).then(note);
    return log;
  });
  assertEquals(fired, [["set", 30_000], ["waited", 60_000], ["AbortError", 60_005]]);
});

test("AbortSignal.timeout aborts in simulated time", async () => {
  const [name, atMs] = await owning(async () => {
    const signal = AbortSignal.timeout(60_000);
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    return [signal.reason.name, performance.now()];
  });
  assertEquals([name, atMs], ["TimeoutError", 60_000]);
});

const draw = () => [
  Math.random(),
  crypto.randomUUID(),
  [...crypto.getRandomValues(new Uint32Array(2))],
  nodeCrypto.randomBytes(8).toString("hex"),
  nodeCrypto.randomUUID(),
  nodeCrypto.randomInt(2 ** 40),
];

test("the seed decides all randomness", async () => {
  const [first, again, other] = [
    await owning(draw),
    await owning(draw),
    await owning(draw, { seed: 2 }),
  ];
  assertEquals(again, first);
  first.forEach((value, at) => assertNotEquals(value, other[at]));
  assertMatch(first[1], /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
});

test("real work takes no simulated time, and ends in the order in which it began", async () => {
  const ended = await owning(async () => {
    const log = [];
    const note = (name) => () => log.push([name, performance.now()]);
    setTimeout(note("timer"), 1);
    await Promise.all([
      crypto.subtle.digest("SHA-512", new Uint8Array(2 ** 23)).then(note("slow digest")),
      promisify(nodeCrypto.pbkdf2)("a", "b", 2000, 16, "sha256").then(note("pbkdf2")),
      fs.readFile(new URL(import.meta.url)).then(note("file")),
      crypto.subtle.digest("SHA-256", new Uint8Array(1)).then(note("quick digest")),
    ]);
    return [...log];
  });
  assertEquals(ended, ["slow digest", "pbkdf2", "file", "quick digest"].map((name) => [name, 0]));
});

test("a password hash takes no simulated time", async () => {
  const atMs = await owning(async () => {
    setTimeout(() => {}, 1);
    await new Passwords().hash("correct horse");
    return performance.now();
  });
  assertEquals(atMs, 0);
});

test("fetch goes to the run's network, and never to a server that is really there", async () => {
  let hits = 0;
  const server = http.createServer((_, response) => response.end(String(++hits)));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}/`;
  try {
    const answers = await owning(async ({ network }) => {
      const unrouted = await fetch(url).catch((error) => error.name);
      network.route(url, () => new Response("simulated"));
      return [unrouted, await (await fetch(url)).text(), await (await fetch("data:,local")).text()];
    });
    assertEquals(answers, ["TypeError", "simulated", "local"]);

    const ways = [
      () => net.connect(port, "127.0.0.1"),
      () => http.get(url),
      () => new WebSocket(url),
    ];
    for (const open of ways) {
      const swallowing = once(async () => await Promise.resolve().then(open).catch(() => {}), {
        globals: true,
      });
      const { cause } = await violationOf(swallowing.run(), "would open a real socket");
      assertEquals(cause.code, "NOT_SIMULATED");
    }
    assertEquals(await (await fetch(url)).text(), "1");
  } finally {
    server.close();
    server.closeAllConnections();
  }
});

test("a reset connection looks as it does to this runtime's own fetch", async () => {
  const server = net.createServer((socket) => socket.once("data", () => socket.resetAndDestroy()));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}/`;
  const look = ({ name, message, code, cause }) => [name, message, code, cause?.code];
  const real = await fetch(url).catch(look).finally(() => server.close());
  const simulated = await owning(({ network }) => {
    network.route(url, () => network.outage(url) && new Response());
    return fetch(url).catch(look);
  });
  assertEquals(simulated, real);
});

for (const runtime of ["deno", "bun", "node"]) {
  test(`p-retry tries again after a lost reply, with the errors of ${runtime}`, async () => {
    const calls = await owning(async ({ network }) => {
      let calls = 0;
      network.route("pay.test", () => new Response(String(++calls)), { lostReplyRate: 1 });
      await pRetry(() => fetch("https://pay.test/"), { retries: 2 }).catch(() => {});
      return calls;
    }, { runtime });
    assertEquals(calls, 3);
  });
}

const inventory = () =>
  [globalThis, Date, Date.prototype, Math, crypto, performance, AbortSignal, timers, timerPromises]
    .concat(Object.getPrototypeOf(crypto.subtle), net.Socket.prototype, nodeCrypto, fs)
    .map((owner) =>
      ["Date", "fetch", "setTimeout", "setImmediate", "now", "constructor", "random", "randomUUID"]
        .concat("getRandomValues", "timeout", "digest", "connect", "readFile", "WebSocket")
        .map((key) => owner[key])
    ).concat([[readFile]]).flat();

test("the globals are put back however a run ends", async () => {
  const before = inventory();
  const stop = new AbortController();
  const endings = [
    () => once(() => {}, { globals: true }).run(),
    () => once(() => JSON.parse("{"), { globals: true }).run(),
    () => once(() => new Promise(() => {}), { globals: true }).run(),
    () => once(() => {}, { globals: true, setup: () => JSON.parse("{") }).run(),
    () => once(() => stop.abort(), { globals: true }).run({ signal: stop.signal }),
  ];
  for (const end of endings) {
    await end().catch(() => {});
    assert(inventory().every((value, at) => value === before[at]), String(end));
  }
});

test("two runs at once each have their own globals", async () => {
  const work = async () => {
    const seen = [];
    for (let turn = 0; turn < 20; turn++) {
      seen.push(await sleep(Math.random() * 1000), Date.now(), draw());
    }
    return seen;
  };
  const apart = [await owning(work), await owning(work, { seed: 2 })];
  assertEquals(await Promise.all([owning(work), owning(work, { seed: 2 })]), apart);
});

test("code beside a run keeps real time and real randomness", async () => {
  const beside = async () => {
    const [entered, done] = [Promise.withResolvers(), Promise.withResolvers()];
    const running = owning(({ clock }) => entered.resolve() ?? clock.hold(done.promise), {
      start: 0,
    });
    await entered.promise;
    await sleep(1);
    const seen = { nowMs: Date.now(), values: [...draw(), secureUuid()] };
    done.resolve();
    await running;
    return seen;
  };
  const [first, second] = [await beside(), await beside()];
  assert(first.nowMs > Date.UTC(2020, 0));
  first.values.forEach((value, at) => assertNotEquals(value, second.values[at]));
});

test("seeded crypto ends with its run, even for code that has kept hold of it", async () => {
  const leak = async () => {
    const later = Promise.withResolvers();
    const [kept] = await owning(() => {
      const randomUUID = crypto.randomUUID.bind(crypto);
      return [later.promise.then(() => [randomUUID(), secureUuid()])];
    });
    later.resolve();
    return await kept;
  };
  const [first, second] = [await leak(), await leak()];
  first.forEach((value, at) => assertNotEquals(value, second[at]));
});

test("without the option, the globals stay real", async () => {
  assert(await inRun(() => Date.now(), { start: 0 }) > Date.UTC(2020, 0));
  await assertRejects(
    () => once(() => Math.random()).run({ checkDeterminism: true }),
    Error,
    "differ",
  );
});
