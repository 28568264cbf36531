// Serves one order route on loopback, in one of three ways. GET /cpu gives its CPU seconds.
// Usage: order-server.ts keelson|bare|middleware
import process from "node:process";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { ipRestriction } from "hono/ip-restriction";
import { z } from "zod";
import { created, flow, Guard, ipguard, peerAddress } from "../../mod.ts";
import { worldPrefixes } from "./ip-lists.ts";

const Order = z.strictObject({ item: z.string(), quantity: z.int().positive(), gift: z.boolean() });
const app = new Hono().get("/cpu", (c) => {
  const { user, system } = process.cpuUsage();
  return c.json((user + system) / 1e6);
});

if (process.argv[2] === "keelson") {
  const guard = new Guard({ blacklist: worldPrefixes(4), maxRetry: 5 });
  const createOrder = flow("create-order")
    .body("order", Order)
    .respond(({ state, params }) => created({ customer: params.id, ...state.order }));
  app.use(ipguard(guard, { failureStatuses: [401] })).post("/orders/:id", createOrder.handler());
} else {
  if (process.argv[2] === "middleware") {
    const peer = (c: Context): string => peerAddress(c)!;
    app.use(ipRestriction(peer, { denyList: ["192.0.2.0/24"] }), bodyLimit({ maxSize: 2 ** 20 }));
  }
  app.post("/orders/:id", async (c) => {
    const order = Order.safeParse(await c.req.json());
    if (!order.success) return c.json({ error: "bad order" }, 400);
    return c.json({ customer: c.req.param("id"), ...order.data }, 201);
  });
}

const where = { hostname: "127.0.0.1", port: 0 };
const { port } = globalThis.Bun?.serve({ ...where, fetch: app.fetch }) ??
  Deno.serve({ ...where, onListen() {} }, app.fetch).addr;
console.log(`Listening on http://127.0.0.1:${port}`);
