import type { Socket } from "node:net";
import { KeelsonError, TimeoutError } from "../core/mod.ts";
import { MovableTimer } from "./deadline.ts";
import { bytesOf, Inbox } from "./framing.ts";
import { closeGently, type Peer } from "./listener.ts";
import type { ProxyHeader } from "./proxy-header.ts";
import type { TcpConnection, TcpSettings } from "./tcp-options.ts";

type Message = Uint8Array<ArrayBuffer>;

/** With this much unread and nobody asking for more, the socket is left to fill. */
const READ_AHEAD_BYTES = 65_536;

function closedError(cause?: unknown): KeelsonError {
  return new KeelsonError("CONNECTION_CLOSED", "The connection is closed", { cause });
}

/** A socket as messages, from the start of its handler until both are done. */
export class Connection implements TcpConnection {
  readonly remoteAddress: string;
  readonly remotePort: number;
  readonly proxy: ProxyHeader | undefined;
  readonly #socket: Socket;
  readonly #settings: TcpSettings;
  readonly #inbox: Inbox;
  readonly #abort = new AbortController();
  readonly #readDeadline: MovableTimer;
  readonly #writeDeadline: MovableTimer;
  readonly #reads: PromiseWithResolvers<Message | undefined>[] = [];
  readonly #writes = new Set<PromiseWithResolvers<void>>();
  #unsentBytes = 0;
  /** Why no more bytes will come: the client finished, or our side stopped listening. */
  #ending: "client" | "server" | undefined;
  #fault: Error | undefined;
  #handled = false;

  constructor(socket: Socket, peer: Peer, settings: TcpSettings) {
    const { clock, readMs, writeMs } = settings;
    this.remoteAddress = peer.address;
    this.remotePort = peer.port;
    this.proxy = peer.proxy;
    this.#socket = socket;
    this.#settings = settings;
    this.#inbox = new Inbox(settings.codec);
    this.#readDeadline = new MovableTimer(clock, () => {
      this.#fault ??= new TimeoutError(`No message came within ${readMs} ms`);
      this.close();
    });
    this.#writeDeadline = new MovableTimer(
      clock,
      () => this.#cut(new TimeoutError(`The client took no write within ${writeMs} ms`)),
    );
    if (socket.readableEnded) this.#ending = "client";
    socket.on("data", (chunk: Uint8Array) => this.#receive(chunk));
    socket.on("end", () => this.#endInput("client"));
    socket.on("error", (error) => this.#cut(closedError(error)));
    socket.on("close", () => this.#cut()).resume();
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  read(): Promise<Message | undefined> {
    const read = Promise.withResolvers<Message | undefined>();
    if (this.#reads.push(read) === 1) this.#deliver(true);
    return read.promise;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Message> {
    for (let message = await this.read(); message; message = await this.read()) yield message;
  }

  send(message: string | Uint8Array): Promise<void> {
    return this.write(this.#settings.codec.frame(bytesOf("message", message)));
  }

  write(data: string | Uint8Array): Promise<void> {
    const bytes = bytesOf("data", data);
    const { maxUnsentBytes, writeMs } = this.#settings;
    const write = Promise.withResolvers<void>();
    // A write that nobody awaits must not end the process when its client has left.
    write.promise.catch(() => {});
    if (this.#writes.size > 0 && this.#unsentBytes + bytes.length > maxUnsentBytes) {
      const message = `More than ${maxUnsentBytes} bytes wait for a client that is not reading`;
      this.#cut(new KeelsonError("TOO_MUCH_UNSENT", message));
    }
    if (!this.#socket.writable || this.#socket.destroyed) {
      write.reject(this.#fault ?? closedError());
      return write.promise;
    }

    const queued = this.#writes.size === 0 ? 0 : bytes.length;
    if (this.#writes.add(write).size === 1) this.#writeDeadline.set(writeMs);
    this.#unsentBytes += queued;
    this.#socket.write(bytes, (error) => {
      if (error) return this.#cut(closedError(error));
      if (!this.#writes.delete(write)) return;
      this.#unsentBytes -= queued;
      if (this.#writes.size > 0) this.#writeDeadline.set(writeMs);
      else this.#writeDeadline.lift();
      if (this.#reads.length === 0) this.#deliver();
      write.resolve();
    });
    return write.promise;
  }

  close(): void {
    closeGently(this.#socket, this.#settings);
    this.stopReading();
  }

  /** Lets the handler finish the messages that have come, and gives it no more. */
  stopReading(): void {
    this.#endInput("server");
    this.#abort.abort(this.#fault ?? closedError());
  }

  /** Runs the handler. It never rejects. */
  async serve(): Promise<void> {
    const { onConnection, logger } = this.#settings;
    try {
      await onConnection(this);
    } catch (error) {
      const ours = error === this.#fault || error === this.signal.reason ||
        (error instanceof KeelsonError && error.code === "CONNECTION_CLOSED");
      // A client that is slow, wrong or gone is no fault of the server's.
      const level = ours ? "warn" : "error";
      logger[level]("connection failed", { remoteAddress: this.remoteAddress, error });
      this.close();
    }
    this.#handled = true;
    if (this.#reads.length === 0) this.#deliver();
  }

  #receive(chunk: Uint8Array): void {
    if (this.#ending) return;
    this.#inbox.add(chunk);
    if (this.#reads.length > 0) this.#deliver(false);
    else if (this.#inbox.size >= READ_AHEAD_BYTES) this.#socket.pause();
  }

  #endInput(by: "client" | "server"): void {
    this.#ending ??= by;
    this.#deliver(false);
  }

  /** Answers the reads that can be answered. `fresh` says that a new wait begins. */
  #deliver(fresh = true): void {
    while (this.#reads.length > 0) {
      try {
        const message = this.#next();
        if (message === undefined && !this.#ending) break;
        this.#reads.shift()!.resolve(message);
        fresh = true;
      } catch (error) {
        this.#fault = error as Error;
        for (const read of this.#reads.splice(0)) read.reject(error);
        return this.close();
      }
    }
    const waiting = this.#reads.length > 0;
    if (this.#ending) {
      this.#readDeadline.cancel();
      if (this.#handled) closeGently(this.#socket, this.#settings);
    } else if (!waiting && !this.#handled) this.#readDeadline.lift();
    else if (fresh) this.#readDeadline.set(this.#settings.readMs);
    if (waiting) this.#socket.resume();
  }

  /** Whole messages come first, even after a fault, so that none that arrived is lost. */
  #next(): Message | undefined {
    const message = this.#inbox.take();
    if (message !== undefined) return message;
    if (this.#fault) throw this.#fault;
    if (this.#ending !== "client" || this.#inbox.size === 0) return undefined;
    const text = `The client finished ${this.#inbox.size} bytes into a message`;
    throw new KeelsonError("MESSAGE_TRUNCATED", text);
  }

  #cut(fault?: Error): void {
    this.#fault ??= fault;
    this.#socket.destroy();
    this.#writeDeadline.cancel();
    for (const write of this.#writes) write.reject(this.#fault ?? closedError());
    this.#writes.clear();
    this.stopReading();
  }
}
