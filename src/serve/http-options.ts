import {
  checkFunction,
  checkOptions,
  type Duration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { NATIVE_TIMEOUTS } from "./native.ts";
import {
  SERVER_OPTIONS,
  type ServerOptions,
  type ServerSettings,
  serverSettings,
} from "./options.ts";
import type { ProxyHeader } from "./proxy-header.ts";

/** A handler's second argument, which is `context.env` in hono. `ipguard` reads it by itself. */
export interface HttpBindings {
  /** The client, in the form that Deno gives. Behind a trusted proxy, the one that it named. */
  readonly remoteAddr: { transport: "tcp"; hostname: string; port: number };
  /** The PROXY header of the connection, if it had one. */
  readonly proxy?: ProxyHeader;
}

/** Options for `httpServer`. */
export interface HttpServerOptions extends ServerOptions {
  /** Answers each request: a hono app's `fetch`, or any function like it. */
  fetch: (request: Request, bindings: HttpBindings) => Response | Promise<Response>;
  /** How long a client has for a request's head, and again for its body. Default: 60 seconds. */
  readTimeout?: Duration;
  /** How long a handler has to answer, and a response may then stall. Default: 60 seconds. */
  writeTimeout?: Duration;
}

/** {@linkcode HttpServerOptions}, checked. */
export interface HttpSettings extends ServerSettings, Pick<HttpServerOptions, "fetch"> {
  readMs: number;
  writeMs: number;
  /** Whether something was asked for that only the guarded listener can do. */
  relayed: boolean;
}

/** Checks the options and fills in their defaults. */
export function httpSettings(options: HttpServerOptions): HttpSettings {
  checkOptions("httpServer", options, ["fetch", "readTimeout", "writeTimeout", ...SERVER_OPTIONS]);
  const { guard, proxyProtocol, maxConnections, readTimeout, writeTimeout } = options;
  const timeouts = NATIVE_TIMEOUTS ? [] : [readTimeout, writeTimeout];
  const needs = [guard, proxyProtocol, maxConnections, options.tls?.handshakeTimeout, ...timeouts];
  return {
    ...serverSettings(options),
    fetch: checkFunction("fetch", options.fetch),
    readMs: parsePositiveDuration(readTimeout ?? "60s", "readTimeout"),
    writeMs: parsePositiveDuration(writeTimeout ?? "60s", "writeTimeout"),
    relayed: needs.some((option) => option !== undefined),
  };
}
