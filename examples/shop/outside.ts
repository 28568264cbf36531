// Stand-ins for the two hosts that the shop calls.
import { Hono } from "hono";

export interface Outside {
  hosts: Record<string, Hono>;
  /** The order of each charge. */
  charges: string[];
  /** The orders that were shipped. */
  parcels: Set<string>;
  /** How many charges came again with a key that had been used. */
  repeats: number;
}

export function standIns(): Outside {
  const keys = new Set<string | undefined>();
  const pay = new Hono().post("/charges", async (c) => {
    const { order } = await c.req.json();
    const key = c.req.header("idempotency-key");
    if (key && keys.has(key)) outside.repeats++;
    else outside.charges.push(order);
    keys.add(key);
    return c.json({ order }, 201);
  });
  const warehouse = new Hono().post("/parcels", async (c) => {
    outside.parcels.add((await c.req.json()).id);
    return c.body(null, 204);
  });
  const hosts = { "pay.example": pay, "warehouse.example": warehouse };
  const outside: Outside = { hosts, charges: [], parcels: new Set(), repeats: 0 };
  return outside;
}
