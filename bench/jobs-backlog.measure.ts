// Claiming must not slow down as the table grows. Statistics are never gathered, as at their worst.
import { openDatabase } from "../src/db/files/mod.ts";
import { JobQueue, sqlJobs } from "../src/jobs/mod.ts";
import { startPostgres } from "../test/support/databases.ts";
import { report } from "./support/compare.ts";

const ROWS = 1_000_000;
const JOBS = 2000;
const ROUNDS = 5;

/** The columns state, priority, run_at and finished_at of the rows that are in the way. */
const BACKLOGS: Record<string, string | undefined> = {
  "an empty table": undefined,
  "a million finished": "'completed', 0, now(), now()",
  "a million waiting": "'waiting', 0, now(), null",
  "a million delayed, of a higher priority": "'delayed', 9, now() + interval '1 day', null",
};

await using server = await startPostgres({ autovacuum: "off", max_wal_size: "4GB" });

const cases = await Promise.all(
  Object.entries(BACKLOGS).map(async ([name, columns]) => {
    const db = await openDatabase({ url: await server.createDatabase(), queryTimeout: "5m" });
    const queue = new JobQueue({ store: sqlJobs(db) });
    await queue.migrate();
    if (columns) {
      await db.exec(`insert into keelson_jobs
        (state, priority, run_at, finished_at, name, queue, payload, max_attempts, created_at)
        select ${columns}, 'empty', 'default', '{}', 5, now() from generate_series(1, ${ROWS})`);
    }
    return { name, db, queue, rates: [] as number[] };
  }),
);

for (let round = 0; round < ROUNDS; round++) {
  for (const { db, queue, rates } of cases) {
    await queue.enqueueAll("empty", Array(JOBS).fill({}));
    const enough = new AbortController();
    let [ran, firstMs] = [0, 0];
    const empty = (): void => {
      if (++ran === 1) firstMs = performance.now();
      if (ran !== JOBS) return;
      rates.push(JOBS / (performance.now() - firstMs) * 1000);
      enough.abort();
    };
    await new JobQueue({ store: sqlJobs(db), handlers: { empty } }).drain({
      signal: enough.signal,
    });
  }
}

console.log("Ten workers, empty handlers, on a table that holds");
const medians = cases.map(({ rates }) => rates.toSorted((a, b) => a - b)[ROUNDS >> 1]);
for (const [index, { name, db }] of cases.entries()) {
  const ratio = `${(medians[index] / medians[0]).toFixed(2)}x the rate on an empty table`;
  report(name, `${medians[index].toFixed(0)} jobs/s`, index === 0 ? "" : ratio);
  await db.stop();
}
