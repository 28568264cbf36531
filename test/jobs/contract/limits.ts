import { assert, assertEquals } from "@std/assert";
import { range, sleep } from "../../db/support.ts";
import { eventually } from "../../support/processes.ts";
import { claimAndVanish, gate, queueOn, TURN, untilState } from "../support.ts";

/** The payloads that a worker with these limits would be given now. */
async function claim(store, limits, wanted = 10) {
  const request = { ...TURN, names: ["work"], limits: [{ name: "work", ...limits }], wanted };
  const payloads = [];
  for (;;) {
    const { claimed, dueInMs } = await store.exchange(request);
    payloads.push(...claimed.map(({ payload }) => JSON.parse(payload)));
    if (dueInMs !== 0) return payloads;
  }
}

const byLetter = { concurrencyKey: (text) => text[0] };

export const LIMITS = {
  async "instances that race never pass a concurrency limit, in all or for a key"(store, another) {
    const running = [];
    let [most, mostOfKey, done] = [0, 0, 0];
    async function run({ key }) {
      most = Math.max(most, running.push(key));
      mostOfKey = Math.max(mostOfKey, running.filter((other) => other === key).length);
      await eventually(() => most >= 3);
      await sleep(2);
      running.splice(running.indexOf(key), 1);
      done++;
    }
    const limits = { concurrency: 3, concurrencyPerKey: 2 };
    const handlers = { work: { run, limits, concurrencyKey: ({ key }) => key } };
    await using first = await queueOn(store, handlers);
    await using second = await queueOn(await another(), handlers);
    await using third = await queueOn(await another(), handlers);
    await first.enqueueAll("work", range(36).map((at) => ({ key: Math.floor(at / 9) })));
    await Promise.all([first.start(), second.start(), third.start()]);
    await eventually(() => done === 36);
    assertEquals([most, mostOfKey], [3, 2]);
  },

  async "claims made at the same moment share one limit"(store, another) {
    const queue = await queueOn(store);
    await queue.enqueueAll("work", range(40));
    const stores = [store, await another(), await another(), await another()];
    const claims = await Promise.all(stores.map((one) => claim(one, { concurrency: 5 })));
    assertEquals(claims.flat().sort(), [0, 1, 2, 3, 4]);
  },

  async "a name at its limit holds up no other"(store) {
    const work = gate();
    const handlers = { work: { run: work.run, limits: { concurrency: 1 } }, other() {} };
    await using queue = await queueOn(store, handlers);
    await queue.enqueueAll("work", range(300), { priority: 1 });
    const { id } = await queue.enqueue("other");
    await queue.start();
    await untilState(queue, id, "completed");
    assertEquals(work.running, [0]);
    work.open();
  },

  async "a busy key's backlog holds up no other key, and runs in order"(store) {
    const work = gate();
    const handlers = { work: { run: work.run, limits: { concurrencyPerKey: 1 }, ...byLetter } };
    await using queue = await queueOn(store, handlers, { pollInterval: "1h" });
    await queue.enqueueAll("work", [...range(1500).map((at) => `a${at}`), "b0", "b1"]);
    await queue.start();
    await work.holds(2);
    assertEquals([work.running, (await queue.stats()).waiting], [["a0", "b0"], 1500]);
    for (const payload of ["a0", "a1", "b0"]) await work.holds(2).then(() => work.pass(payload));
    await work.holds(2);
    assertEquals(work.running, ["a2", "b1"]);
    work.open();
  },

  async "a key given to enqueue replaces the definition's, and jobs without one share a key"(
    store,
  ) {
    const producer = await queueOn(store, { work: byLetter });
    const { id } = await producer.enqueue("work", "a0", { concurrencyKey: 7 });
    await producer.enqueue("work", "a1");
    await (await queueOn(store)).enqueueAll("work", ["none0", "none1"]);
    assertEquals(await claim(store, { concurrencyPerKey: 1 }), ["a0", "a1", "none0"]);
    assertEquals((await producer.get(id)).concurrencyKey, "7");
  },

  async "jobs that waited for their key run once the limit is lifted"(store) {
    const queue = await queueOn(store, { work: { run() {}, ...byLetter } });
    await queue.enqueueAll("work", ["a0", "a1", "a2"]);
    assertEquals(await claim(store, { concurrencyPerKey: 1 }), ["a0"]);
    assertEquals((await queue.drain()).completed, 2);
  },

  async "the place of a worker that vanished is given to another"(store) {
    const queue = await queueOn(store, { work: { run() {}, limits: { concurrency: 1 } } });
    await queue.enqueueAll("work", range(3), { attempts: 2 });
    await claimAndVanish(store, queue, ["work"]);
    assertEquals((await queue.drain()).completed, 3);
  },

  async "a rate is shared by all instances, and counts retries"(store, another) {
    let starts = 0;
    const work = { run: () => ++starts === 1 && null.x, limits: { rate: 5, per: "1h" } };
    const queues = [await queueOn(store, { work }), await queueOn(await another(), { work })];
    await queues[0].enqueueAll("work", range(9));
    await Promise.all(queues.map((queue) => queue.drain()));
    await queues[1].drain();
    assertEquals([starts, (await queues[0].stats()).waiting], [5, 5]);
  },

  async "a spent rate wakes its worker when the period is over"(store) {
    const starts = [];
    const work = { run: () => starts.push(Date.now()), limits: { rate: 2, per: 300 } };
    await using queue = await queueOn(store, { work }, { pollInterval: "1h" });
    await queue.enqueueAll("work", range(5));
    const beforeMs = Date.now();
    await queue.start();
    await eventually(() => starts.length === 5);
    assert(starts[2] - beforeMs >= 300 && starts[4] - beforeMs >= 600, `${starts}`);
  },

  async "stored limits are laid over the definition's, until they are cleared"(store) {
    const queue = await queueOn(store, { work: byLetter });
    await queue.enqueueAll("work", ["a0", "a1", "b0", "c0", "d0", "e0"]);
    const declared = { concurrency: 4, concurrencyPerKey: 1 };
    await queue.setLimits("work", { concurrency: 2, rate: 9, per: "1m" });
    assertEquals(await queue.limits(), [{ name: "work", concurrency: 2, rate: 9, perMs: 60_000 }]);
    assertEquals(await claim(store, declared), ["a0", "b0"]);
    await queue.setLimits("work", {});
    assertEquals([await queue.limits(), await claim(store, declared)], [[], ["c0", "d0"]]);
  },

  async "a handler that outlives its timeout keeps its unique job from starting again"(
    store,
    another,
  ) {
    let [running, most] = [0, 0];
    async function run() {
      most = Math.max(most, ++running);
      await sleep(100);
      running--;
    }
    const handlers = { work: { run, timeout: 10, retry: { attempts: 3 } } };
    await using first = await queueOn(store, handlers);
    await using second = await queueOn(await another(), handlers);
    const { id } = await first.enqueue("work", null, { uniqueKey: "only" });
    await Promise.all([first.start(), second.start()]);
    const { error } = await untilState(first, id, "dead");
    assertEquals([most, error], [1, "The job did not finish in 10ms"]);
  },
};
