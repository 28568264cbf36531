// Requests per CPU-second of the whole client process, start-up included, against one loopback
// server with a fixed reply. All but the command run a closed loop on 32 connections.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { runProcess, script, startProcess } from "../test/support/processes.ts";
import { installed, root } from "../tools/project.ts";
import { CONNECTIONS } from "./support/closed-loop.ts";
import { median, report } from "./support/compare.ts";

const ROUNDS = 3;
const SECONDS = "5";
const SERVER = `const { url } = Bun.serve({
  hostname: "127.0.0.1", port: 0, routes: { "/": new Response("ok\\n") },
});
console.log(url.href);`;

await using server = startProcess([installed("bun"), "--eval", SERVER]);
const [, url] = await server.waitFor(/(http:\S+)\n/);

const command = (rate: string): string[] =>
  script("src/cli/mod.ts", [
    "load",
    "run",
    url,
    "--rate",
    rate,
    "-d",
    `${SECONDS}s`,
    "--threshold",
    "errorRate=0",
    "--json",
  ]);
const loop = ["-c", `${CONNECTIONS}`, "-d", SECONDS, url];
const clients: Record<string, string[]> = {
  "keelson's transport": script("bench/support/load-client.ts", [url, SECONDS]),
  "keelson load run, at 40,000 a second": command("40000"),
  autocannon: ["node", join(root, "bench/node_modules/autocannon/autocannon.js"), "-j", ...loop],
  ...spawnSync("wrk", ["-v"]).error ? {} : { wrk: ["wrk", "-t", "1", ...loop] },
};

async function run(command: string[]): Promise<{ perCpuSecond: number; stdout: string }> {
  const timed = ["bash", "-c", 'TIMEFORMAT="cpu %U %S"; time "$@"', "bash", ...command];
  const { code, stdout, stderr } = await runProcess(timed, { env: { LC_ALL: "C" } });
  if (code !== 0) throw new Error(stdout + stderr);
  const [, user, system] = /cpu (\S+) (\S+)/.exec(stderr)!;
  const [requests] = /\d+(?= requests in)|(?<="2xx":|"total": )\d+/.exec(stdout)!;
  return { perCpuSecond: Number(requests) / (Number(user) + Number(system)), stdout };
}

const rates = new Map(Object.keys(clients).map((name): [string, number[]] => [name, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, values] of rates) values.push((await run(clients[name])).perCpuSecond);
}
const rateOf = (name: string): number => median(rates.get(name)!);
console.log("Sending HTTP requests, per CPU-second of the client");
for (const name of rates.keys()) {
  const ratios = ["autocannon", "wrk"].filter((peer) =>
    rates.has(peer) && name.startsWith("keelson")
  )
    .map((peer) => `${(rateOf(name) / rateOf(peer)).toFixed(2)}x ${peer}`);
  report(name, rateOf(name).toFixed(0), ratios.join(", "));
}

const { summary } = JSON.parse((await run(command("10000"))).stdout);
report("achieved, of 10,000 a second", summary.rps.toFixed(0));
