// One client of the load benchmark. Usage: load-client.ts transport|engine URL SECONDS [RATE]
import process from "node:process";
import { runLoad } from "../../src/load/mod.ts";
import { socketScenario } from "../../src/load/socket/mod.ts";
import { closedLoop } from "./closed-loop.ts";

const [kind, url, seconds, rate] = process.argv.slice(2);
const duration = Number(seconds) * 1000;

if (kind === "transport") {
  console.log(`${await closedLoop({ url }, 200, duration)} requests in`);
} else {
  await using scenario = socketScenario({ url });
  const { summary } = await runLoad({
    phases: [{ type: "constant", duration, arrivalRate: Number(rate) }],
    scenario,
  });
  if (summary.failed > 0) throw new Error(`${summary.failed} requests failed`);
  console.log(`${summary.total} requests in, at ${summary.rps} a second`);
}
