/**
 * HTTP and TCP servers for Deno and Bun, with TLS, time limits, graceful shutdown, the PROXY
 * protocol, and a guard that drops blocked addresses as they connect.
 *
 * @example
 * ```ts
 * import { httpServer } from "@keelson/kit/serve";
 *
 * await using server = httpServer({ fetch: () => new Response("hello") });
 * await server.start();
 * console.log(await (await fetch(server.url)).text());
 * ```
 *
 * @module
 */
export type { Framing } from "./framing.ts";
export { httpServer } from "./http.ts";
export type { HttpBindings, HttpServerOptions } from "./http-options.ts";
export type { DropEvent, ProxyProtocolOptions, ServerOptions, TlsOptions } from "./options.ts";
export type { ProxyEndpoint, ProxyHeader, ProxyTlv } from "./proxy-header.ts";
export type { Server } from "./server.ts";
export { stopOnSignal } from "./signals.ts";
export { tcpServer } from "./tcp.ts";
export type { TcpConnection, TcpServerOptions } from "./tcp-options.ts";
