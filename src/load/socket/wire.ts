import { connect as connectTcp, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { concatBytes } from "../../internal/mod.ts";
import type { Endpoint } from "./dial.ts";

/** Hears from a {@linkcode Wire}, and never before its constructor has returned. */
export interface Receiver {
  /** The connection is made, and so is any TLS handshake. */
  onOpen(): void;
  /** The bytes are only good until this returns. */
  onData(bytes: Uint8Array, length: number): void;
  /** The connection is over. It may be called more than once. */
  onEnd(error?: unknown): void;
}

/** A connection. It can be written to at once, while it is still being made. */
export interface Wire {
  write(bytes: Uint8Array): void;
  /** Unless it is `abrupt`, the server sees an orderly end and not a reset. */
  close(abrupt: boolean): void;
}

let readBuffer: Uint8Array | undefined;

function nodeWire({ host, port, tls }: Endpoint, receiver: Receiver): Wire {
  let socket: Socket;
  if (tls) {
    socket = connectTls({ host, port, ...tls, ALPNProtocols: ["http/1.1"] });
    socket.on("data", (bytes: Uint8Array) => receiver.onData(bytes, bytes.length));
  } else {
    // Reading into one buffer skips the stream and its allocation, which cost more than the rest.
    const buffer = readBuffer ??= new Uint8Array(65_536);
    const callback = (length: number): boolean => (receiver.onData(buffer, length), true);
    socket = connectTcp({ host, port, onread: { buffer, callback } });
  }
  const onEnd = (): void => receiver.onEnd();
  socket.setNoDelay(true)
    .on(tls ? "secureConnect" : "connect", () => receiver.onOpen())
    .on("end", onEnd)
    .on("close", onEnd)
    .on("error", (error) => receiver.onEnd(error));
  return { write: (bytes) => void socket.write(bytes), close: () => void socket.destroy() };
}

interface BunSocket {
  data: BunWire;
  write(bytes: Uint8Array): number;
  end(): void;
  terminate(): void;
}

interface BunRuntime {
  connect(options: object): Promise<BunSocket>;
}

const bun = (globalThis as { Bun?: BunRuntime }).Bun;

/** Bun's own sockets, which its `node:net` is a layer over. They leave buffering to the caller. */
class BunWire implements Wire {
  static readonly #handlers = {
    open: (socket: BunSocket) => socket.data.#open(socket),
    drain: (socket: BunSocket) => socket.data.#flush(),
    data: (socket: BunSocket, bytes: Uint8Array) =>
      socket.data.#receiver.onData(bytes, bytes.length),
    end: (socket: BunSocket) => socket.data.#receiver.onEnd(),
    close: (socket: BunSocket, error?: Error) => socket.data.#receiver.onEnd(error),
    error: (socket: BunSocket, error: Error) => socket.data.#receiver.onEnd(error),
  };
  readonly #receiver: Receiver;
  #socket: BunSocket | undefined;
  #unsent: Uint8Array | undefined;
  #closed = false;

  constructor({ host, port }: Endpoint, receiver: Receiver) {
    this.#receiver = receiver;
    bun!.connect({ hostname: host, port, data: this, socket: BunWire.#handlers })
      .catch((error) => receiver.onEnd(error));
  }

  write(bytes: Uint8Array): void {
    if (this.#unsent !== undefined) return void (this.#unsent = concatBytes([this.#unsent, bytes]));
    const written = this.#socket?.write(bytes) ?? 0;
    if (written < bytes.length) this.#unsent = bytes.subarray(Math.max(written, 0));
  }

  close(abrupt: boolean): void {
    this.#closed = true;
    if (abrupt || this.#unsent !== undefined) this.#socket?.terminate();
    else this.#socket?.end();
  }

  #open(socket: BunSocket): void {
    this.#socket = socket;
    if (this.#closed) return socket.end();
    this.#receiver.onOpen();
    this.#flush();
  }

  #flush(): void {
    const unsent = this.#unsent;
    this.#unsent = undefined;
    if (unsent !== undefined) this.write(unsent);
  }
}

export function openWire(endpoint: Endpoint, receiver: Receiver): Wire {
  return bun && !endpoint.tls ? new BunWire(endpoint, receiver) : nodeWire(endpoint, receiver);
}
