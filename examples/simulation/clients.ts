// Who sends each request of the day.
import type { Random } from "@keelson/kit/core";
import type { DriveArrival, DriveRequest } from "@keelson/kit/sim";
import { PASSWORD } from "./world.ts";

export const GUESSER = "203.0.113.66";
const SCRAPER = "203.0.113.99";
const HONEST_CLIENTS = 5000;
const JSON_TYPE = { "content-type": "application/json" };

export interface Visit extends DriveRequest {
  who: "honest" | "guesser" | "scraper";
  /** Names an order. */
  reference?: string;
}

function post(url: string, body: object): DriveRequest {
  return { url, method: "POST", headers: JSON_TYPE, body: JSON.stringify(body) };
}

export function visitOf({ id }: DriveArrival, random: Random): Visit {
  const draw = random.float();
  if (draw < 0.01) {
    const guess = post("/login", { user: "demo", password: `guess-${id}` });
    return { who: "guesser", remoteAddress: GUESSER, ...guess };
  }
  if (draw < 0.2) return { who: "scraper", remoteAddress: SCRAPER, url: "/health" };

  const client = random.int(1, HONEST_CLIENTS);
  const honest = { who: "honest", remoteAddress: `10.0.${client >> 8}.${client & 255}` } as const;
  if (draw < 0.3) {
    const order = { customerType: "PJ", amount: random.int(1, 20_000), reference: `R${id}` };
    return { ...honest, reference: order.reference, ...post(`/orders/${client}`, order) };
  }
  if (draw >= 0.35) return { ...honest, url: "/health" };
  // Honest people mistype too.
  const password = random.chance(0.1) ? "open-sesam" : PASSWORD;
  return { ...honest, ...post("/login", { user: "demo", password }) };
}
