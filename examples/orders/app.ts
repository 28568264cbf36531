// The service itself. It uses only Web APIs, so the three entry files share it unchanged.
import { Hono, type MiddlewareHandler } from "hono";
import { z } from "zod";
import { type Clock, jsonLogger, type Logger } from "@keelson/kit/core";
import { RuleSet } from "@keelson/kit/decision";
import { flow } from "@keelson/kit/flow";
import { type AddressList, Guard, ipguard } from "@keelson/kit/ipguard";
import { adapt, created, decodeJson, notFound, ok, unauthorized } from "@keelson/kit/web";

const Login = z.object({ user: z.string(), password: z.string() });
const Order = z.object({
  customerType: z.enum(["PF", "PJ"]),
  amount: z.number().positive(),
  reference: z.string().max(64).optional(),
});

const rules = new RuleSet({
  schema: { customerType: "string", amount: "double" },
  rules: { "is-pj": 'customerType == "PJ"', "high-value": "amount > 10000" },
});

export type NewOrder = z.infer<typeof Order> & { customerId: string; review: boolean };

/** What stands behind the service. */
export interface Backend {
  checkPassword(user: string, password: string): boolean | Promise<boolean>;
  findCustomer(id: string, signal: AbortSignal): Promise<{ name: string } | undefined>;
  saveOrder(order: NewOrder): Promise<{ id: string }>;
  findOrder?(id: string): Promise<NewOrder | undefined>;
}

export interface Settings {
  blacklist?: AddressList;
  trustedProxies?: string[];
  backend?: Backend;
  /** Runs after the guard, and before the routes. */
  middleware?: MiddlewareHandler[];
  logger?: Logger;
  clock?: Clock;
}

const MAX_ORDERS_KEPT = 10_000;

/** The users demo, demo1, demo2 and so on, two customers, and the latest orders in memory. */
function demoBackend(): Backend {
  const orders = new Map<string, NewOrder>();
  const ids: string[] = [];
  let saved = 0;
  return {
    checkPassword: (user, password) => /^demo\d*$/.test(user) && password === "open-sesame",
    findCustomer: (id) =>
      Promise.resolve(["1", "2"].includes(id) ? { name: `Acme ${id}` } : undefined),
    saveOrder(order) {
      const place = saved++ % MAX_ORDERS_KEPT;
      orders.delete(ids[place]);
      const id = ids[place] = crypto.randomUUID();
      orders.set(id, order);
      return Promise.resolve({ id });
    },
    findOrder: (id) => Promise.resolve(orders.get(id)),
  };
}

export function ordersService(settings: Settings = {}): { app: Hono; guard: Guard } {
  const { blacklist, trustedProxies, backend = demoBackend(), logger = jsonLogger(), clock } =
    settings;
  const guard = new Guard({
    blacklist,
    maxRetry: 5,
    findTime: "10m",
    banTime: "1h",
    logger,
    clock,
  });

  const login = adapt(async ({ request }) => {
    const body = await decodeJson(request, Login);
    if (!body.ok) return body;
    const { user, password } = body.value;
    return await backend.checkPassword(user, password) ? ok({ user }) : unauthorized("wrong login");
  }, { logger });

  const createOrder = flow("create-order", { logger, clock })
    .body("order", Order)
    .validate(rules, "is-pj", ({ state }) => state.order, {
      status: 403,
      message: "companies only",
    })
    .enrich("customer", async ({ params, signal }) => {
      return await backend.findCustomer(params.id, signal) ?? notFound("no such customer");
    })
    .decide("risk", rules, ({ state }) => state.order)
    .transform("review", ({ state }) => state.risk.passed("high-value"))
    .enrich("saved", ({ state: { order, review }, params }) => {
      return backend.saveOrder({ ...order, customerId: params.id, review });
    })
    .respond(({ state: { saved, customer, review } }) => {
      return created({ id: saved.id, customer: customer.name, review });
    });

  const readOrder = flow("read-order", { logger, clock })
    .enrich("order", async ({ params }) => {
      const order = await backend.findOrder?.(params.orderId);
      return order?.customerId === params.id ? order : notFound("no such order");
    })
    .enrich("customer", ({ params, signal }) => backend.findCustomer(params.id, signal))
    .respond(({ params, state: { order: { review, amount, reference }, customer } }) => {
      return ok({ id: params.orderId, customer: customer?.name, review, amount, reference });
    });

  const app = new Hono()
    .use(ipguard(guard, { trustedProxies, failureStatuses: [401] }), ...settings.middleware ?? [])
    .get("/health", (c) => c.json({ status: "ok" }))
    .post("/login", login)
    .post("/orders/:id", createOrder.handler())
    .get("/orders/:id/:orderId", readOrder.handler());
  return { app, guard };
}
