import { type Clock, KeelsonError } from "../../core/mod.ts";
import {
  bareReply,
  type TransportMeter,
  type TransportReply,
  type TransportRequest,
} from "../http/transport.ts";
import { Collector } from "./collector.ts";
import { type Endpoint, explainSocketError } from "./dial.ts";
import { ReplyParser } from "./parser.ts";
import { openWire, type Receiver, type Wire } from "./wire.ts";

/** A request as it goes on the wire. */
export interface Message extends Pick<TransportRequest, "keep" | "timeoutMs"> {
  bytes: Uint8Array;
  isHead: boolean;
  keepAlive: boolean;
  idempotent: boolean;
}

/** The pool, as a connection sees it. */
export interface Owner {
  readonly clock: Clock;
  /** The connection has had its reply, and can take another request. */
  release(connection: Connection): void;
  forget(connection: Connection): void;
  open(): Connection;
}

/** Many servers close a connection after 5 idle seconds without saying so beforehand. */
const IDLE_MS = 4000;
/** The share of an announced idle limit that is used. The rest allows for the way there. */
const IDLE_SHARE = 0.75;
const FIRST_OF_HTTP = "H".charCodeAt(0);
const NOT_HTTP_1 = "Malformed reply: it is not HTTP/1.1; see --http2, or try https://";

/** One socket, which carries one exchange at a time. */
export class Connection implements Receiver {
  /** When the present or last request was sent. */
  sentAtMs = 0;
  /** The signal of the exchange under way; `undefined` when there is none. */
  signal: AbortSignal | undefined;
  message!: Message;
  closed = false;
  readonly #owner: Owner;
  readonly #parser: ReplyParser;
  readonly #wire: Wire;
  readonly #openedAtMs: number;
  #reused = false;
  #answered = false;
  #meter: TransportMeter | undefined;
  #resolve!: (reply: TransportReply | Promise<TransportReply>) => void;
  #reject!: (error: unknown) => void;

  constructor(endpoint: Endpoint, maxHeaderBytes: number, owner: Owner) {
    this.#owner = owner;
    this.#parser = new ReplyParser(maxHeaderBytes);
    this.#openedAtMs = owner.clock.monotonic();
    this.#wire = openWire(endpoint, this);
  }

  /** Whether a request sent now is likely to reach the server before it closes the connection. */
  isFresh(nowMs: number): boolean {
    const limitMs = Math.min(this.#parser.idleLimitMs * IDLE_SHARE, IDLE_MS);
    return !this.closed && nowMs - this.sentAtMs < limitMs;
  }

  readonly #capture = (
    resolve: (reply: TransportReply | Promise<TransportReply>) => void,
    reject: (error: unknown) => void,
  ) => {
    this.#resolve = resolve;
    this.#reject = reject;
  };

  send(
    message: Message,
    signal: AbortSignal,
    meter: TransportMeter | undefined,
    sentAtMs: number,
    again: boolean,
  ): Promise<TransportReply> {
    const reply = new Promise(this.#capture);
    const { keep, bytes } = message;
    this.signal = signal;
    this.message = message;
    this.sentAtMs = sentAtMs;
    this.#meter = meter;
    this.#answered = false;
    this.#parser.reset(
      message.isHead,
      keep === "status" ? undefined : new Collector(keep === "body"),
    );
    meter?.sent(bytes.length, again);
    this.#wire.write(bytes);
    return reply;
  }

  onOpen(): void {
    this.#meter?.connected(this.#owner.clock.monotonic() - this.#openedAtMs);
  }

  onData(bytes: Uint8Array, length: number): void {
    // Such as the 408 that some servers send before they close an idle connection.
    if (this.signal === undefined) return this.close();
    this.#meter?.received(length);
    if (!this.#answered) {
      if (bytes[0] !== FIRST_OF_HTTP) return this.close(new KeelsonError("BAD_REPLY", NOT_HTTP_1));
      this.#answered = true;
      this.#meter?.answered(this.#owner.clock.monotonic() - this.sentAtMs);
    }
    try {
      if (!this.#parser.push(bytes, length)) return;
      this.#succeed();
    } catch (error) {
      return this.close(error);
    }
    if (this.#parser.reusable && this.message.keepAlive) this.#owner.release(this);
    else this.close();
  }

  onEnd(error?: unknown): void {
    if (this.signal === undefined) return this.close();
    try {
      if (this.#reused && !this.#answered && this.message.idempotent) this.#resend(this.signal);
      else if (error) throw explainSocketError(error);
      else if (this.#parser.endsAtClose) this.#succeed();
      else {
        const when = this.#answered ? "in the middle of its reply" : "without a reply";
        throw new KeelsonError("CONNECTION_CLOSED", `The server closed the connection ${when}`);
      }
      this.close();
    } catch (error) {
      this.close(error);
    }
  }

  /** Closes the socket, and fails the exchange under way with `reason`. */
  close(reason?: unknown): void {
    if (this.closed) return;
    this.closed = true;
    const busy = this.signal !== undefined;
    if (busy) this.#reject(reason);
    this.signal = undefined;
    this.#owner.forget(this);
    this.#wire.close(busy);
  }

  /** The request crossed the close of an idle connection. A new one is tried once, on the same clock. */
  #resend(signal: AbortSignal): void {
    this.#resolve(this.#owner.open().send(this.message, signal, this.#meter, this.sentAtMs, true));
    this.signal = undefined;
  }

  #succeed(): void {
    const { status, collector } = this.#parser;
    this.#resolve(collector ? collector.reply(status) : bareReply(status));
    this.signal = undefined;
    this.#reused = true;
  }
}
