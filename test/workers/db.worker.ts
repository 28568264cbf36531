import { env } from "cloudflare:workers";
import pg from "pg";
import { Database, postgres } from "@keelson/kit/db";
import { JobQueue, sqlJobs } from "@keelson/kit/jobs";

const db = new Database({ driver: postgres(() => new pg.Client(env.DATABASE_URL)) });
const queue = new JobQueue({ store: sqlJobs(db), handlers: { note() {} } });

const ROUTES = {
  "/migrate": () => queue.migrate().then(() => true),
  "/enqueue": () =>
    db.transaction(async () => {
      await queue.enqueue("note");
      return await db.one("select pg_backend_pid() as pid");
    }),
  "/drain": () => queue.drain(),
};

export default {
  fetch: async (request) => Response.json(await db.session(ROUTES[new URL(request.url).pathname])),
};
