// Instances are killed and their leader is frozen while they work under limits. The judges are a
// journal that the handlers write, and a trigger that times each claim.
// The full size: KEELSON_TRIAL_JOBS=10000 deno task test --on deno jobs-trial
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { assert, assertEquals } from "@std/assert";
import { Random } from "../../src/core/mod.ts";
import { JobQueue, sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines, range } from "../db/support.ts";
import { eventually, script, startProcess, tempFolder } from "../support/processes.ts";

const JOBS = Number(process.env.KEELSON_TRIAL_JOBS ?? 800);
const KILLS = Math.max(2, Math.round(JOBS / 1000));
const PER_MS = 250;
const LIMITS = {
  plain: {},
  capped: { concurrency: 4 },
  keyed: { concurrency: 8, concurrencyPerKey: 2 },
  paced: { rate: 25, per: PER_MS },
};
const KEYS = 7;

const TIME_CLAIMS = {
  postgres: [
    "create table claims (name text, at_ms float8)",
    `create function note_claim() returns trigger language plpgsql as $$ begin
      insert into claims values (new.name, date_part('epoch', clock_timestamp()) * 1000);
      return new; end $$`,
    `create trigger claims after update on keelson_jobs for each row
      when (new.attempts > old.attempts) execute function note_claim()`,
  ],
  sqlite: [
    "create table claims (name text, at_ms real)",
    `create trigger note_claim after update on keelson_jobs when new.attempts > old.attempts
      begin insert into claims values (new.name, round(unixepoch('subsec') * 1000)); end`,
  ],
};

const linesOf = (journal) =>
  readFileSync(journal, "utf8").split("\n").slice(0, -1).map((line) => line.split(" "));

/** The most that ran at once, and the jobs that ran to their end. A halted process runs nothing. */
function replay(journal) {
  const most = { capped: 0, keyed: 0, key: 0 };
  const ended = new Set();
  const halted = new Set();
  let running = [];
  for (const [pid, event, name, number, key] of linesOf(journal)) {
    if (event === "halted") halted.add(pid);
    if (event === "thawed") halted.delete(pid);
    if (event === "start") running.push({ pid, name, number, key });
    if (event === "end") ended.add(number);
    running = running.filter((run) =>
      !halted.has(run.pid) && !(event === "end" && run.pid === pid && run.number === number)
    );
    const keyed = running.filter((run) => run.name === "keyed");
    most.capped = Math.max(most.capped, running.filter((run) => run.name === "capped").length);
    most.keyed = Math.max(most.keyed, keyed.length);
    most.key = Math.max(most.key, keyed.filter((run) => run.key === key).length);
  }
  return { most, ended: ended.size };
}

onEngines(["postgres", "pgbouncer", "sqlite"], (it, engine) => {
  it(`${JOBS} jobs survive kills and a frozen leader, within their limits`, async ({ db, url }) => {
    using folder = tempFolder();
    const journal = join(folder.path, "journal");
    const concurrencyKey = ({ key }) => key;
    const queue = new JobQueue({
      store: sqlJobs(db),
      handlers: { plain: {}, capped: {}, paced: {}, keyed: { concurrencyKey } },
    });
    await queue.migrate();
    for (const statement of TIME_CLAIMS[db.dialect]) await db.exec(statement);

    // The jobs come in waves, so that every kill and the freeze meet work.
    const waves = KILLS + 2;
    async function addWave(wave) {
      const numbers = range(JOBS).filter((number) => Math.floor(number / JOBS * waves) === wave);
      for (const [at, name] of Object.keys(LIMITS).entries()) {
        const mine = numbers.filter((number) => number % 4 === at);
        const payloads = mine.map((number) => ({ number, key: Math.floor(number / 40) % KEYS }));
        await queue.enqueueAll(name, payloads, { attempts: 50 });
      }
    }
    const random = new Random(1);
    const start = (on) =>
      startProcess(
        script("test/e2e/jobs-trial.worker.ts", [url, journal, JSON.stringify(LIMITS)], on),
      );
    const mark = ({ child }, event) => appendFileSync(journal, `${child.pid} ${event}\n`);
    const nextLine = (matches) => {
      const from = linesOf(journal).length;
      return eventually(() => linesOf(journal).slice(from).find(matches));
    };
    const count = async (where) =>
      Number((await db.one(`select count(*) as n from keelson_jobs where ${where}`)).n);
    const finish = () =>
      eventually(
        async () => await count("name <> 'beat' and finished_at is null") === 0,
        "jobs",
        100_000,
      );

    appendFileSync(journal, "");
    const instances = ["bun", "deno", "bun"].map(start);
    try {
      for (const wave of range(KILLS)) {
        await Promise.all(instances.map((one) => one.waitFor(/working/)));
        const working = nextLine(([, event]) => event === "start");
        await addWave(wave);
        const [pid] = await working;
        const at = instances.findIndex(({ child }) => child.pid === Number(pid));
        mark(instances[at], "halted");
        await instances[at].stop("SIGKILL");
        instances[at] = start(random.pick(["deno", "bun"]));
      }

      await Promise.all(instances.map((one) => one.waitFor(/working/)));
      const [pid] = await nextLine(([, event]) => event === "leads");
      const leader = instances.find(({ child }) => child.pid === Number(pid));
      await addWave(KILLS);
      mark(leader, "halted");
      const freeze = () => process.kill(leader.child.pid, "SIGSTOP");
      // One that is frozen in a write to SQLite holds its lock, so this picks a moment outside one.
      await (engine === "sqlite" ? db.transaction(() => (freeze(), count("true"))) : freeze());
      await nextLine(([other, event]) => event === "leads" && other !== pid);
      const beats = await count("name = 'beat'");
      await eventually(async () => await count("name = 'beat'") > beats, "ticks of a new leader");
      await finish();
      mark(leader, "thawed");
      process.kill(leader.child.pid, "SIGCONT");
      await addWave(KILLS + 1);
      await finish();
    } finally {
      await Promise.all(instances.map((one) => one.stop("SIGKILL")));
    }

    const { most, ended } = replay(journal);
    const rows = await db.all("select at_ms from claims where name = 'paced' order by 1");
    const times = rows.map(({ at_ms }) => at_ms);
    const { rate } = LIMITS.paced;
    const tightestMs = Math.min(...times.slice(rate).map((atMs, at) => atMs - times[at]));
    const ticks = (await queue.list({ name: "beat", size: 10_000 })).items.map((job) =>
      job.payload
    );
    const taken = await count("attempts > 1");
    if (process.env.KEELSON_TRIAL_JOBS) {
      console.log(engine, { ended, most, tightestMs, taken, ticks: ticks.length });
    }
    assertEquals([ended, await count("state = 'completed'")], [JOBS, JOBS]);
    assert(most.capped <= 4 && most.keyed <= 8 && most.key <= 2, JSON.stringify(most));
    assert(tightestMs >= PER_MS, `${rate + 1} starts in ${tightestMs} ms`);
    assertEquals(ticks.sort(), ticks.map((_, at) => ticks[0] + 200 * at));
  });
});
