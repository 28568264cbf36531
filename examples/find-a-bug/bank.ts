import { Hono } from "hono";
import type { Clock } from "@keelson/kit/core";

/** A request to move money. Sending the same `key` again must not move it again. */
export interface Transfer {
  key: string;
  from: number;
  to: number;
  cents: number;
}

/** A bank's API, and the balances behind it. */
export interface Bank {
  app: Hono;
  balances: Map<number, number>;
}

/** Unless `fixed`, the bank has a bug: it remembers a key only once its transfer is written. */
export function createBank(clock: Clock, fixed: boolean): Bank {
  const balances = new Map<number, number>();
  const seen = new Set<string>();
  const app = new Hono();

  app.post("/accounts", (c) => {
    const id = balances.size + 1;
    balances.set(id, 0);
    return c.json({ id }, 201);
  });

  app.get("/accounts/:id", (c) => {
    const cents = balances.get(Number(c.req.param("id")));
    return cents === undefined ? c.notFound() : c.json({ cents });
  });

  app.post("/transfers", async (c) => {
    const { key, from, to, cents } = await c.req.json<Transfer>();
    if (!balances.has(from) || !balances.has(to)) return c.notFound();
    if (seen.has(key)) return c.body(null, 204);
    if (fixed) seen.add(key);
    await clock.sleep("20ms"); // The write to the ledger.
    balances.set(from, balances.get(from)! - cents);
    balances.set(to, balances.get(to)! + cents);
    seen.add(key);
    return c.body(null, 204);
  });

  return { app, balances };
}
