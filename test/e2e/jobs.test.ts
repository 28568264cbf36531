import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Random } from "../../src/core/mod.ts";
import { openDatabase } from "../../src/db/files/mod.ts";
import { JobQueue, sqlJobs } from "../../src/jobs/mod.ts";
import { range, sleep } from "../db/support.ts";
import { needsPostgres, startPostgres } from "../support/databases.ts";
import { eventually, keelson, script, startProcess } from "../support/processes.ts";

// The database itself notes every claim, and whether the lease before it was still alive.
const WATCH_LEASES = [
  "create table runs (number int, attempt int)",
  "create table claims (id bigint, stolen boolean, expired boolean)",
  `create function note_claim() returns trigger language plpgsql as $$ begin
    insert into claims values (old.id,
      old.state = 'running' and new.state = 'running' and old.lease_ends_at > clock_timestamp(),
      old.lease_ends_at <= clock_timestamp());
    return new; end $$`,
  `create trigger leases after update on keelson_jobs for each row
    when (new.lease is distinct from old.lease) execute function note_claim()`,
];

async function setUp(url) {
  const db = await openDatabase({ url });
  const queue = new JobQueue({ store: sqlJobs(db) });
  await queue.migrate();
  for (const statement of WATCH_LEASES) await db.exec(statement);
  const worker = (on) => startProcess(script("test/jobs/worker.ts", [url], on));
  return { db, queue, worker, [Symbol.asyncDispose]: () => db.stop() };
}

test("killed workers and a crashed server lose none of 10,000 jobs", needsPostgres(), async () => {
  await using server = await startPostgres();
  await using parts = await setUp(server.url);
  const { db, queue, worker } = parts;
  // The jobs fall due over several seconds, so that every kill meets work.
  for (const wave of range(100)) {
    await queue.enqueueAll("work", range(100).map((at) => wave * 100 + at), {
      delay: wave * 40,
      attempts: 50,
    });
  }
  const random = new Random(1);
  const workers = ["deno", "bun", "deno"].map(worker);
  try {
    for (const turn of range(10)) {
      const victim = random.int(0, 2);
      await workers[victim].waitFor(/working/);
      await sleep(random.int(0, 200));
      await workers[victim].stop("SIGKILL");
      workers[victim] = worker(random.pick(["deno", "bun"]));
      if (turn === 2) await server.halt().then(server.resume);
    }
    await eventually(async () => (await queue.stats()).completed === 10_000, "all jobs", 100_000);
  } finally {
    await Promise.all(workers.map((one) => one.stop("SIGKILL")));
  }
  const runs = await db.one(`select count(distinct number)::int as jobs,
    (count(*) - count(distinct (number, attempt)))::int as doubled from runs`);
  assertEquals(runs, { jobs: 10_000, doubled: 0 });
  const claims = await db.one(`select count(*) filter (where stolen)::int as stolen,
    count(*) filter (where expired)::int as expired from claims`);
  assertEquals(claims.stolen, 0);
  assert(claims.expired > 0, "no kill met a running job");
});

test(
  "a job that kills its workers ends dead, and keelson jobs revives it",
  needsPostgres(),
  async () => {
    await using server = await startPostgres();
    await using parts = await setUp(server.url);
    const { queue, worker } = parts;
    const { id } = await queue.enqueue("poison", null, { attempts: 2 });
    for (const _ of range(2)) assertEquals((await worker("bun").exited).signal, "SIGKILL");
    {
      await using _ = worker("bun");
      await eventually(async () => (await queue.get(id)).state === "dead");
    }
    const jobs = async (...args) => (await keelson(["jobs", ...args, "--url", server.url])).stdout;
    assertMatch(await jobs("list", "--state", "dead"), /1 +poison +default +dead +2\/2/);
    assertStringIncludes(await jobs("revive", id), "Revived 1 job");
    assertEquals(JSON.parse(await jobs("stats", "--json")).waiting, 1);
  },
);
