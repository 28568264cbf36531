// A job that commits with its order, fails once, and is tried again. It needs no server.
// Usage: [DATABASE_URL=postgres://…] deno run -A examples/jobs/main.ts
import process from "node:process";
import { z } from "zod";
import { openDatabase } from "@keelson/kit/db/files";
import { defineJob, JobQueue, sqlJobs } from "@keelson/kit/jobs";

await using db = await openDatabase({ url: process.env.DATABASE_URL, folder: ":memory:" });

const receipt = defineJob({
  schema: z.object({ to: z.email() }),
  retry: { delay: 0 },
  run({ to }, { attempt }) {
    if (attempt === 1) throw new Error("the mail server is busy");
    console.log(`Sent a receipt to ${to} at attempt ${attempt}`);
  },
});
const queue = new JobQueue({ store: sqlJobs(db), handlers: { receipt } });
await queue.migrate();

await db.transaction(() => queue.enqueue("receipt", { to: "ana@example.com" }));
await db.transaction(async () => {
  await queue.enqueue("receipt", { to: "nobody@example.com" });
  throw new Error("the order was refused");
}).catch(({ message }) => console.log(`No job, because ${message}`));

console.log(JSON.stringify(await queue.drain()));
