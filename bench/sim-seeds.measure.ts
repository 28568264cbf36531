// Seeds a second on the example shop, mended: with its model, and with none, as `keelson sim` runs.
// Usage: deno task bench sim-seeds, or bun bench/sim-seeds.measure.ts [SEEDS]
import process from "node:process";
import { shopSimulation } from "../examples/shop/simulation.ts";
import { explore } from "../src/sim/explore/mod.ts";
import { report } from "./support/compare.ts";

const SEEDS = Number(process.argv[2] ?? 1000);
const FEWER = Math.max(Math.ceil(SEEDS / 10), 10);

async function time(
  name: string,
  seeds: number,
  sweep: (seeds: number) => Promise<unknown>,
): Promise<void> {
  const startMs = performance.now();
  await sweep(seeds);
  const seconds = (performance.now() - startMs) / 1000;
  report(name, `${(seeds / seconds).toFixed(1)} seeds/s`, `${seeds} in ${seconds.toFixed(1)} s`);
}

console.log("sim: the example shop, with crashes and lost messages");
await time("24 steps a seed, on SQLite", SEEDS, (seeds) => shopSimulation().sweep({ seeds }));
await time(
  "the same on PGlite, with its start",
  FEWER,
  (seeds) => shopSimulation(undefined, "postgres://db.example/shop").sweep({ seeds }),
);
await time("keelson sim, 40 requests a seed", FEWER, async (seeds) => {
  const { findings } = await explore(new URL("../examples/shop/app.ts", import.meta.url), {
    seeds,
  });
  if (findings.length > 0) throw new Error(findings.join("\n\n"));
});
