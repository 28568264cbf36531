// Finds a planted bug, shrinks the run that shows it, replays that, and proves the fix.
// Usage: deno run examples/find-a-bug/main.ts
import { ViolationError } from "@keelson/kit/sim";
import { bankSimulation } from "./simulation.ts";

async function violationOf(work: Promise<unknown>): Promise<ViolationError> {
  try {
    await work;
  } catch (error) {
    if (error instanceof ViolationError) return error;
    throw error;
  }
  throw new Error("The simulation missed the bug");
}

const buggy = bankSimulation(false);
const found = await violationOf(buggy.sweep({ seeds: 100 }));
console.log(`${found.message}\n`);

const replayed = await violationOf(buggy.replay(found.replay));
console.log(`Replayed: ${replayed.message.split("\n")[0]}`);

const fixed = bankSimulation(true);
await fixed.replay(found.replay);
const reports = await fixed.sweep({ seeds: 10, checkDeterminism: true });
console.log(
  `Fixed: the replay and ${reports.length} seeds pass. Seed 1 has the digest ${reports[0].digest}.`,
);
