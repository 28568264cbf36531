// An instance for the trial of kills and freezes. It notes each start and end in a shared file.
import { appendFileSync } from "node:fs";
import process from "node:process";
import { openDatabase } from "@keelson/kit/db/files";
import { JobQueue, Scheduler, sqlJobs } from "@keelson/kit/jobs";

const [url, journal, limits] = process.argv.slice(2);
const note = (...words) => appendFileSync(journal, `${process.pid} ${words.join(" ")}\n`);

async function run({ number, key }, { name }) {
  note("start", name, number, key);
  await new Promise((resolve) => setTimeout(resolve, 2 + number % 7));
  note("end", name, number, key);
}

const handlers = Object.fromEntries(
  Object.entries(JSON.parse(limits)).map(([name, limits]) => [name, { run, limits }]),
);
const queue = new JobQueue({
  store: sqlJobs(await openDatabase({ url, maxConnections: 4 })),
  handlers: { ...handlers, beat: {} },
  lease: "2s",
  pollInterval: 100,
  retry: { delay: 20 },
});
const scheduler = new Scheduler({
  queue,
  schedules: [
    { name: "beat", cron: "@every 200ms", job: "beat", overlap: true, payload: ({ atMs }) => atMs },
  ],
});
await queue.start();
await scheduler.start();
console.log("working");
setInterval(() => scheduler.isLeader && note("leads"), 100);
