// The shop with no model to write. Usage: keelson sim examples/shop/app.ts
// With SHOP_BUG set to "oversell", "double charge" or "lost job", it finds that bug.
import process from "node:process";
import { openDatabase } from "@keelson/kit/db/files";
import type { AppSimulation } from "@keelson/kit/sim/explore";
import { standIns } from "./outside.ts";
import { BUGS, DATABASE_URL, startShop } from "./shop.ts";

export default await startShop(BUGS.find((bug) => bug === process.env.SHOP_BUG));

const outside = standIns();
const db = await openDatabase({ url: DATABASE_URL });

export const simulation: AppSimulation = {
  hosts: outside.hosts,
  invariants: {
    "nothing is oversold": async () =>
      (await db.rows("select * from stock where units < 0")).length === 0,
    "no order is charged twice": () => new Set(outside.charges).size === outside.charges.length,
  },
  async finish({ sim }): Promise<void> {
    for (
      const { id } of await db.all<{ id: string }>("select id from orders where state = 'paid'")
    ) {
      sim.assert(outside.parcels.has(id), `order ${id} was paid and never shipped`);
    }
  },
};
