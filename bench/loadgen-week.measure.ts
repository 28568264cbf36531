// A week of events at 30,000 requests a minute, and the memory that the process holds meanwhile.
import process from "node:process";
import { eventBatches } from "../src/loadgen/mod.ts";
import { report } from "./support/compare.ts";

const week = [{ rpm: 30_000, duration: "7d", errorRate: 0.01, p50: 50, p99: 200 }];
const resident: number[] = [];
let events = 0;

const startMs = performance.now();
for (const { length } of eventBatches(week, { seed: 1, reuse: true })) {
  events += length;
  if (events > (resident.length + 1) * 1e8) resident.push(process.memoryUsage.rss() / 1e6);
}
const seconds = (performance.now() - startMs) / 1000;

console.log(`loadgen: a week of ${(events / 1e6).toFixed(1)} million events`);
report(
  "time",
  `${seconds.toFixed(1)} s`,
  `${(events / seconds / 1e6).toFixed(0)} million a second`,
);
report("resident after each 100 million", `${resident.map(Math.round).join(", ")} MB`);
