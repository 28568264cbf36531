// A worker process for the tests that kill them. It notes each attempt.
import process from "node:process";
import { openDatabase } from "../../src/db/files/mod.ts";
import { JobQueue, sqlJobs } from "../../src/jobs/mod.ts";
import { eventually } from "../support/processes.ts";

const db = await eventually(() => openDatabase({ url: process.argv[2] }));
const handlers = {
  work: (number, { attempt }) => db.exec("insert into runs values ($1, $2)", [number, attempt]),
  poison: () => process.kill(process.pid, "SIGKILL"),
};
const queue = new JobQueue({ store: sqlJobs(db), handlers, lease: "1s", retry: { delay: 50 } });
await eventually(() => queue.start().then(() => true));
console.log("working");
