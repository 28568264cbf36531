// Deno.serve and Bun.serve behind one interface.
import { HttpError } from "../web/mod.ts";
import { Pending } from "./deadline.ts";
import type { ProxyEndpoint } from "./proxy-header.ts";
import type { Listening } from "./server.ts";

/** What a native server is to do. */
export interface NativeOptions {
  port: number;
  hostname: string;
  tls?: { cert: string; key: string };
  /** For Bun, whose server can close a silent socket. Absent, it never does. */
  silence?: { readMs: number; writeMs: number };
  handle(request: Request, peer: ProxyEndpoint | undefined): Response | Promise<Response>;
}

interface BunServer {
  port: number;
  requestIP(request: Request): ProxyEndpoint | null;
  timeout(request: Request, seconds: number): void;
  stop(force?: boolean): Promise<void>;
}

interface BunGlobal {
  serve(options: {
    [option: string]: unknown;
    fetch(request: Request, server: BunServer): Response | Promise<Response>;
  }): BunServer;
}

const BUN_MAX_IDLE_SECONDS = 255;
const BUN_TICK_SECONDS = 4;

const bun = (globalThis as { Bun?: BunGlobal }).Bun;

/** Whether the runtime's server can limit how long a socket is silent. */
export const NATIVE_TIMEOUTS: boolean = bun !== undefined;

/** An error in the shape that `web` gives, after which the client should not use the connection. */
export function refusal(status: number, message: string): Response {
  return new HttpError(status, message, { headers: { connection: "close" } }).getResponse();
}

/** Listens with the runtime's own server. */
export function listenNatively(options: NativeOptions): Listening {
  if (bun) return listenOnBun(bun, options);
  if (typeof Deno !== "undefined") return listenOnDeno(options);
  throw new TypeError("httpServer needs Deno or Bun. On Workers, export the app as the default.");
}

function listenOnDeno({ port, hostname, tls, handle }: NativeOptions): Listening {
  const abort = new AbortController();
  const requests = new Pending();
  let draining = false;
  let flushing = false;
  const options = { port, hostname, signal: abort.signal, onListen(): void {} };
  const server = Deno.serve(
    tls ? { ...options, cert: tls.cert, key: tls.key } : options,
    (request, info) => {
      if (draining) return refusal(503, "shutting down");
      requests.begin();
      info.completed.then(requests.end, requests.end);
      const { hostname: address, port } = info.remoteAddr;
      return handle(request, { address, port });
    },
  );
  return {
    port: server.addr.port,
    // Deno's own shutdown() breaks uploads and cannot be cut short, so it comes last. It is still
    // needed, because a request is "completed" before its response has left.
    async drain(): Promise<void> {
      draining = true;
      await requests.none();
      if (abort.signal.aborted) return;
      flushing = true;
      await server.shutdown();
    },
    async destroy(): Promise<void> {
      if (flushing) return server.unref();
      abort.abort();
      await server.finished;
    },
  };
}

/** Bun counts in ticks and may fire up to one early. 0 is no limit. */
function bunSeconds(ms = Infinity): number {
  const seconds = Math.ceil(ms / 1000) + BUN_TICK_SECONDS;
  return seconds > BUN_MAX_IDLE_SECONDS ? 0 : seconds;
}

function listenOnBun(runtime: BunGlobal, options: NativeOptions): Listening {
  const { port, hostname, tls, silence, handle } = options;
  const idleTimeout = silence ? bunSeconds(silence.readMs) || BUN_MAX_IDLE_SECONDS : 0;
  const requestTimeout = bunSeconds(silence?.writeMs);
  const server = runtime.serve({
    port,
    hostname,
    tls: tls && { cert: tls.cert, key: tls.key },
    idleTimeout,
    // In development Bun sends stack traces to clients. The size of a body is for the app to judge.
    development: false,
    maxRequestBodySize: Number.MAX_SAFE_INTEGER,
    // Bun would otherwise share a port that is taken, and answer only some of its requests.
    reusePort: false,
    fetch(request, server) {
      if (requestTimeout !== idleTimeout) server.timeout(request, requestTimeout);
      return handle(request, server.requestIP(request) ?? undefined);
    },
  });
  return {
    port: server.port,
    drain: () => server.stop(),
    destroy: () => void server.stop(true),
  };
}
