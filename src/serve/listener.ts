import { createPrivateKey } from "node:crypto";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createSecureContext, type SecureContext } from "node:tls";
import { IpAddress } from "../cidr/mod.ts";
import { callHook } from "../internal/mod.ts";
import { Pending } from "./deadline.ts";
import { beforeDeadline, readProxyHeader, secure, sendsAnything } from "./handshakes.ts";
import type { DropEvent, ServerSettings } from "./options.ts";
import type { ProxyEndpoint, ProxyHeader } from "./proxy-header.ts";

/** Who is at the other end of a connection. */
export interface Peer extends ProxyEndpoint {
  readonly proxy?: ProxyHeader;
}

const WARNING_INTERVAL_MS = 60_000;
/** How long a peer has to close its half, once ours is sent and closed. */
const LINGER_MS = 1000;

/** The one spelling of an address that a runtime gave. */
export function canonical(address: string | undefined): string {
  return address?.includes(":") ? IpAddress.parse(address)?.toString() ?? address : address ?? "";
}

/**
 * Accepts connections, and hands on those that pass the guard, the limit, the PROXY header and
 * the TLS handshake. Each goes through these by itself, so a slow one holds up no other.
 */
export class GuardedListener {
  readonly #settings: ServerSettings;
  readonly #details: { transport: string };
  readonly #onAdmitted: (socket: Socket, peer: Peer) => void;
  readonly #server = createServer({ allowHalfOpen: true, noDelay: true });
  readonly #secureContext: SecureContext | undefined;
  readonly #sockets = new Set<Socket>();
  readonly #arriving = new Set<Socket>();
  readonly #open = new Pending();
  readonly #warnedAtMs = new Map<string, number>();
  #closed = false;

  constructor(
    settings: ServerSettings,
    transport: string,
    onAdmitted: (socket: Socket, peer: Peer) => void,
  ) {
    const { tls } = settings;
    this.#settings = settings;
    this.#details = { transport };
    this.#onAdmitted = onAdmitted;
    // Deno would otherwise find a bad key only at the first handshake.
    if (tls) createPrivateKey(tls.key);
    this.#secureContext = tls && createSecureContext({ cert: tls.cert, key: tls.key });
    this.#server.on("connection", (socket) => {
      this.#admit(socket).catch((error) => {
        socket.destroy();
        settings.logger.error("connection failed", { error });
      });
    });
  }

  /** Starts listening, and gives the port. */
  async listen(): Promise<number> {
    const { port, hostname: host, logger } = this.#settings;
    await new Promise<void>((resolve, reject) => {
      this.#server.once("error", reject).listen({ port, host }, resolve);
    });
    this.#server.on("error", (error) => logger.error("listener failed", { error }));
    return (this.#server.address() as AddressInfo).port;
  }

  /** Accepts no more, and resolves once the connections that were handed on have closed. */
  close(): Promise<void> {
    this.#closed = true;
    this.#server.close();
    for (const socket of this.#arriving) socket.destroy();
    return this.#open.none();
  }

  /** Cuts every connection. */
  destroy(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  async #admit(socket: Socket): Promise<void> {
    const { proxies, maxConnections } = this.#settings;
    // A peer can reset at any moment. Whoever is reading learns of it from "close".
    socket.on("error", () => {});
    let peer: Peer | undefined = {
      address: canonical(socket.remoteAddress),
      port: socket.remotePort ?? 0,
    };
    if (peer.address === "" || this.#closed) return void socket.destroy();
    const proxied = proxies?.trusted.has(peer.address);
    if (!proxied && this.#isBlocked(peer)) return this.#drop(socket, peer, "blocked");
    if (this.#sockets.size >= maxConnections) {
      return this.#drop(socket, peer, "too_many_connections");
    }

    this.#track(socket);
    if (proxied) peer = await this.#clientOf(socket, peer);
    if (peer === undefined) return;
    if (peer.proxy?.source && this.#isBlocked(peer)) return this.#drop(socket, peer, "blocked");
    const ready = this.#secureContext ? await this.#secure(socket, peer) : socket;
    if (ready === undefined || !this.#arriving.delete(socket) || this.#closed) return;
    this.#onAdmitted(ready, peer);
  }

  #track(socket: Socket): void {
    this.#sockets.add(socket);
    this.#arriving.add(socket);
    this.#open.begin();
    socket.once("close", () => {
      this.#sockets.delete(socket);
      this.#arriving.delete(socket);
      this.#open.end();
    });
  }

  #isBlocked({ address }: Peer): boolean {
    return this.#settings.guard?.check(address, this.#details).blocked ?? false;
  }

  async #clientOf(socket: Socket, proxy: Peer): Promise<Peer | undefined> {
    const { clock, proxies } = this.#settings;
    try {
      const read = (): Promise<ProxyHeader | undefined> => readProxyHeader(socket);
      const header = await beforeDeadline(socket, clock, proxies!.headerMs, read);
      if (header) return { ...header.source ?? proxy, proxy: header };
      socket.destroy();
    } catch (error) {
      this.#drop(socket, proxy, "proxy_header", error);
    }
  }

  async #secure(socket: Socket, peer: Peer): Promise<Socket | undefined> {
    const { clock, tls, guard } = this.#settings;
    try {
      // Port checks and browsers' spare connections send nothing, and that is no failure.
      const secured = await beforeDeadline(
        socket,
        clock,
        tls!.handshakeMs,
        async () => await sendsAnything(socket) ? secure(socket, this.#secureContext!) : undefined,
      );
      if (secured) return secured;
      socket.destroy();
    } catch (error) {
      // A health check has the proxy's own address, which must never be banned.
      const isClient = peer.proxy === undefined || peer.proxy.source !== undefined;
      if (isClient && !this.#closed) guard?.recordFailure(peer.address, this.#details);
      this.#drop(socket, peer, "tls_handshake", error);
    }
  }

  #drop(socket: Socket, peer: Peer, reason: DropEvent["reason"], error?: unknown): void {
    const { onDrop, logger, clock } = this.#settings;
    socket.destroy();
    if (this.#closed) return;
    const event: DropEvent = { remoteAddress: peer.address, reason, error };
    callHook("onDrop", onDrop, event, logger);

    // These two are the operator's to mend. The guard logs the others.
    if (reason !== "too_many_connections" && reason !== "proxy_header") return;
    const nowMs = clock.monotonic();
    if (nowMs - (this.#warnedAtMs.get(reason) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    this.#warnedAtMs.set(reason, nowMs);
    logger.warn("connection dropped", { ...event });
  }
}

/** Sends what is waiting and then closes, without the reset that unread input would cause. */
export function closeGently(socket: Socket, { clock }: ServerSettings): void {
  if (socket.destroyed || socket.writableEnded) return;
  socket.resume().end(() => {
    if (socket.destroyed) return;
    const timer = clock.after(LINGER_MS, () => socket.destroy(), { background: true });
    socket.once("close", () => timer.cancel());
  });
}
