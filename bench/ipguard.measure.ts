// The memory and time that a million tracked clients take. Each case runs in its own process.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { IpAddress } from "../src/cidr/mod.ts";
import { Guard } from "../src/ipguard/mod.ts";
import { report } from "./support/compare.ts";

const CLIENTS = 1_000_000;
const CASES: Record<string, { failures: number; maxRetry: number; ipv6?: boolean }> = {
  "IPv4, one failure each": { failures: 1, maxRetry: 5 },
  "IPv6, one failure each": { failures: 1, maxRetry: 5, ipv6: true },
  "IPv4, four failures each": { failures: 4, maxRetry: 5 },
  "IPv6, all banned": { failures: 1, maxRetry: 1, ipv6: true },
};

const runtime = globalThis as { gc?(): void; Bun?: { gc(now: true): void } };

async function liveBytes(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    runtime.Bun ? runtime.Bun.gc(true) : runtime.gc!();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, external } = process.memoryUsage();
  // Bun counts typed arrays in its heap, and Deno beside it.
  return runtime.Bun ? heapUsed : heapUsed + external;
}

async function measure(name: string): Promise<void> {
  const { failures, maxRetry, ipv6 } = CASES[name];
  const addressOf = (at: number): IpAddress =>
    ipv6 ? new IpAddress(0x20010db8, at, at, 1) : new IpAddress(0, 0, 0xffff, at * 2654435761);
  const guard = new Guard({ maxRetry });
  const [before, residentBefore] = [await liveBytes(), process.memoryUsage().rss];
  const started = performance.now();
  for (let at = 0; at < CLIENTS * failures; at++) guard.recordFailure(addressOf(at % CLIENTS));
  const ns = (performance.now() - started) * 1e6 / (CLIENTS * failures);
  const [live, resident] = [await liveBytes() - before, process.memoryUsage().rss - residentBefore];
  const { failingClients, activeBans } = guard.stats();
  if (failingClients + activeBans !== CLIENTS) throw new Error("Some clients were not tracked");
  const note = `${(resident / 1e6).toFixed(0)} MB resident, ${ns.toFixed(0)} ns a failure`;
  report(name, `${(live / 1e6).toFixed(0)} MB`, note);
}

if (process.argv[2]) await measure(process.argv[2]);
else {
  console.log(`${CLIENTS} tracked clients`);
  const flags = runtime.Bun ? [] : ["-A", "--v8-flags=--expose-gc"];
  for (const name of Object.keys(CASES)) {
    const args = ["run", ...flags, fileURLToPath(import.meta.url), name];
    if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
  }
}
