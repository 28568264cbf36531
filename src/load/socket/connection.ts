import { KeelsonError } from "../../core/mod.ts";
import type { ReplyParser } from "./parser.ts";
import { type Endpoint, openWire, type Receiver, type Wire } from "./wire.ts";

/** The pool, as a connection sees it. */
export interface Owner {
  /** The connection has had its reply, and can take another request. */
  release(connection: Connection): void;
  forget(connection: Connection): void;
}

/** One socket, which carries one exchange at a time. */
export class Connection implements Receiver {
  /** When the present or last request was sent. */
  sentAtMs = 0;
  /** The signal of the exchange under way; `undefined` when there is none. */
  signal: AbortSignal | undefined;
  closed = false;
  readonly #owner: Owner;
  readonly #parser: ReplyParser;
  readonly #wire: Wire;
  #resolve!: (status: number) => void;
  #reject!: (error: unknown) => void;

  constructor(endpoint: Endpoint, parser: ReplyParser, owner: Owner) {
    this.#owner = owner;
    this.#parser = parser;
    this.#wire = openWire(endpoint, this);
  }

  readonly #capture = (resolve: (status: number) => void, reject: (error: unknown) => void) => {
    this.#resolve = resolve;
    this.#reject = reject;
  };

  send(request: Uint8Array, signal: AbortSignal, nowMs: number): Promise<number> {
    const reply = new Promise(this.#capture);
    this.signal = signal;
    this.sentAtMs = nowMs;
    this.#parser.reset();
    this.#wire.write(request);
    return reply;
  }

  onData(bytes: Uint8Array, length: number): void {
    // Such as the 408 that some servers send before they close an idle connection.
    if (this.signal === undefined) return this.close();
    try {
      if (!this.#parser.push(bytes, length)) return;
    } catch (error) {
      return this.close(error);
    }
    this.#succeed();
    if (this.#parser.reusable) this.#owner.release(this);
    else this.close();
  }

  onEnd(error?: unknown): void {
    if (this.signal === undefined || error) return this.close(error);
    if (this.#parser.endsAtClose) {
      this.#succeed();
      return this.close();
    }
    const when = this.#parser.started ? "in the middle of its reply" : "without a reply";
    this.close(new KeelsonError("CONNECTION_CLOSED", `The server closed the connection ${when}`));
  }

  /** Closes the socket, and fails the exchange under way with `reason`. */
  close(reason?: unknown): void {
    if (this.closed) return;
    this.closed = true;
    if (this.signal !== undefined) this.#reject(reason);
    this.signal = undefined;
    this.#owner.forget(this);
    this.#wire.close();
  }

  #succeed(): void {
    this.signal = undefined;
    this.#resolve(this.#parser.status);
  }
}
