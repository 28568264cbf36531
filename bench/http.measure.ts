// What Keelson's middleware costs a server under wrk, against hono doing the same. The figure is
// per CPU-second of the server, so that a client at its limit cannot flatter it.
import { strictEqual } from "node:assert";
import process from "node:process";
import { runProcess, script, startProcess } from "../test/support/processes.ts";
import { median, report } from "./support/compare.ts";

const ROUNDS = Number(process.env.ROUNDS ?? 9);
const WRK = ["wrk", "-t1", "-c32", "-d1s", "-s", "bench/support/order.lua"];

const WAYS = {
  bare: { label: "bare hono", status: 201 },
  guarded: { label: "ipguard, flow and web", status: 201, against: ["bare"] },
  middleware: { label: "hono's own middleware, with no rate limit", status: 201 },
  defaults: { label: "installDefaults", status: 201, against: ["bare", "middleware"] },
  forbidden: { label: "hono answering a bare 403", status: 403 },
  blocked: { label: "ipguard refusing a listed address", status: 403, against: ["forbidden"] },
};

await using servers = new AsyncDisposableStack();

/** Starts a server, and gives a function that loads it for a second and says what that cost. */
async function start(way: string, status: number): Promise<() => Promise<number>> {
  const server = servers.use(startProcess(script("bench/support/order-server.ts", [way])));
  const [, port, cpuPort] = await server.waitFor(/Listening on (\d+), .* on (\d+)\n/);
  const url = `http://127.0.0.1:${port}/orders/7`;
  const cpuSeconds = async (): Promise<number> =>
    (await fetch(`http://127.0.0.1:${cpuPort}`)).json();
  const body = '{"item":"rope","quantity":2,"gift":false}';
  const sample = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  strictEqual(sample.status, status, await sample.text());

  return async () => {
    const before = await cpuSeconds();
    const { stdout } = await runProcess([...WRK, url]);
    const requests = Number(/(\d+) requests in/.exec(stdout)![1]);
    const refused = Number(/Non-2xx or 3xx responses: (\d+)/.exec(stdout)?.[1] ?? 0);
    strictEqual(refused, status === 403 ? requests : 0, stdout);
    return requests / (await cpuSeconds() - before);
  };
}

const loads = new Map<string, () => Promise<number>>();
for (const [way, { status }] of Object.entries(WAYS)) loads.set(way, await start(way, status));
const rounds: Record<string, number>[] = [];
// The first two rounds warm the compilers up.
for (let round = -2; round < ROUNDS; round++) {
  const rates: Record<string, number> = {};
  for (const [way, load] of loads) rates[way] = await load();
  if (round >= 0) rounds.push(rates);
}

console.log("A JSON POST with a step that waits, in requests per CPU-second of the server");
for (
  const [way, { label, against = [] }] of Object.entries<{ label: string; against?: string[] }>(
    WAYS,
  )
) {
  const ratios = against.map((peer) =>
    `${median(rounds.map((rates) => rates[way] / rates[peer])).toFixed(2)}x ${peer}`
  );
  report(label, median(rounds.map((rates) => rates[way])).toFixed(0), ratios.join(", "));
}
