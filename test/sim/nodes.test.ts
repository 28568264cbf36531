import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { Hono } from "hono";
import { streamSSE } from "hono/streaming";
import { Simulation } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { inRun, once, violationOf } from "./support.ts";

const codeOf = (request) => request.then(({ status }) => status, ({ code }) => code);

test("a crash ends a node's timers and work in flight, and resets its callers", async () => {
  const seen = await inRun(async (sim) => {
    const { clock, network } = sim;
    const log = [];
    network.route("slow.test", () => new Response(), { latency: "1s" });
    const node = await sim.node("app.test", () => {
      clock.every("1s", () => log.push("tick"));
      return async () => {
        await network.fetch("http://slow.test/").finally(() => log.push("went on"));
        return new Response();
      };
    });
    const inFlight = codeOf(network.fetch("http://app.test/"));
    await clock.sleep("1.5s");
    node.crash();
    const outcomes = [await inFlight, await codeOf(network.fetch("http://app.test/"))];
    await clock.sleep("1m");
    return [log, outcomes, node.up, node.crashes];
  });
  assertEquals(seen, [["tick"], ["ECONNRESET", "ECONNREFUSED"], false, 1]);
});

test("a crash breaks off a body that is being streamed", async () => {
  const outcome = await inRun(async (sim) => {
    const ticks = async (stream) => {
      while (true) await stream.writeSSE({ data: "tick" }).then(() => stream.sleep(1000));
    };
    const node = await sim.node("app.test", () => new Hono().get("/", (c) => streamSSE(c, ticks)));
    setTimeout(() => node.crash(), 2500);
    return [
      await (await fetch("http://app.test/")).text().catch(({ code }) => code),
      performance.now(),
    ];
  }, { globals: true });
  assertEquals(outcome, ["ECONNRESET", 2500]);
});

test("global timers die with their node too", async () => {
  const ticks = await inRun(async (sim) => {
    let ticks = 0;
    const node = await sim.node("worker", () => void setInterval(() => ticks++, 1000));
    await sim.clock.sleep("2.5s");
    node.crash();
    await sim.clock.sleep("1m");
    return ticks;
  }, { globals: true });
  assertEquals(ticks, 2);
});

test("a restarted node has lost its memory, and kept its store", async () => {
  const counts = await inRun(async (sim) => {
    const store = memoryStore({ clock: sim.clock });
    const node = await sim.node("app.test", () => {
      let inMemory = 0;
      return async () => Response.json([++inMemory, await store.increment("n")]);
    });
    const count = async () => await (await sim.network.fetch("http://app.test/")).json();
    return [await count(), await count(), await node.restart().then(count)];
  });
  assertEquals(counts, [[1, 1], [2, 2], [1, 3]]);
});

async function writesBeforeCrash(seed, arm, options) {
  return await inRun(async (sim) => {
    const store = memoryStore({ clock: sim.clock });
    const node = await sim.node("app.test", () => async () => {
      for (let write = 0; write < 3; write++) await store.update("n", (n = 0) => n + 1);
      return new Response();
    }, options);
    arm(node);
    const outcome = await codeOf(sim.network.fetch("http://app.test/"));
    await sim.clock.sleep("2s");
    // A crash in the middle of an update must not leave the key locked.
    return `${await store.update("n", (n = 0) => n)} ${outcome} ${node.up}`;
  }, { seed });
}

test("over seeds, crashSoon strikes at every point of a request, and the node comes back", async () => {
  const seen = new Set();
  for (let seed = 1; seed <= 40; seed++) {
    seen.add(await writesBeforeCrash(seed, (node) => node.crashSoon(3)));
  }
  assertEquals([...seen].sort(), [0, 1, 2, 3].map((writes) => `${writes} ECONNRESET true`));
});

test("crashRate crashes a node, which stays down for its downtime", async () => {
  assertEquals(
    await writesBeforeCrash(1, () => {}, { crashRate: 1, downtime: "1h" }),
    "0 ECONNRESET false",
  );
  assertEquals(await writesBeforeCrash(1, () => {}, { crashRate: 0 }), "3 200 true");
});

test("background work crashes no node while setup or a check is under way", async () => {
  const isUp = async (node, { clock }) => await clock.sleep("1m").then(() => node.up);
  await once(() => {}, {
    async setup(sim) {
      const poll = () => void sim.clock.every("1s", () => memoryStore().get("a"));
      const node = await sim.node("worker", poll, { crashRate: 1, downtime: "1d" });
      sim.assert(await isUp(node, sim), "it crashed");
      return node;
    },
    invariants: { isUp },
  }).run();
});

test("a partition parts two nodes both ways and nobody else, until it ends", async () => {
  const outcomes = await inRun(async (sim) => {
    const relay = async ({ url }) => {
      const to = new URL(url).searchParams.get("to");
      return Response.json(to && await codeOf(sim.network.fetch(`http://${to}/`)));
    };
    for (const name of ["a", "b", "c"]) await sim.node(name, () => relay, { timeout: "5s" });
    const from = (one, to) =>
      sim.network.fetch(`http://${one}/?to=${to}`).then((reply) => reply.json());
    sim.network.configure({ timeout: "1m" }, "a");
    const partition = sim.partition("b", "a");
    const during = [await from("a", "b"), await from("a", "c"), await from("c", "b")];
    sim.network.configure({ timeout: "5s" }, "a").configure({ timeout: "1m" }, "b");
    during.push(await from("b", "a"));
    partition.end();
    return [during, await from("b", "a")];
  });
  assertEquals(outcomes, [["ETIMEDOUT", 200, 200, "ETIMEDOUT"], 200]);
});

test("a skew moves one node's wall clock, and not its timers", async () => {
  const seen = await inRun(async (sim) => {
    const node = await sim.node("app.test", () => async () => {
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return Response.json([Date.now(), sim.clock.now()]);
    });
    node.skew("-5m");
    return [await (await fetch("http://app.test/")).json(), Date.now()];
  }, { globals: true, start: 1_000_000 });
  assertEquals(seen, [[701_000, 701_000], 1_001_000]);
});

test("calm brings nodes up, and ends partitions and random faults", async () => {
  const status = await inRun(async (sim) => {
    const store = memoryStore({ clock: sim.clock });
    sim.network.route("far.test", () => new Response());
    const node = await sim.node("app.test", () => async () => {
      await store.set("a", 1);
      return await sim.network.fetch("http://far.test/");
    }, { crashRate: 1 });
    sim.partition("app.test", "far.test");
    node.crash();
    await sim.calm();
    sim.injector.maybeError();
    return await codeOf(sim.network.fetch("http://app.test/"));
  }, { network: { dropRate: 1 }, storage: { errorRate: 1 }, injector: { errorRate: 1 } });
  assertEquals(status, 200);
});

test("a node that cannot start, or start again, fails the run", async () => {
  let starts;
  const failingAt = (bad) =>
    once(async (node, { network, clock }) => {
      node.crashSoon(1);
      for (let sent = 0; sent < 2; sent++) await codeOf(network.fetch("http://app.test/"));
      await clock.sleep("2s");
    }, {
      setup(sim) {
        starts = 0;
        return sim.node(
          "app.test",
          () => ++starts === bad ? JSON.parse("{") : () => new Response(),
        );
      },
    });
  assertEquals((await violationOf(failingAt(1).run())).source, "setup");
  assertEquals((await violationOf(failingAt(2).run())).source, 'node "app.test"');
});

test("mistakes with nodes are refused by name", async () => {
  await inRun(async (sim) => {
    sim.network.route("host.test", () => new Response());
    await sim.node("a", () => {});
    await assertRejects(() => sim.node("a", () => {}), RangeError, "a new node's");
    await assertRejects(() => sim.node("b", () => {}, { crashRate: 2 }), RangeError, "crashRate");
    await assertRejects(async () => await sim.partition("a", "typo"), RangeError, "typo");
    await assertRejects(
      async () => await sim.partition("host.test", "x"),
      RangeError,
      "needs a node",
    );
  });
});

const counter = (add, options) =>
  new Simulation({
    steps: 12,
    maxConcurrency: 4,
    setup: ({ clock }) => ({ store: memoryStore({ clock }), added: 0 }),
    operations: { add: (world, sim) => add(world.store, sim).then(() => void world.added++) },
    invariants: {
      "none is lost": async ({ store, added }) => (await store.get("n") ?? 0) === added,
    },
    ...options,
  });
const readThenWrite = async (store) => await store.set("n", (await store.get("n") ?? 0) + 1);

test("a read and then a write lose an update, which shrinks to two steps", async () => {
  for (const storage of [undefined, { jitter: 0 }]) {
    const racing = counter(readThenWrite, { storage });
    const found = await violationOf(racing.sweep({ seeds: 5 }));
    assertEquals([found.history.length, found.replay.slice(0, 3)], [2, "v2:"]);
    assertEquals(
      (await violationOf(racing.replay(found.replay))).message.split("\n").slice(2),
      found.message.split("\n").slice(2),
    );
  }
  await counter((store) => store.update("n", (n = 0) => n + 1)).sweep({
    seeds: 10,
    checkDeterminism: true,
  });
});

test("a token of version 1 replays with the scheduler that made it", async () => {
  const { digest, elapsedMs } = await counter(readThenWrite).replay("v1:1:12");
  // From release 8e3aa88, where steps that start together meet only at timers.
  assertEquals([digest, elapsedMs], ["3cb61602eb6093bd", 0]);
});

test("a run of one step at a time keeps its digest", async () => {
  const { digest } = await counter(readThenWrite, { maxConcurrency: 1 }).run({ seed: 1 });
  assertEquals(digest, "3cb61602eb6093bd");
});

test("the seed chooses the order in which requests of one instant arrive", async () => {
  const orders = new Set();
  for (let seed = 1; seed <= 60; seed++) {
    let order = "";
    await new Simulation({
      steps: 3,
      maxConcurrency: 3,
      setup: ({ network }) =>
        void network.route("a.test", ({ url }) => new Response(order += url.at(-1))),
      operations: { call: (_, { network, step }) => network.fetch(`http://a.test/${step}`) },
    }).run({ seed });
    orders.add(order);
  }
  assertEquals([...orders].sort(), ["123", "132", "213", "231", "312", "321"]);
});

test("a call inside hold() goes through, though time stands still", async () => {
  const { steps } = await counter((store, { clock }) => clock.hold(store.increment("n"))).run();
  assert(steps === 12);
});
