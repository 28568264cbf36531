// Jobs a second and the start of an idle worker, against graphile-worker on the same PostgreSQL,
// which waits for the disk at each commit.
import { Logger, run, runMigrations } from "graphile-worker";
import { openDatabase } from "../src/db/files/mod.ts";
import { JobQueue, sqlJobs } from "../src/jobs/mod.ts";
import { startPostgres } from "../test/support/databases.ts";
import { report } from "./support/compare.ts";

interface Contender {
  fill(count: number): Promise<unknown>;
  /** Starts ten workers, and resolves to the function that stops them. */
  start(handler: () => void): Promise<() => Promise<unknown>>;
  unfinished(): Promise<number>;
}

const ROUNDS = 3;
const WAKES = 50;

await using server = await startPostgres({ autovacuum: "off", fsync: "on" });
await using db = await openDatabase({ url: server.url });
const store = sqlJobs(db);
const producer = new JobQueue({ store });
const logger = new Logger(() => () => {});
await producer.migrate();
await runMigrations({ connectionString: server.url, logger });

const count = async (from: string): Promise<number> =>
  Number((await db.one(`select count(*) from ${from}`)).count);
const sleep = (ms: number): Promise<void> => new Promise((done) => setTimeout(done, ms));
const rank = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];

function keelson(prefetch: number): Contender {
  return {
    fill: (jobs) => producer.enqueueAll("empty", Array(jobs).fill({})),
    async start(empty) {
      const queue = new JobQueue({ store, handlers: { empty }, maxConcurrency: 10, prefetch });
      await queue.start();
      return () => queue.stop();
    },
    unfinished: () => count("keelson_jobs where state = 'running'"),
  };
}

function graphile(worker: object): Contender {
  return {
    fill: (jobs) =>
      db.exec(
        `select count(*) from graphile_worker.add_jobs(array(
          select ('empty', '{}', null, null, null, null, null, null)::graphile_worker.job_spec
          from generate_series(1, $1)))`,
        [jobs],
      ),
    async start(empty) {
      const runner = await run({
        connectionString: server.url,
        concurrency: 10,
        maxPoolSize: 11,
        taskList: { empty },
        noHandleSignals: true,
        logger,
        preset: { worker },
      });
      return () => runner.stop();
    },
    unfinished: () => count("graphile_worker.jobs"),
  };
}

/** From the first job's start until the last is recorded as done. Connecting is not timed. */
async function jobsPerSecond(contender: Contender, jobs: number): Promise<number> {
  await contender.fill(jobs);
  await db.exec("vacuum analyze");
  const last = Promise.withResolvers<void>();
  let [ran, firstMs] = [0, 0];
  const stop = await contender.start(() => {
    if (++ran === 1) firstMs = performance.now();
    if (ran === jobs) last.resolve();
  });
  await last.promise;
  while (await contender.unfinished() > 0) await sleep(2);
  const lastMs = performance.now();
  await stop();
  if (ran !== jobs) throw new Error(`${ran} runs of ${jobs} jobs`);
  return jobs / (lastMs - firstMs) * 1000;
}

/** From the call that enqueues a job to the start of its handler. */
async function wakeTimes(contender: Contender): Promise<number[]> {
  let started = Promise.withResolvers<number>();
  const stop = await contender.start(() => started.resolve(performance.now()));
  const times = [];
  for (let wake = 0; wake < WAKES; wake++) {
    await sleep(wake === 0 ? 300 : 15);
    started = Promise.withResolvers();
    const beforeMs = performance.now();
    await contender.fill(1);
    times.push(await started.promise - beforeMs);
  }
  await stop();
  return times;
}

const pairs: [name: string, jobs: number, ours: Contender, theirs: Contender][] = [
  ["Ten workers, empty handlers", 3000, keelson(0), graphile({})],
  [
    "The same, with both fetching 500 ahead",
    20_000,
    keelson(500),
    graphile({ localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 }),
  ],
];
for (const [name, jobs, ours, theirs] of pairs) {
  const rates: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    rates[0].push(await jobsPerSecond(ours, jobs));
    rates[1].push(await jobsPerSecond(theirs, jobs));
  }
  const [ourRate, theirRate] = rates.map((values) => rank(values, 0.5));
  console.log(name);
  report("keelson", `${ourRate.toFixed(0)} jobs/s`);
  const ratio = `keelson is ${(ourRate / theirRate).toFixed(2)}x as fast`;
  report("graphile-worker", `${theirRate.toFixed(0)} jobs/s`, ratio);
}

console.log("From enqueueing to an idle worker's start");
for (
  const [name, contender] of [["keelson", keelson(0)], ["graphile-worker", graphile({})]] as const
) {
  const times = await wakeTimes(contender);
  report(name, `${rank(times, 0.5).toFixed(1)} ms`, `slowest ${rank(times, 1).toFixed(1)} ms`);
}
