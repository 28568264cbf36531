// What ipguard, flow and web cost a server, against bare hono doing the same parsing and checks.
// The figure is per CPU-second of the server, so that a client at its limit cannot flatter it.
import { script, startProcess } from "../test/support/processes.ts";
import { closedLoop } from "./support/closed-loop.ts";
import { median, report } from "./support/compare.ts";

const ROUNDS = 7;
const ROUND_MS = 1500;

async function start(kind: string) {
  const server = startProcess(script("bench/support/order-server.ts", [kind]));
  const [, url] = await server.waitFor(/Listening on (\S+)\n/);
  const cpuSeconds = async (): Promise<number> => (await fetch(`${url}/cpu`)).json();
  const order = {
    url: `${url}/orders/7`,
    method: "POST",
    headers: { "content-type": "application/json" },
    body: '{"item":"Manila rope, 12 mm","quantity":2,"gift":false}',
  };
  async function rate(): Promise<number> {
    const before = await cpuSeconds();
    return await closedLoop(order, 201, ROUND_MS) / (await cpuSeconds() - before);
  }
  await rate();
  return { ...server, rate };
}

await using ours = await start("keelson");
await using bare = await start("bare");
await using guarded = await start("middleware");
const rounds: number[][] = [];
while (rounds.length < ROUNDS) {
  rounds.push([await ours.rate(), await bare.rate(), await guarded.rate()]);
}

console.log("A JSON POST over HTTP, in requests per CPU-second of the server");
const names = ["keelson", "bare hono", "hono, ipRestriction of one rule, bodyLimit"];
for (const [at, name] of names.entries()) {
  const share = median(rounds.map((rates) => rates[0] / rates[at]));
  const note = at === 0 ? "" : `keelson has ${(100 * share).toFixed(0)}% of that`;
  report(name, median(rounds.map((rates) => rates[at])).toFixed(0), note);
}
