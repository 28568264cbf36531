// The memory that is alive while a file streams. The same 24 MB of details pass once or ten times.
import process from "node:process";
import { openCnab } from "../src/cnab/mod.ts";
import { layout, transfers } from "./support/cnab-file.ts";
import { report } from "./support/compare.ts";

const LINE = 242;
const sample = transfers(10_000);
const batch = sample.subarray(LINE, LINE * 1003);

async function* fileOf(batches) {
  yield sample.subarray(0, LINE);
  for (let sent = 0; sent < batches; sent++) yield batch;
}

function alive() {
  if (globalThis.Bun) Bun.gc(true);
  else globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

console.log("Streaming CNAB: the most memory alive after a collection");
for (const batches of [100, 1000]) {
  let [most, blocks] = [0, 0];
  for await (const _ of (await openCnab(fileOf(batches), { layout })).blocks()) {
    if (blocks++ % 50 === 0) most = Math.max(most, alive());
  }
  report(`${Math.round(batches * batch.length / 1e6)} MB`, `${(most / 1e6).toFixed(1)} MB`);
}
