import { type AnyContext, isServed, ownContext } from "../internal/mod.ts";

const ON_WORKERS = globalThis.navigator?.userAgent === "Cloudflare-Workers";

const PEER = "keelson.peer";

interface BunServer {
  /** A path, if it listens on a unix socket. */
  address?: unknown;
  requestIP?(request: Request): { address: string } | null;
}

/** What `@hono/node-server` passes, and so Vite's dev server too. */
interface NodeBindings {
  incoming?: { socket?: { remoteAddress?: string; server?: { address?(): unknown } } };
}

interface LambdaContext {
  http?: { sourceIp?: string };
  identity?: { sourceIp?: string };
  elb?: unknown;
}

/** What each runtime passes to a fetch handler after the request. */
interface Bindings extends BunServer, NodeBindings {
  remoteAddr?: { hostname?: string; transport?: string };
  server?: BunServer & NodeBindings;
  requestContext?: LambdaContext;
  event?: { requestContext?: LambdaContext };
}

/**
 * Bun knows the peer only of the very `Request` that it made, which `bodyLimit` and `app.mount`
 * replace. Every copy has the same signal, so the first to find the peer leaves it there.
 */
function bunPeer(c: AnyContext, server: BunServer): string | undefined {
  const signal: AbortSignal & { [PEER]?: string } = c.req.raw.signal;
  const address = signal[PEER] = server.requestIP!(c.req.raw)?.address ?? signal[PEER];
  c.set(PEER, address);
  return address;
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
  if (server.requestIP) return c.get(PEER) ?? bunPeer(c, server);
  if (server.incoming) return server.incoming.socket?.remoteAddress;
  const lambda = env.requestContext ?? env.event?.requestContext;
  if (!lambda?.elb) return (lambda?.http ?? lambda?.identity)?.sourceIp;
  // A load balancer's event names no source. It adds its peer to the end of this header.
  return c.req.header("x-forwarded-for")?.split(",").pop()?.trim();
}

/** Whether the request came over a unix socket, whose peer has no address. */
export function isOverUnixSocket(c: AnyContext): boolean {
  const env: Bindings = c.env ?? {};
  const server = env.server ?? env;
  const path = server.requestIP ? server.address : server.incoming?.socket?.server?.address?.();
  return env.remoteAddr?.transport === "unix" || typeof path === "string";
}

/** An object that is the request's alone, and that an app mounted in another sees too. */
export function requestIdentity(c: AnyContext): object {
  const env: Bindings = c.env ?? {};
  if ((env.server ?? env).requestIP) return c.req.raw.signal;
  return isServed(ownContext(c)) || env.incoming ? env : c;
}

/** Cloudflare names the client of each request from outside, so one without is from a Worker. */
export function isFromWorker(c: AnyContext): boolean {
  return ON_WORKERS && c.req.header("cf-connecting-ip") === undefined;
}

/** The peer's country according to Cloudflare, on Workers. */
export function peerCountry(c: AnyContext): string | undefined {
  return ON_WORKERS ? (c.req.raw as { cf?: { country?: string } }).cf?.country : undefined;
}
