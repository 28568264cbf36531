import { assertRejects } from "@std/assert";
import { Simulation, ViolationError } from "../../src/sim/mod.ts";

/** A simulation of one step. */
export function once(step, options) {
  return new Simulation({ steps: 1, setup: () => ({}), operations: { step }, ...options });
}

/** What `work` gives as the only step of a run. */
export async function inRun(work, { seed = 1, ...options } = {}) {
  let result;
  await once(async (world, sim) => void (result = await work(sim, world)), options).run({ seed });
  return result;
}

export function violationOf(running, message) {
  return assertRejects(() => running, ViolationError, message);
}
