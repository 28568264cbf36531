import { eventBatches, requestBatches } from "../src/loadgen/mod.ts";
import { compare } from "./support/compare.ts";
import { plainEvents, plainRequests } from "./support/plain-loadgen.ts";

const REQUESTS = 1_000_000;
const phase = {
  rpm: 60_000,
  duration: REQUESTS,
  errorRate: 0.01,
  p50: 50,
  p99: 200,
  timeout: 500,
};

/** The two sides draw in another order, so they agree on the total only to a percent. */
function percentOfExpected(
  batches: Iterable<{ length: number }>,
  expected: number,
): number {
  let total = 0;
  for (const { length } of batches) total += length;
  return Math.round(100 * total / expected);
}

for (const reuse of [false, true]) {
  const mode = reuse ? "reused batches" : "fresh batches";
  await compare({
    name: `loadgen: ${mode}, per request`,
    operations: REQUESTS,
    ours: () => percentOfExpected(requestBatches([phase], { seed: 1, reuse }), REQUESTS),
    peers: {
      "plain JS": () => percentOfExpected(plainRequests(phase, 1), REQUESTS),
    },
  });
  await compare({
    name: `loadgen: ${mode}, per event`,
    operations: 2 * REQUESTS,
    ours: () =>
      percentOfExpected(
        eventBatches([phase], { seed: 1, reuse }),
        2 * REQUESTS,
      ),
    peers: {
      "plain JS, binary heap": () => percentOfExpected(plainEvents(phase, 1), 2 * REQUESTS),
    },
  });
}
