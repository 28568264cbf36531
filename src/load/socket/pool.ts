import { Buffer } from "node:buffer";
import type { Clock } from "../../core/mod.ts";
import {
  headerOf,
  isIdempotent,
  type TransportRequest,
  type TransportSend,
} from "../http/transport.ts";
import { Connection, type Message, type Owner } from "./connection.ts";
import type { Endpoint } from "./dial.ts";
import { Watchdog } from "./watchdog.ts";

/** The headers of a request, with those that are added to it. */
export function fieldsOf({ origin, headers, body }: TransportRequest): Map<string, string> {
  const host = origin.slice(origin.indexOf("//") + 2);
  const fields = new Map<string, string>([["host", host], ["user-agent", "keelson"], ...headers]);
  return body === undefined ? fields : fields.set("content-length", String(body.length));
}

function encode(request: TransportRequest): Message {
  const { method, path, headers, body, keep, timeoutMs } = request;
  let lines = `${method} ${path} HTTP/1.1\r\n`;
  for (const [name, value] of fieldsOf(request)) lines += `${name}: ${value}\r\n`;
  const head = Buffer.from(`${lines}\r\n`, "latin1");
  return {
    bytes: body === undefined ? head : Buffer.concat([head, body]),
    isHead: method === "HEAD",
    keepAlive: !/\bclose\b/i.test(headerOf(headers, "connection") ?? ""),
    idempotent: isIdempotent(method),
    keep,
    timeoutMs,
  };
}

/** Keep-alive HTTP/1.1 connections to one endpoint: as many as there are requests in flight. */
export class Http1Pool implements Owner {
  readonly clock: Clock;
  readonly #endpoint: Endpoint;
  readonly #maxHeaderBytes: number;
  readonly #watchdog: Watchdog;
  /** A stack, so that a few connections stay warm. Those that close are left in, and skipped. */
  readonly #idle: Connection[] = [];

  constructor(endpoint: Endpoint, maxHeaderBytes: number, clock: Clock) {
    this.clock = clock;
    this.#endpoint = endpoint;
    this.#maxHeaderBytes = maxHeaderBytes;
    this.#watchdog = new Watchdog(clock);
  }

  prepare(request: TransportRequest): TransportSend {
    const message = encode(request);
    return (signal, meter) => {
      if (signal.aborted) return Promise.reject(signal.reason);
      const nowMs = this.clock.monotonic();
      this.#watchdog.expect(signal, nowMs, message.timeoutMs);
      try {
        return this.#take(nowMs).send(message, signal, meter, nowMs, false);
      } catch (error) {
        return Promise.reject(error);
      }
    };
  }

  open(): Connection {
    const connection = new Connection(this.#endpoint, this.#maxHeaderBytes, this);
    this.#watchdog.all.add(connection);
    return connection;
  }

  release(connection: Connection): void {
    this.#idle.push(connection);
  }

  forget(connection: Connection): void {
    this.#watchdog.all.delete(connection);
  }

  stop(): void {
    this.#idle.length = 0;
    this.#watchdog.stop();
  }

  #take(nowMs: number): Connection {
    for (let idle = this.#idle.pop(); idle !== undefined; idle = this.#idle.pop()) {
      if (idle.isFresh(nowMs)) return idle;
      idle.close();
    }
    return this.open();
  }
}
