// Serves one order route on loopback, in one of several ways, and its CPU seconds on a second port.
// Usage: order-server.ts WAY
import process from "node:process";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { ipRestriction } from "hono/ip-restriction";
import { logger } from "hono/logger";
import { requestId } from "hono/request-id";
import { secureHeaders } from "hono/secure-headers";
import { z } from "zod";
import { created, flow, Guard, ipguard, peerAddress, silentLogger } from "../../mod.ts";
import { installDefaults } from "../../src/middleware/mod.ts";
import { worldPrefixes } from "./ip-lists.ts";

const Order = z.strictObject({ item: z.string(), quantity: z.int().positive(), gift: z.boolean() });
/** Stands for a cache or a database: the handler has to wait for it. */
const priceOf = (item: string): Promise<number> => Promise.resolve(item.length);

const app = new Hono();
const guard = (...more: string[]): Guard =>
  new Guard({ blacklist: [...worldPrefixes(4), ...more], maxRetry: 5 });

function flowRoute(): void {
  const createOrder = flow("create-order")
    .body("order", Order)
    .enrich("price", ({ state }) => priceOf(state.order.item))
    .respond(({ state: { order, price }, params }) =>
      created({ customer: params.id, price, ...order })
    );
  app.post("/orders/:id", createOrder.handler());
}

function plainRoute(): void {
  app.post("/orders/:id", async (c) => {
    const order = Order.safeParse(await c.req.json());
    if (!order.success) return c.json({ error: "bad order" }, 400);
    const price = await priceOf(order.data.item);
    return c.json({ customer: c.req.param("id"), price, ...order.data }, 201);
  });
}

const WAYS: Record<string, () => unknown> = {
  bare: plainRoute,
  guarded() {
    app.use(ipguard(guard(), { failureStatuses: [401] }));
    flowRoute();
  },
  defaults() {
    installDefaults(app, { guard: guard(), logger: silentLogger, rateLimit: { rate: 1e6 } });
    flowRoute();
  },
  // hono has no rate limit of its own, so this is spared that job.
  middleware() {
    const onlyOurHeaders = {
      crossOriginResourcePolicy: false,
      originAgentCluster: false,
      strictTransportSecurity: false,
      xDnsPrefetchControl: false,
      xDownloadOptions: false,
      xPermittedCrossDomainPolicies: false,
      xXssProtection: false,
      permissionsPolicy: { camera: [], microphone: [], geolocation: [] },
    };
    app.use(
      requestId(),
      logger(() => {}),
      secureHeaders(onlyOurHeaders),
      ipRestriction((c: Context) => peerAddress(c)!, { denyList: ["192.0.2.0/24"] }),
      bodyLimit({ maxSize: 2 ** 20 }),
    );
    plainRoute();
  },
  blocked() {
    app.use(ipguard(guard("127.0.0.0/8")));
    flowRoute();
  },
  // A guard is middleware in front of a route, so its peer is too.
  forbidden() {
    app.use((c) => Promise.resolve(c.body(null, 403)));
    plainRoute();
  },
};
WAYS[process.argv[2]]();

function cpuSeconds(): Response {
  const { user, system } = process.cpuUsage();
  return Response.json((user + system) / 1e6);
}

function listen(fetch: typeof app.fetch): number {
  const where = { hostname: "127.0.0.1", port: 0 };
  return (globalThis.Bun?.serve({ ...where, fetch }) ??
    Deno.serve({ ...where, onListen() {} }, fetch).addr).port;
}

console.log(`Listening on ${listen(app.fetch)}, with CPU seconds on ${listen(cpuSeconds)}`);
