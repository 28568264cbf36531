// Neither Deno's server nor Bun's can be handed a socket. So the guarded listener takes each
// connection, and copies its bytes to and from the native server on a loopback port.
import { type AddressInfo, connect, type Socket } from "node:net";
import { MovableTimer } from "./deadline.ts";
import type { HttpSettings } from "./http-options.ts";
import { closeGently, type Peer } from "./listener.ts";
import type { ProxyEndpoint } from "./proxy-header.ts";

/** Where the native server listens. */
export const LOOPBACK = "127.0.0.1";

/** One client's connection, and the time limits on it that the native servers lack. */
export class Relay {
  readonly peer: Peer;
  readonly #settings: HttpSettings;
  readonly #deadline: MovableTimer;
  #handling = 0;
  #awaitingHead = true;
  #upgraded = false;

  constructor(client: Socket, upstream: Socket, peer: Peer, settings: HttpSettings) {
    this.peer = peer;
    this.#settings = settings;
    this.#deadline = new MovableTimer(settings.clock, () => client.destroy());
    this.#deadline.set(settings.readMs);

    client.on("data", (chunk) => {
      this.#clientSent();
      if (upstream.writable && !upstream.write(chunk)) client.pause();
    });
    upstream.on("data", (chunk) => {
      this.#serverSent();
      if (client.writable && !client.write(chunk)) upstream.pause();
    });
    client.on("drain", () => upstream.resume()).on("end", () => upstream.end());
    upstream.on("drain", () => client.resume()).on("end", () => closeGently(client, settings));
    upstream.on("close", () => closeGently(client, settings));
    client.on("close", () => {
      this.#deadline.cancel();
      upstream.destroy();
    }).resume();
  }

  /** A handler has a request, and its own time limit applies. */
  begin(): void {
    this.#handling++;
    this.#deadline.lift();
  }

  /** A handler has answered. */
  end(response: Response): void {
    this.#handling--;
    this.#upgraded ||= response.status === 101;
    this.#serverSent();
  }

  #serverSent(): void {
    this.#awaitingHead = false;
    if (this.#handling === 0) this.#deadline.set(this.#settings.writeMs);
  }

  #clientSent(): void {
    if (this.#upgraded) return this.#serverSent();
    // Only a request's first bytes start the clock, so that sending it slowly wins no time.
    if (this.#handling > 0 || this.#awaitingHead) return;
    this.#awaitingHead = true;
    this.#deadline.set(this.#settings.readMs);
  }
}

/** The open relays, by the port that the native server sees each of them come from. */
export class Relays {
  readonly #byPort = new Map<number, Relay>();
  readonly #settings: HttpSettings;

  constructor(settings: HttpSettings) {
    this.#settings = settings;
  }

  /** Joins a client to the native server. */
  open(client: Socket, peer: Peer, nativePort: number): void {
    const upstream = connect({ host: LOOPBACK, port: nativePort, allowHalfOpen: true });
    const failed = (error: unknown): void => {
      this.#settings.logger.error("relay failed", { error });
      client.destroy();
    };
    client.pause();
    upstream.once("error", failed).once("connect", () => {
      upstream.setNoDelay(true).off("error", failed).on("error", () => {});
      if (client.destroyed) return void upstream.destroy();
      const { port } = upstream.address() as AddressInfo;
      const relay = new Relay(client, upstream, peer, this.#settings);
      this.#byPort.set(port, relay);
      upstream.once("close", () => this.#byPort.get(port) === relay && this.#byPort.delete(port));
      if (client.readableEnded) upstream.end();
    });
  }

  /** The relay that a request came through. Another program on this machine has none. */
  find(from: ProxyEndpoint | undefined): Relay | undefined {
    return from?.address === LOOPBACK ? this.#byPort.get(from.port) : undefined;
  }
}
