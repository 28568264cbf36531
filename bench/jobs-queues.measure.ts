// The same jobs in one queue and in a thousand, on each store that a long-lived worker uses.
import { openDatabase } from "../src/db/files/mod.ts";
import { JobQueue, type JobStore, memoryJobs, sqlJobs } from "../src/jobs/mod.ts";
import { startPostgres } from "../test/support/databases.ts";
import { report } from "./support/compare.ts";

const JOBS = 20_000;
const ROUNDS = 3;

await using server = await startPostgres({ fsync: "on" });

async function drainMs(store: JobStore, queues: number): Promise<number> {
  const queue = new JobQueue({ store, handlers: { empty() {} } });
  await queue.migrate();
  for (let at = 0; at < queues; at++) {
    await queue.enqueueAll("empty", Array(JOBS / queues).fill({}), { queue: `queue-${at}` });
  }
  const startMs = performance.now();
  const { completed } = await queue.drain();
  if (completed !== JOBS) throw new Error(`${completed} runs of ${JOBS} jobs`);
  return performance.now() - startMs;
}

async function onDatabase(url: string, queues: number): Promise<number> {
  await using db = await openDatabase({ url });
  return await drainMs(sqlJobs(db), queues);
}

const STORES: Record<string, (queues: number) => Promise<number>> = {
  PostgreSQL: async (queues) => onDatabase(await server.createDatabase(), queues),
  SQLite: (queues) => onDatabase("sqlite::memory:", queues),
  memory: (queues) => drainMs(memoryJobs(), queues),
};

console.log("Ten workers, empty handlers, a thousand queues");
for (const [name, time] of Object.entries(STORES)) {
  const times: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    times[0].push(await time(1));
    times[1].push(await time(1000));
  }
  const [oneMs, manyMs] = times.map((values) => values.toSorted((a, b) => a - b)[ROUNDS >> 1]);
  const ratio = `${(manyMs / oneMs).toFixed(2)}x the time of one queue`;
  report(name, `${(JOBS / manyMs * 1000).toFixed(0)} jobs/s`, ratio);
}
