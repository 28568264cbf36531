import { CidrSet } from "../cidr/mod.ts";
import { type Clock, jsonLogger, type Logger, systemClock } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkText,
  type Duration,
  parseDuration,
  parsePositiveDuration,
  safeLogger,
} from "../internal/mod.ts";
import type { Guard } from "../ipguard/mod.ts";

/** A certificate and its key. */
export interface TlsOptions {
  /** The certificate, then any intermediates, as PEM text. */
  cert: string;
  /** The private key, as PEM text. */
  key: string;
  /** How long the guarded listener gives a handshake. Default: 10 seconds. */
  handshakeTimeout?: Duration;
}

/** Who may send a PROXY header. */
export interface ProxyProtocolOptions {
  /** Addresses and prefixes of the proxies. They must send a header; nobody else is believed. */
  trusted: readonly string[];
  /** How long a proxy has to send its header. Default: 5 seconds. */
  timeout?: Duration;
}

/** A connection that was closed before it reached the application. */
export interface DropEvent {
  /** The client, or the proxy if the client is not known. */
  readonly remoteAddress: string;
  /** Why. */
  readonly reason: "blocked" | "too_many_connections" | "proxy_header" | "tls_handshake";
  /** What was wrong with the header or the handshake. */
  readonly error?: unknown;
}

/** The options that `httpServer` and `tcpServer` share. */
export interface ServerOptions {
  /** Default: 0, which takes any free port. */
  port?: number;
  /** The address to listen on. Default: `"127.0.0.1"`; `"0.0.0.0"` or `"::"` is every one. */
  hostname?: string;
  /** Turns TLS on. */
  tls?: TlsOptions;
  /** Drops blocked addresses as they connect, and hears of each failed TLS handshake. */
  guard?: Pick<Guard, "check" | "recordFailure">;
  /** Takes each client's address from the PROXY header of a trusted proxy. */
  proxyProtocol?: ProxyProtocolOptions;
  /** The most connections open at once. Default: 10,000. */
  maxConnections?: number;
  /** How long `stop()` lets work finish before it cuts connections. Default: 10 seconds. */
  shutdownTimeout?: Duration;
  /** Hears of each connection that is dropped before it reaches the application. */
  onDrop?: (event: DropEvent) => unknown;
  /** Told of handlers that fail and limits that are reached. Default: JSON on `console.error`. */
  logger?: Logger;
  /** Default: `systemClock`. */
  clock?: Clock;
}

/** The names in {@linkcode ServerOptions}. */
export const SERVER_OPTIONS = [
  "port",
  "hostname",
  "tls",
  "guard",
  "proxyProtocol",
  "maxConnections",
  "shutdownTimeout",
  "onDrop",
  "logger",
  "clock",
] as const;

/** {@linkcode ServerOptions}, checked. */
export interface ServerSettings extends Pick<ServerOptions, "guard" | "onDrop"> {
  port: number;
  hostname: string;
  tls?: { cert: string; key: string; handshakeMs: number };
  proxies?: { trusted: CidrSet; headerMs: number };
  maxConnections: number;
  shutdownMs: number;
  logger: Logger;
  clock: Clock;
}

/** Checks the shared options and fills in their defaults. */
export function serverSettings(options: ServerOptions): ServerSettings {
  const { tls, guard, proxyProtocol, onDrop, clock = systemClock } = options;
  if (guard !== undefined) checkFunction("guard.check", guard?.check);
  if (onDrop !== undefined) checkFunction("onDrop", onDrop);
  return {
    port: checkInteger("port", options.port ?? 0, { min: 0, max: 65_535 }),
    hostname: checkText("hostname", options.hostname ?? "127.0.0.1"),
    tls: tls === undefined ? tls : tlsSettings(tls),
    guard,
    proxies: proxyProtocol === undefined ? proxyProtocol : proxySettings(proxyProtocol),
    maxConnections: checkInteger("maxConnections", options.maxConnections ?? 10_000, { min: 1 }),
    shutdownMs: parseDuration(options.shutdownTimeout ?? "10s", "shutdownTimeout"),
    onDrop,
    logger: safeLogger(
      options.logger ?? jsonLogger({ clock, write: (line) => console.error(line) }),
    ),
    clock,
  };
}

function tlsSettings(options: TlsOptions): ServerSettings["tls"] {
  checkOptions("tls", options, ["cert", "key", "handshakeTimeout"]);
  const { cert, key, handshakeTimeout = "10s" } = options;
  for (const [name, text] of Object.entries({ cert, key })) {
    // The value stays out of the message, as it may be the key.
    if (typeof text !== "string" || !text.includes("-----BEGIN ")) {
      throw new TypeError(`tls.${name} must be PEM text: the contents of the file, not its path`);
    }
  }
  return {
    cert: fromFirstBlock(cert),
    key: fromFirstBlock(key),
    handshakeMs: parsePositiveDuration(handshakeTimeout, "tls.handshakeTimeout"),
  };
}

/** Leaves out a byte-order mark, and the notes that some tools write above the PEM. */
function fromFirstBlock(pem: string): string {
  return pem.slice(pem.indexOf("-----BEGIN "));
}

function proxySettings(options: ProxyProtocolOptions): ServerSettings["proxies"] {
  const { trusted, timeout = "5s" } = checkOptions("proxyProtocol", options, [
    "trusted",
    "timeout",
  ]);
  if (!Array.isArray(trusted) || trusted.length === 0) {
    throw new TypeError("proxyProtocol.trusted must list at least one address or prefix");
  }
  return {
    trusted: new CidrSet(trusted),
    headerMs: parsePositiveDuration(timeout, "proxyProtocol.timeout"),
  };
}
