// Customers who buy at once, from a shop that crashes, over a network that loses messages.
import { openDatabase } from "@keelson/kit/db/files";
import { Simulation, type SimulationContext } from "@keelson/kit/sim";
import { standIns } from "./outside.ts";
import { type Bug, DATABASE_URL, startShop } from "./shop.ts";

function post(path: string, body: object, cookie = ""): Promise<Response> {
  const headers = { "content-type": "application/json", cookie };
  return fetch(`https://shop.example${path}`, {
    method: "POST",
    headers,
    body: JSON.stringify(body),
  });
}

/** Gives the status, or "no reply" if the shop was down or died on the way. */
function order(path: string, { random }: SimulationContext, cookie?: string) {
  const lot = { sku: random.pick(["rope", "sail", "oar"]), units: random.int(1, 3) };
  return post(path, lot, cookie).then(({ status }) => status, () => "no reply");
}

export function shopSimulation(
  bug?: Bug,
  url: string = DATABASE_URL,
): Pick<Simulation<unknown>, "run" | "sweep" | "replay"> {
  return new Simulation({
    globals: true,
    steps: 24,
    maxConcurrency: 4,
    linger: 0, // `finish` has already let the worker catch up.
    network: { latency: "2ms", jitter: "5ms" },
    sometimes: ["an item sells out", "a charge is retried", "the shop crashes"],
    async setup(sim) {
      const outside = standIns();
      for (const [host, app] of Object.entries(outside.hosts)) {
        sim.network.route(host, app, { latency: "20ms", dropRate: 0.05, lostReplyRate: 0.05 });
      }
      const shop = await sim.node("shop.example", () => startShop(bug, url), {
        crashRate: 0.004,
        downtime: "20ms",
      });
      const login = await post("/login", { name: "ana" });
      const cookie = login.headers.get("set-cookie")!.split(";")[0];
      return { shop, outside, cookie, db: await openDatabase({ url }) };
    },
    operations: {
      buy: {
        weight: 2,
        async run({ cookie }, sim) {
          const status = await order("/orders", sim, cookie);
          sim.sometimes(status === 409, "an item sells out");
          return status;
        },
      },
      restock: (_, sim) => order("/stock", sim),
    },
    invariants: {
      async "nothing is oversold"({ db }, sim) {
        for (const { sku, units } of await db.rows("select * from stock where units < 0")) {
          sim.fail(`the stock of ${sku} is ${units}`);
        }
      },
      "no order is charged twice": ({ outside: { charges } }) =>
        new Set(charges).size === charges.length,
    },
    async finish({ shop, outside, db }, sim) {
      sim.sometimes(outside.repeats > 0, "a charge is retried");
      sim.sometimes(shop.crashes > 0, "the shop crashes");
      await sim.calm();
      await sim.clock.sleep("15s");
      for (
        const { id } of await db.all<{ id: string }>("select id from orders where state = 'paid'")
      ) {
        sim.assert(outside.parcels.has(id), `order ${id} was paid and never shipped`);
      }
    },
  });
}
