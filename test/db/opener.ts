// Opens a folder from a process or a thread of its own, says how that went, and stays.
import process from "node:process";
import { parentPort, workerData } from "node:worker_threads";
import { openStandIn } from "./stand-in.ts";

const answer = await openStandIn(workerData ?? process.argv[2]).then(
  () => "open",
  ({ code }) => code,
);
if (parentPort) parentPort.postMessage(answer);
else console.log(answer);
setInterval(() => {}, 1000);
