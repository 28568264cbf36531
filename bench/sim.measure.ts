// A simulated day against a hono app, beside the same requests made by bare calls of app.fetch.
// Usage: deno run -A bench/sim.measure.ts [REQUESTS]
import process from "node:process";
import { Hono } from "hono";
import { Random, SimulatedClock } from "../src/core/mod.ts";
import { drive, SimulatedNetwork } from "../src/sim/mod.ts";
import { report } from "./support/compare.ts";

const REQUESTS = Number(process.argv[2] ?? 50_000);
const day = [{ rpm: REQUESTS / 1440, duration: "1d" }];
const order = { url: "http://shop.test/orders", method: "POST", body: '{"sku":"rope","count":2}' };

function shop(price: () => number | Promise<number>): Hono {
  return new Hono().post("/orders", async (c) => {
    const { count } = await c.req.json();
    return c.json({ cents: count * await price() }, 201);
  });
}

async function time(
  name: string,
  run: () => Promise<{ requests: number; digest?: string }>,
): Promise<void> {
  const startMs = performance.now();
  const { requests, digest = "" } = await run();
  const micros = 1000 * (performance.now() - startMs) / requests;
  report(name, `${micros.toFixed(1)} µs`, `500,000 in ${(micros / 2).toFixed(1)} s  ${digest}`);
}

console.log("sim: a POST to hono, per request");
await time("bare app.fetch, no simulation", async () => {
  const app = shop(() => 1250);
  for (let sent = 0; sent < REQUESTS; sent++) {
    await (await app.fetch(new Request(order.url, order))).text();
  }
  return { requests: REQUESTS };
});

await time("drive", () => drive(shop(() => 1250), day, { seed: 1, request: () => order }));

await time("drive, with a call over the network", () => {
  const clock = new SimulatedClock();
  const network = new SimulatedNetwork({ clock, random: new Random(1), latency: 5, jitter: 20 })
    .route("prices.test", new Hono().get("/rope", (c) => c.json(1250)));
  const app = shop(async () => (await network.fetch("http://prices.test/rope")).json());
  return drive(app, day, { clock, seed: 1, request: () => order });
});
