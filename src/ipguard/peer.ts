import type { AnyContext } from "../internal/mod.ts";

const ON_WORKERS = globalThis.navigator?.userAgent === "Cloudflare-Workers";

interface BunServer {
  requestIP?(request: Request): { address: string } | null;
}

/** What `@hono/node-server` passes, and so Vite's dev server too. */
interface NodeBindings {
  incoming?: { socket?: { remoteAddress?: string } };
}

interface LambdaContext {
  http?: { sourceIp?: string };
  identity?: { sourceIp?: string };
  elb?: unknown;
}

/** What each runtime passes to a fetch handler after the request. */
interface Bindings extends BunServer, NodeBindings {
  remoteAddr?: { hostname?: string };
  server?: BunServer & NodeBindings;
  requestContext?: LambdaContext;
  event?: { requestContext?: LambdaContext };
}

/**
 * The address at the other end of the connection, as the runtime gives it: on Deno, Bun, Node,
 * Workers and Lambda. Behind a proxy this is the proxy. It is `undefined` where there is no connection.
 */
export function peerAddress(c: AnyContext): string | undefined {
  const env: Bindings = c.env ?? {};
  const hostname = env.remoteAddr?.hostname;
  if (typeof hostname === "string") return hostname;
  // Cloudflare sets this header itself. Anywhere else a client could.
  if (ON_WORKERS) return c.req.header("cf-connecting-ip");
  const server = env.server ?? env;
  if (server.requestIP) return server.requestIP(c.req.raw)?.address;
  if (server.incoming) return server.incoming.socket?.remoteAddress;
  const lambda = env.requestContext ?? env.event?.requestContext;
  if (!lambda?.elb) return (lambda?.http ?? lambda?.identity)?.sourceIp;
  // A load balancer's event names no source. It adds its peer to the end of this header.
  return c.req.header("x-forwarded-for")?.split(",").pop()?.trim();
}

/** Cloudflare names the client of each request from outside, so one without is from a Worker. */
export function isFromWorker(c: AnyContext): boolean {
  return ON_WORKERS && c.req.header("cf-connecting-ip") === undefined;
}

/** The peer's country according to Cloudflare, on Workers. */
export function peerCountry(c: AnyContext): string | undefined {
  return ON_WORKERS ? (c.req.raw as { cf?: { country?: string } }).cf?.country : undefined;
}
