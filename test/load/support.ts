import { SimulatedClock } from "../../src/core/mod.ts";
import { runLoad } from "../../src/load/mod.ts";

export const constant = (arrivalRate, duration) => [{ type: "constant", duration, arrivalRate }];

/** Runs a load in simulated time. The scenario gets the clock as its second argument. */
export function simulate({ scenario = () => 200, clock = new SimulatedClock(), ...options }) {
  return clock.run(runLoad({ ...options, clock, scenario: (context) => scenario(context, clock) }));
}

/** Calls that take from 1 to 100 ms, of which every tenth fails. */
export async function varied({ iteration }, clock) {
  await clock.sleep(1 + iteration % 100);
  return iteration % 10 === 0 ? 503 : 200;
}

export function shardsOf(count, options) {
  return Promise.all(
    Array.from(
      { length: count },
      (_, at) => simulate({ ...options, shard: { index: at + 1, count } }),
    ),
  );
}

export const PINNED = {
  name: "pinned",
  phases: constant(100, "3s"),
  scenario: varied,
  thresholds: { errorRate: 0.1, maxP99Latency: "90ms" },
};
