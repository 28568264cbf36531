// The arbiter and a plain model of its rules take the same generated steps, and must agree after
// each. The test decides when every verdict, work and finalize ends, so it covers their interleavings.
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Arbiter } from "../../src/arbiter/mod.ts";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { abortAfter, boom, ending } from "../resilience/helpers.ts";
import { fc } from "../support/property.ts";

const HOLDING = ["rechecking", "working", "finalizing"];

/** Every request is in one list, with a `stage` that ends as its outcome. */
class Model {
  requests = [];
  stored = [0, 0];
  stopping = false;

  constructor(options) {
    this.options = options;
  }

  at(key, ...stages) {
    return this.requests.filter((request) => request.key === key && stages.includes(request.stage));
  }

  ask(request, stage) {
    Object.assign(request, { stage, verdict: request.version > this.stored[request.key] });
  }

  submit({ key, version }) {
    const request = { key, version, stage: "ARBITER_STOPPED" };
    this.requests.push(request);
    if (!this.stopping) this.ask(request, "checking");
  }

  /** Ends whatever `request` is in the middle of. */
  advance(request, ok) {
    const { stage, verdict, key, version } = request;
    if (!ok) this.end(request, "boom");
    else if (stage === "working") request.stage = "finalizing";
    else if (stage === "finalizing") {
      this.stored[key] = version;
      this.end(request, "done");
    } else if (!verdict) this.end(request, "ARBITER_INVALID");
    else request.stage = stage === "checking" ? "checked" : "working";
    this.place(key);
  }

  cancel(request) {
    if (!["checking", "checked", "waiting", "rechecking"].includes(request.stage)) return;
    this.end(request, "cancelled");
    this.place(request.key);
  }

  end(request, outcome) {
    const held = HOLDING.includes(request.stage);
    request.stage = outcome;
    if (!held) return;
    for (const other of this.at(request.key, "checking", "checked")) other.stale = true;
    const [next] = this.at(request.key, "waiting");
    if (next) this.ask(next, "rechecking");
  }

  place(key) {
    for (const request of this.at(key, "checking", "checked")) {
      if (request.stage === "checking") return;
      const [holder] = this.at(key, ...HOLDING);
      const waiters = this.at(key, "waiting");
      const { maxQueue, whenFull } = this.options;
      if (!holder && request.stale) this.ask(request, "rechecking");
      else if (!holder) request.stage = "working";
      else if ([holder, ...waiters].some(({ version }) => version >= request.version)) {
        request.stage = "ARBITER_SUPERSEDED";
      } else if (waiters.length < maxQueue) request.stage = "waiting";
      else if (whenFull === "refuse" || maxQueue === 0) request.stage = "ARBITER_FULL";
      else [waiters[0].stage, request.stage] = ["ARBITER_SUPERSEDED", "waiting"];
    }
  }
}

/** The real arbiter, with each of its hooks held until `request.gate` is settled. */
function system(options) {
  const requests = [];
  const stored = [0, 0];
  const pause = (request, doing) =>
    Object.assign(request, { doing, gate: Promise.withResolvers() }).gate.promise;
  const arbiter = new Arbiter({
    ...options,
    clock: new SimulatedClock(),
    key: ({ key }) => key,
    valid(request) {
      const verdict = request.version > stored[request.key];
      return pause(request, request.doing ? "rechecking" : "checking").then(() => verdict);
    },
    supersedes: (request, other) => request.version > other.version,
    finalize: (request) =>
      pause(request, "finalizing").then(() => stored[request.key] = request.version),
  });
  function submit({ key, version }) {
    const request = { key, version, controller: new AbortController() };
    requests.push(request);
    const work = () => {
      assert(version > stored[key], "stale work started");
      return pause(request, "working").then(() => "done");
    };
    ending(arbiter.run(request, work, { signal: request.controller.signal }))
      .then((outcome) => request.doing = outcome);
  }
  return { arbiter, requests, stored, submit };
}

const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ key: fc.constantFrom(0, 0, 0, 1), skew: fc.nat(4) }) },
  { weight: 16, arbitrary: fc.record({ advance: fc.nat(99), roll: fc.nat(9) }) },
  { weight: 2, arbitrary: fc.record({ cancel: fc.nat(99) }) },
);
const settings = fc.record({ maxQueue: fc.nat(3), whenFull: fc.constantFrom("evict", "refuse") });
const steps = fc.array(step, { minLength: 20, maxLength: 80, size: "max" });

test("the arbiter follows its model through generated interleavings", async () => {
  const reached = new Set();
  const property = fc.asyncProperty(settings, steps, fc.nat(160), async (options, plan, stopAt) => {
    const [model, real] = [new Model(options), system(options)];
    const among = (...stages) => [0, 1].flatMap((key) => model.at(key, ...stages));
    const inHand = () => among("checking", "checked", "waiting", ...HOLDING);
    const twin = (request) => real.requests[model.requests.indexOf(request)];
    let stopped = false;

    async function take({ key, skew, advance, roll, cancel }) {
      const pool = cancel === undefined ? among("checking", ...HOLDING) : inHand();
      const request = pool[(advance ?? cancel) % pool.length];
      if (key !== undefined) {
        const version = (model.requests.length >> 1) + skew;
        for (const side of [model, real]) side.submit({ key, version });
      } else if (request && cancel !== undefined) {
        model.cancel(request);
        twin(request).controller.abort(new Error("cancelled"));
      } else if (request) {
        model.advance(request, roll !== 5);
        if (roll !== 5) twin(request).gate.resolve();
        else twin(request).gate.reject(boom);
      }
      for (let tick = 0; tick < 30; tick++) await undefined;

      // From outside, a request that has its first verdict and waits looks as it did before.
      const visible = ({ stage }) => ["checked", "waiting"].includes(stage) ? "checking" : stage;
      assertEquals(real.requests.map(({ doing }) => doing), model.requests.map(visible));
      assertEquals(real.stored, model.stored);
      const { keys, running, waiting } = real.arbiter;
      assertEquals({ keys, running, waiting, stopped }, {
        keys: new Set(inHand().map(({ key }) => key)).size,
        running: among(...HOLDING).length,
        waiting: among("checking", "checked", "waiting").length,
        stopped: model.stopping && inHand().length === 0,
      });
      for (const { stage } of model.requests) reached.add(stage);
    }

    for (const [index, next] of plan.entries()) {
      if (index === stopAt) {
        model.stopping = true;
        real.arbiter.stop().then(() => stopped = true);
      }
      await take(next);
    }
    while (among("checking", ...HOLDING).length > 0) await take({ advance: 0, roll: 0 });
    assertEquals(real.arbiter.keys, 0);
  });
  await fc.assert(property, { numRuns: 300 });
  assertEquals(reached.size, 13, `Only these stages and outcomes came up: ${[...reached]}`);
});

/** Late and repeated messages, failures, cancellations and a rate limit. */
async function simulate(seed) {
  const [random, clock] = [new Random(seed), new SimulatedClock()];
  const [stored, busy, starts] = [[0, 0, 0], new Set(), []];
  const [rate, burst] = [random.int(10, 60), random.int(3, 6)];
  const arbiter = new Arbiter({
    key: ({ key }) => key,
    valid: ({ key, version }) => clock.sleep(random.int(0, 5)).then(() => version > stored[key]),
    supersedes: (request, other) => request.version > other.version,
    finalize: ({ key, version }) => stored[key] = version,
    maxQueue: random.int(1, 3),
    rateLimit: { rate, burst },
    weight: ({ weight }) => weight,
    clock,
  });
  const send = (request, signal, failureRate) =>
    ending(arbiter.run(request, async (context) => {
      const sound = !busy.has(request.key) && request.version > stored[request.key];
      starts.push({ ...request, atMs: clock.monotonic(), sound });
      busy.add(request.key);
      await clock.sleep(random.int(1, 60), { signal: context.signal })
        .finally(() => busy.delete(request.key));
      if (random.float() < failureRate) throw boom;
    }, { signal }));

  const endings = await clock.run(Promise.all(Array.from({ length: 60 }, async (_, index) => {
    await clock.sleep(index * 10 + random.int(0, 80));
    const signal = random.float() < 0.2 ? abortAfter(clock, random.int(0, 50)) : undefined;
    return send(
      { key: index % 3, version: 1 + (index >> 2), weight: random.int(1, 3) },
      signal,
      0.2,
    );
  })));
  await clock.run(Promise.all([0, 1, 2].map((key) => send({ key, version: 99, weight: 1 }))));

  assertEquals([stored, arbiter.keys], [[99, 99, 99], 0], `seed ${seed}`);
  assertEquals(starts.filter(({ sound }) => !sound), [], `seed ${seed}`);
  let spent = 0;
  for (const { atMs, weight } of starts) {
    assert((spent += weight) <= burst + rate * atMs / 1000 + 1e-3, `seed ${seed} passed the rate`);
  }
  return { endings, starts };
}

test("under simulation no work overlaps, is stale or beats the rate, and a seed repeats", async () => {
  for (let seed = 1; seed <= 20; seed++) await simulate(seed);
  assertEquals(await simulate(7), await simulate(7));
});
