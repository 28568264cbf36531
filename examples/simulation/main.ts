// A simulated day of the orders service, with an outage and a password guesser.
// Usage: deno task simulate [--seed N] [--scale SHARE] [--forgetful]
import process from "node:process";
import { parseArgs } from "node:util";
import { simulateDay } from "./day.ts";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    scale: { type: "string", default: "1" },
    forgetful: { type: "boolean" },
  },
});
const [seed, scale] = [Number(values.seed), Number(values.scale)];

const startMs = performance.now();
const { traffic, invariants, digest } = await simulateDay({ ...values, seed, scale });
const seconds = ((performance.now() - startMs) / 1000).toFixed(1);

const statuses = Object.entries(traffic.statuses).map(([status, count]) => `${status}: ${count}`);
console.log(`A day of ${traffic.requests} requests took ${seconds} s (${statuses.join(", ")})`);
for (const [claim, held] of invariants) console.log(`  ${held ? "ok    " : "FAILED"} ${claim}`);
console.log(`Seed ${seed} has the digest ${digest}`);
if (invariants.some(([, held]) => !held)) process.exitCode = 1;
