// What holds for every SQL store. These take the database, and a way to open it again.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { JobQueue, Scheduler, sqlJobs } from "../../../src/jobs/mod.ts";
import { rejectsWith } from "../../db/support.ts";
import { eventually } from "../../support/processes.ts";
import { queueOn } from "../support.ts";

export const SQL = {
  async "a queue that was not migrated says so"({ db }) {
    const queue = new JobQueue({ store: sqlJobs(db), handlers: { note() {} } });
    for (const work of [() => queue.start(), () => queue.enqueue("note"), () => queue.stats()]) {
      await rejectsWith(work, "JOBS_NOT_MIGRATED", "keelson jobs migrate");
    }
  },

  async "a job in a batch commits with the other writes, or not at all"({ db }) {
    const queue = await queueOn(sqlJobs(db));
    await db.exec("create table orders (id integer primary key)");
    const order = async (payload) =>
      db.batch([await queue.statement("receipt", payload), "insert into orders values (1)"]);
    await order("kept");
    await assertRejects(() => order("lost"));
    assertEquals((await queue.list()).items.map(({ payload }) => payload), ["kept"]);
  },

  async "a payload that was spoilt by hand makes one dead job, and can still be read"({ db }) {
    const queue = await queueOn(sqlJobs(db), { note() {} });
    const [{ id }] = await queue.enqueueAll("note", [1, 2]);
    await db.exec(
      `update keelson_jobs set payload = '{oops', trace = '[', errors = '{x}' where id = ${id}`,
    );
    assertEquals(await queue.drain(), { completed: 1, retried: 0, dead: 1, released: 0 });
    const [{ payload, error }] = (await queue.list({ state: "dead" })).items;
    assertEquals([payload, error.split(":")[0]], ["{oops", "The stored payload is not JSON"]);
  },

  async "a leader that stops renewing loses the lead, and cannot renew it afterwards"({ db }) {
    const store = sqlJobs(db);
    await queueOn(store);
    const { term } = await store.lead("all", undefined, 60_000);
    assertEquals((await store.lead("all", undefined, 60_000)).term, undefined);
    assertEquals((await store.lead("all", term, 50)).term, term);
    const next = await eventually(async () => (await store.lead("all", undefined, 60_000)).term);
    assert(next > term);
    assertEquals((await store.lead("all", term, 60_000)).term, undefined);
    await store.resign("all", term);
    assertEquals((await store.lead("all", undefined, 60_000)).term, undefined);
  },

  async "a leader that finds its term taken steps down, and says so"({ db }) {
    const failures = [];
    await using scheduler = new Scheduler({
      queue: await queueOn(sqlJobs(db), undefined, { lease: 600 }),
      schedules: [{ name: "nightly", cron: "@daily", job: "report" }],
      onError: ({ error }) => failures.push(error.code),
    });
    await scheduler.start();
    await db.exec("update keelson_job_leaders set term = term + 1, lease_ms = 3600000");
    await eventually(() => failures.length > 0);
    assertEquals([failures, scheduler.isLeader], [["JOB_LEASE_LOST"], false]);
  },
};

export const TRANSACTIONS = {
  async "a job commits and rolls back with its transaction"({ db }) {
    const queue = await queueOn(sqlJobs(db), { note() {} });
    await db.transaction(async () => {
      await queue.enqueue("note", "kept");
      await assertRejects(() =>
        db.transaction(() => queue.enqueue("note", "lost").then(() => null.x))
      );
    });
    assertEquals((await queue.list()).items.map(({ payload }) => payload), ["kept"]);
  },
};
