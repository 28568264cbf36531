// An ordinary shop. It knows nothing of simulation: it uses the global fetch, Date and crypto.
import { Hono } from "hono";
import pRetry from "p-retry";
import { z } from "zod";
import { endpoint } from "@keelson/kit/app";
import { getSession, sessions } from "@keelson/kit/auth";
import { openDatabase } from "@keelson/kit/db/files";
import { JobQueue, sqlJobs } from "@keelson/kit/jobs";
import { created, HttpError, ok, renderError } from "@keelson/kit/web";

export const BUGS = ["oversell", "double charge", "lost job"] as const;
export type Bug = typeof BUGS[number];

export const DATABASE_URL = "sqlite:.data/shop.db";
const SESSION_KEY = "for the example only: read a real one from config";
const TABLES = `
  create table if not exists stock (sku text primary key, units integer not null);
  create table if not exists orders (
    id text primary key, customer text, sku text, units integer, state text, placed_at text);
  insert into stock values ('rope', 3), ('sail', 3), ('oar', 3) on conflict do nothing`;

const Lot = z.object({ sku: z.enum(["rope", "sail", "oar"]), units: z.int().min(1).max(3) });
const Order = Lot.extend({ id: z.uuid(), state: z.enum(["reserved", "paid"]) });

async function post(url: string, body: object, headers: Record<string, string> = {}) {
  const init = { method: "POST", body: JSON.stringify(body), headers };
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(2000) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
}

/** Opens the database, starts the worker, and gives the app. `bug` plants one mistake. */
export async function startShop(bug?: Bug, url: string = DATABASE_URL): Promise<Hono> {
  const db = await openDatabase({ url });
  await db.exec(TABLES);
  const queue = new JobQueue({
    store: sqlJobs(db),
    handlers: { ship: (order: { id: string }) => post("https://warehouse.example/parcels", order) },
    retry: { attempts: 25, maxDelay: "5s" },
    lease: "5s",
  });
  await queue.migrate();
  await queue.start();

  async function reserve(id: string, customer: string, sku: string, units: number) {
    const insert = () =>
      db.exec("insert into orders values ($1, $2, $3, $4, 'reserved', $5)", [
        id,
        customer,
        sku,
        units,
        new Date().toISOString(),
      ]);
    const take = "update stock set units = units - $2 where sku = $1";
    if (bug === "oversell") {
      // Another request can take the last unit between the check and the update.
      const stock = await db.one<{ units: number }>("select units from stock where sku = $1", [
        sku,
      ]);
      if (stock.units < units) throw new HttpError(409, "sold out");
      await db.exec(take, [sku, units]);
      return await insert();
    }
    await db.transaction(async () => {
      const { affectedRows } = await db.exec(`${take} and units >= $2`, [sku, units]);
      if (affectedRows === 0) throw new HttpError(409, "sold out");
      await insert();
    });
  }

  async function charge(id: string, cents: number) {
    // Without a key, a retry after a lost reply is a second charge.
    const headers = bug === "double charge" ? undefined : { "idempotency-key": id };
    const attempt = () => post("https://pay.example/charges", { order: id, cents }, headers);
    await pRetry(attempt, { retries: 3, minTimeout: 100, randomize: true }).catch((cause) => {
      throw new HttpError(502, "the payment did not go through", { cause });
    });
  }

  async function confirm(id: string) {
    const saveAndEnqueue = async () => {
      await db.exec("update orders set state = 'paid' where id = $1", [id]);
      await queue.enqueue("ship", { id });
    };
    // Without a transaction, a crash between the two leaves a paid order that nobody ships.
    await (bug === "lost job" ? saveAndEnqueue() : db.transaction(saveAndEnqueue));
  }

  return new Hono()
    .onError((error, context) => renderError(error, context))
    .use(sessions({ keys: SESSION_KEY }))
    .post(
      "/login",
      endpoint({ body: z.object({ name: z.string().min(1).max(40) }) }, ({ body, context }) => {
        getSession(context).login(body.name);
        return ok({ name: body.name });
      }),
    )
    .post(
      "/stock",
      endpoint({ body: Lot }, async ({ body: { sku, units } }) => {
        await db.exec("update stock set units = units + $2 where sku = $1", [sku, units]);
        return ok({ sku });
      }),
    )
    .post(
      "/orders",
      endpoint({ body: Lot, responses: { 201: Order } }, async ({ body, context }) => {
        const { userId } = getSession(context);
        if (!userId) throw new HttpError(401, "log in first");
        const id = crypto.randomUUID();
        await reserve(id, userId, body.sku, body.units);
        await charge(id, 1250 * body.units);
        await confirm(id);
        return created({ id, ...body, state: "paid" });
      }),
    )
    .get(
      "/orders/:id",
      endpoint({ responses: { 200: Order } }, async ({ params }) => {
        const [order] = await db.rows("select id, sku, units, state from orders where id = $1", [
          params.id,
        ]);
        if (!order) throw new HttpError(404, "no such order");
        return ok(order);
      }),
    );
}
