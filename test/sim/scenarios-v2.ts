// As scenarios.ts, for the scheduler of version 2: its draws of order, faults, crashes and globals.
import { Simulation } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";

/** Its bug, where it is `checked`: a crash or a failed call between a debit and its credit. */
export const bank = (checked) =>
  new Simulation({
    globals: true,
    runtime: "node",
    steps: 30,
    maxConcurrency: 3,
    network: { jitter: 3, lostReplyRate: 0.05, duplicateRate: 0.05 },
    storage: { latency: 1, errorRate: 0.01, lostReplyRate: 0.01 },
    async setup(sim) {
      const store = memoryStore();
      async function transfer(request) {
        const cents = Number(await request.text());
        await store.increment("ana", -cents);
        await new Promise((resolve) => setTimeout(resolve, Math.random() * 20));
        await store.increment("bo", cents);
        return Response.json([crypto.randomUUID(), Date.now()]);
      }
      await sim.node("bank.test", () => transfer, { crashRate: 0.02, downtime: 5 });
      return store;
    },
    operations: {
      transfer: (_, { random }) =>
        fetch("http://bank.test/", { method: "POST", body: String(random.int(1, 99)) })
          .then((response) => response.text(), ({ cause }) => cause.code),
      look: (store) => store.get("bo").catch(({ code }) => code),
    },
    invariants: {
      "money is kept": async (store) =>
        !checked || (await store.get("ana") ?? 0) + (await store.get("bo") ?? 0) === 0,
    },
  });

export async function storedRunsV2() {
  const failures = [];
  for (const seeds of [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]]) {
    const { replay, timeline } = await bank(true).sweep({ seeds }).catch((error) => error);
    failures.push({ replay, endMs: timeline.at(-1).atMs });
  }
  return { passing: await bank(false).sweep({ seeds: 3 }), failures };
}
