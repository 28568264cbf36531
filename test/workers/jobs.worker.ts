import { env } from "cloudflare:workers";
import { d1, Database } from "@keelson/kit/db";
import { JobQueue, Scheduler, sqlJobs } from "@keelson/kit/jobs";

const db = new Database({ driver: d1(env.DB) });
const note = (text) => db.exec("insert into notes values ($1)", [text]);
const queue = new JobQueue({
  store: sqlJobs(db),
  handlers: { receipt: (order) => note(`receipt ${order}`), report: () => note("report") },
});
const scheduler = new Scheduler({
  queue,
  schedules: [{ name: "report", cron: "* * * * *", job: "report" }],
});

const ROUTES = {
  async "/migrate"() {
    await db.batch(["create table orders (id text primary key)", "create table notes (text text)"]);
    await queue.migrate();
    return true;
  },
  "/order": async (id) =>
    await db.batch([
      await queue.statement("receipt", id),
      { sql: "insert into orders values ($1)", params: [id] },
    ]).then(() => "taken", () => "refused"),
  "/notes": async () => (await db.all("select text from notes order by 1")).map(({ text }) => text),
};

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url);
    return Response.json(await ROUTES[pathname](searchParams.get("id")));
  },
  async scheduled() {
    await scheduler.enqueueDue();
    await queue.drain({ timeout: "20s" });
  },
};
