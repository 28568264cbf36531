// The orders service as it would run in production, with a simulated network behind it.
import { Hono } from "hono";
import { type Random, silentLogger as logger, type SimulatedClock } from "@keelson/kit/core";
import type { Guard } from "@keelson/kit/ipguard";
import { JobQueue, memoryJobs } from "@keelson/kit/jobs";
import { rateLimit } from "@keelson/kit/middleware";
import { type CircuitBreaker, circuitBreaker } from "@keelson/kit/resilience";
import { RestClient } from "@keelson/kit/rest";
import { SimulatedNetwork } from "@keelson/kit/sim";
import { HttpError } from "@keelson/kit/web";
import { type Backend, type NewOrder, ordersService } from "../orders/app.ts";

export const PASSWORD = "open-sesame";
export const BACK_OFFICE = "back-office.test";

export interface World {
  app: Hono;
  guard: Guard;
  network: SimulatedNetwork;
  circuit: CircuitBreaker;
  /** How often the circuit has opened. */
  openings(): number;
  queue: Pick<JobQueue, "start" | "stop" | "stats">;
  /** The reference of each order that the back office has shipped. */
  shipped: string[];
  /** Shipments that were asked for again, and known by their idempotency key. */
  repeats(): number;
}

/** With `forgetful`, the back office ignores idempotency keys: a bug for the invariants to find. */
export function makeWorld(clock: SimulatedClock, random: Random, forgetful = false): World {
  const shipped: string[] = [];
  const keys = new Set<string | undefined>();
  let [openings, repeats] = [0, 0];
  const backOffice = new Hono()
    .get("/customers/:id", (c) => c.json({ name: `Customer ${c.req.param("id")}` }))
    .post("/shipments/:reference", (c) => {
      const key = c.req.header("idempotency-key");
      if (keys.has(key) && !forgetful) repeats++;
      else shipped.push(c.req.param("reference"));
      keys.add(key);
      return c.body(null, 204);
    });
  const faults = { dropRate: 0.001, lostReplyRate: 0.002, duplicateRate: 0.001 };
  const network = new SimulatedNetwork({ clock, random: random.fork(), latency: 15, jitter: 20 })
    .route(BACK_OFFICE, backOffice, faults);

  const onStateChange = ({ to }: { to: string }): number => openings += Number(to === "open");
  const circuit = circuitBreaker({ failures: 10, resetAfter: "30s", onStateChange, clock });
  const api = new RestClient({
    baseUrl: `http://${BACK_OFFICE}`,
    timeout: "1s",
    retry: { attempts: 3, delay: "100ms", jitter: 0.5 },
    policy: circuit,
    fetch: network.fetch,
    random: random.fork(),
    clock,
  });

  const queue = new JobQueue({
    store: memoryJobs({ clock }),
    handlers: {
      ship: ({ reference }: NewOrder, { id, signal }) =>
        api.post(`/shipments/${reference}`, undefined, { idempotencyKey: id, signal }),
    },
    retry: { attempts: 20, maxDelay: "5m" },
    random: random.fork(),
    clock,
  });

  const backend: Backend = {
    checkPassword: (_user, password) => password === PASSWORD,
    findCustomer: (id, signal) =>
      api.getJson<{ name: string }>("/customers/{id}", { params: { id }, signal }).catch(
        (cause) => {
          throw new HttpError(503, "try again later", { cause });
        },
      ),
    saveOrder: (order) => queue.enqueue("ship", order),
  };
  const middleware = [rateLimit({ rate: 60, per: "1m", logger, clock })];
  const { app, guard } = ordersService({ backend, middleware, logger, clock });
  return {
    app,
    guard,
    network,
    circuit,
    queue,
    shipped,
    openings: () => openings,
    repeats: () => repeats,
  };
}
