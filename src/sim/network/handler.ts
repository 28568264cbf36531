// The server's side of a simulated exchange.
import type { SimulatedClock } from "../../core/mod.ts";
import { mustBe } from "../../internal/mod.ts";
import { arrived } from "./body.ts";
import type { Outgoing } from "./outgoing.ts";

/** What a handler is told beside the request: on Deno, `Deno.serve` gives the same. */
export interface SimulatedEnv {
  /** The client. */
  remoteAddr: { hostname: string };
}

/** A function from a request to a response. It also gets a {@linkcode SimulatedEnv} and a context. */
export type FetchFunction = {
  // Declared as a method, so that a handler may ask for an env with more in it.
  handle(request: Request, env: SimulatedEnv, context: never): Response | Promise<Response>;
}["handle"];

/** A hono app, a Worker's default export, or a bare function. */
export type FetchHandler = FetchFunction | {
  fetch(request: Request, env: never, context: never): Response | Promise<Response>;
};

/** A checked handler, with the bindings that it gets in its env. */
export interface Server {
  handle: FetchFunction;
  env: object | undefined;
}

/** What a server answered. An `error` is what its handler threw, which a server turns into a 500. */
export interface Answer {
  response: Response;
  error?: unknown;
  /** What was thrown inside a hono app, whose own error handler then answered. */
  caught?: unknown;
}

/** Work handed to `waitUntil` already runs on the simulated clock, so nothing has to keep it. */
const CONTEXT = { waitUntil(): void {}, passThroughOnException(): void {}, props: {} } as never;

const NOT_ASCII = /\P{ASCII}/u;

/** By the env of each request, the one thing that middleware never replaces. */
const caughtErrors = new WeakMap<object, unknown>();
const watchedApps = new WeakSet<object>();

type ErrorHandler = (error: unknown, context: { env?: object }) => unknown;

/** hono turns an exception into a reply, and tells only its error handler. */
function watchErrors(handler: object): void {
  const { router } = handler as { router?: object };
  const app = (router && "errorHandler" in router ? router : handler) as {
    errorHandler?: ErrorHandler;
  };
  const { errorHandler } = app;
  if (typeof errorHandler !== "function" || watchedApps.has(errorHandler)) return;
  app.errorHandler = (error, context) => {
    if (typeof context.env === "object" && context.env) caughtErrors.set(context.env, error);
    return errorHandler(error, context);
  };
  watchedApps.add(app.errorHandler);
}

export function toServer(handler: FetchHandler, env: object | undefined): Server {
  if (typeof handler === "function") return { handle: handler, env };
  if (typeof handler?.fetch !== "function") {
    throw new TypeError(mustBe("handler", "a function, or an object with fetch()", handler));
  }
  watchErrors(handler);
  return { handle: handler.fetch.bind(handler), env };
}

function sizeOf(body: string | Uint8Array): number {
  return typeof body === "string" && NOT_ASCII.test(body)
    ? new TextEncoder().encode(body).length
    : body.length;
}

/** Calls a server's handler as a runtime would. Never rejects. */
export async function answer(
  { handle, env }: Server,
  { url, method, headers, remoteAddress }: Outgoing,
  body: string | Uint8Array | undefined,
  connection: AbortController,
  clock: SimulatedClock,
): Promise<Answer> {
  try {
    const request = new Request(url.href, { method, body } as RequestInit);
    // On Deno, this is several times as fast as giving the headers to the constructor.
    const copy = request.headers;
    headers.forEach((value, name) => copy.set(name, value));
    copy.set("host", url.host);
    if (body === undefined) copy.delete("content-length");
    else copy.set("content-length", String(sizeOf(body)));
    const info = { ...env, remoteAddr: { hostname: remoteAddress } };
    const response = await handle(arrived(clock, request, connection), info, CONTEXT);
    if (response instanceof Response && response.status >= 200) {
      return { response, caught: caughtErrors.get(info) };
    }
    throw new TypeError(mustBe("A handler's result", "a Response of status 200 or more", response));
  } catch (error) {
    return { response: new Response("Internal Server Error", { status: 500 }), error };
  }
}
