import { events, requests } from "../../src/loadgen/mod.ts";
import { Digest } from "../../src/sim/mod.ts";

const PHASES = [
  { rpm: 6000, errorRate: 0.05, duration: "60s", p50: 100, p99: 500, timeout: "1s" },
  { rpm: 0, duration: "5s" },
  { rpm: 90_000, duration: "10s", p50: 2, p99: 3, timeoutRate: 0.01 },
];

/** What stored seeds must go on giving, on every runtime. */
export function pinnedTraffic() {
  return [0, 1, 2 ** 40 + 3].map((seed) => {
    const all = [...requests(PHASES, { seed })];
    const digests = [all, [...events(PHASES, { seed })]].map((list) =>
      new Digest().add(list).hex()
    );
    return { seed, count: all.length, first: all[0], digests };
  });
}
