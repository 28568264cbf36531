// Finds each planted bug, replays it, and then sweeps the mended shop.
// Usage: deno run -A examples/shop/main.ts [SEEDS] [FOLDER_FOR_TIMELINES]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ViolationError } from "@keelson/kit/sim";
import { BUGS } from "./shop.ts";
import { shopSimulation } from "./simulation.ts";

const [seeds = "100", folder] = process.argv.slice(2);

for (const bug of BUGS) {
  const found = await shopSimulation(bug).sweep({ seeds: 100 }).catch((error) => error);
  if (!(found instanceof ViolationError)) throw new Error(`Missed the ${bug}`, { cause: found });
  console.log(`The ${bug}\n${found.message}\n`);
  if (folder) writeFileSync(join(folder, `${bug.replace(" ", "-")}.html`), found.toHtml());
  const again = await shopSimulation(bug).replay(found.replay).catch((error) => error);
  if (again.source !== found.source) throw new Error(`The ${bug} did not replay`, { cause: again });
}

const reports = await shopSimulation().sweep({ seeds: Number(seeds) });
console.log(
  `The mended shop passes ${reports.length} seeds. Seed 1 has the digest ${reports[0].digest}.`,
);
