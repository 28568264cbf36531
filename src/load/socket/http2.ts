import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from "node:http2";
import { isIP } from "node:net";
import { type Clock, KeelsonError } from "../../core/mod.ts";
import {
  isIdempotent,
  type TransportMeter,
  type TransportReply,
  type TransportRequest,
  type TransportSend,
} from "../http/transport.ts";
import { Collector } from "./collector.ts";
import { type Endpoint, explainSocketError } from "./dial.ts";
import { fieldsOf } from "./pool.ts";
import { Watchdog, type Watched } from "./watchdog.ts";

interface Session {
  client: ClientHttp2Session;
  active: number;
  /** Past this many streams the runtime would queue them, and the wait would look like latency. */
  room: number;
  hasSettings: boolean;
  hasAnswered: boolean;
  /** The last stream that a server which is going away will deal with. */
  lastStreamId: number;
  error?: unknown;
}

/** The least that RFC 9113 advises servers to allow. It holds until the server has said. */
const USUAL_STREAMS = 100;
const MAX_ATTEMPTS = 3;

/** One request, over however many streams it takes. */
class Exchange implements Watched {
  readonly result = Promise.withResolvers<TransportReply>();
  stream: ClientHttp2Stream | undefined;
  attempts = 0;
  over = false;

  constructor(
    readonly message: TransportRequest,
    readonly fields: Record<string, string>,
    readonly signal: AbortSignal,
    readonly meter: TransportMeter | undefined,
    readonly sentAtMs: number,
  ) {}

  close(reason: unknown): void {
    if (this.over) return;
    this.over = true;
    this.result.reject(reason);
    this.stream?.close(constants.NGHTTP2_CANCEL);
  }
}

/** HTTP/2 connections to one endpoint, through the runtime's own client: as few as will do. */
export class Http2Pool {
  readonly #endpoint: Endpoint;
  readonly #clock: Clock;
  readonly #watchdog: Watchdog;
  readonly #sessions = new Set<Session>();

  constructor(endpoint: Endpoint, clock: Clock) {
    this.#endpoint = endpoint;
    this.#clock = clock;
    this.#watchdog = new Watchdog(clock);
  }

  prepare(request: TransportRequest): TransportSend {
    const { host, connection, "keep-alive": keepAlive, ...rest } = Object.fromEntries(
      fieldsOf(request),
    );
    if (connection !== undefined || keepAlive !== undefined) {
      throw new TypeError("HTTP/2 has no Connection or Keep-Alive header");
    }
    const fields = {
      ":method": request.method,
      ":path": request.path,
      ":authority": host,
      ...rest,
    };
    return (signal, meter) => {
      if (signal.aborted) return Promise.reject(signal.reason);
      const exchange = new Exchange(request, fields, signal, meter, this.#clock.monotonic());
      this.#watchdog.expect(signal, exchange.sentAtMs, request.timeoutMs);
      this.#watchdog.all.add(exchange);
      this.#attempt(exchange);
      return exchange.result.promise.finally(() => this.#watchdog.all.delete(exchange));
    };
  }

  stop(): void {
    this.#watchdog.stop();
    for (const { client, active } of this.#sessions) active > 0 ? client.destroy() : client.close();
  }

  #take(meter: TransportMeter | undefined): Session {
    for (const session of this.#sessions) {
      const { client, active, room, lastStreamId } = session;
      const isOpen = lastStreamId === Infinity && !client.closed && !client.destroyed;
      if (isOpen && active < room) return session;
    }
    const { host, port, tls } = this.#endpoint;
    const openedAtMs = this.#clock.monotonic();
    const authority = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
    const client = connect(`${tls ? "https" : "http"}://${authority}`, { ...tls });
    const session: Session = {
      client,
      active: 0,
      room: USUAL_STREAMS,
      hasSettings: false,
      hasAnswered: false,
      lastStreamId: Infinity,
    };
    this.#sessions.add(session);
    client
      .on("connect", () => meter?.connected(this.#clock.monotonic() - openedAtMs))
      .on("remoteSettings", ({ maxConcurrentStreams }) => {
        session.hasSettings = true;
        session.room = maxConcurrentStreams || USUAL_STREAMS;
      })
      .on("goaway", (_, lastStreamId) => session.lastStreamId = lastStreamId)
      .on("error", (error) => session.error = error)
      .on("close", () => this.#sessions.delete(session));
    return session;
  }

  #attempt(exchange: Exchange): void {
    const { message: { body }, fields, meter } = exchange;
    try {
      const session = this.#take(meter);
      const stream = session.client.request(fields, { endStream: !body?.length });
      exchange.stream = stream;
      meter?.sent(body?.length ?? 0, exchange.attempts++ > 0);
      this.#follow(exchange, session, stream);
      if (body?.length) stream.end(body);
    } catch (error) {
      exchange.close(explainSocketError(error));
    }
  }

  #follow(exchange: Exchange, session: Session, stream: ClientHttp2Stream): void {
    const { message: { keep, method }, meter, sentAtMs } = exchange;
    const collector = new Collector(keep === "body");
    const reused = session.hasAnswered;
    let [status, missing, id] = [0, 0, stream.id];
    let failure: unknown;
    const guard = (work: () => void): void => {
      try {
        if (!exchange.over) work();
      } catch (error) {
        exchange.close(error);
      }
    };
    session.active++;
    stream.on("ready", () => id = stream.id).on("error", (error) => failure = error);
    stream.on("response", (headers) => {
      status = Number(headers[":status"]);
      // Added, because on Deno some of the body can be heard of before the headers.
      missing += method === "HEAD" || status === 304 ? 0 : Number(headers["content-length"] ?? 0);
      session.hasAnswered = true;
      meter?.answered(this.#clock.monotonic() - sentAtMs);
      for (const [name, values] of keep === "status" ? [] : Object.entries(headers)) {
        if (name.startsWith(":")) continue;
        for (const value of [values].flat()) collector.headers.push([name, `${value}`]);
      }
    });
    stream.on("data", (bytes: Uint8Array) => {
      meter?.received(bytes.length);
      missing -= bytes.length;
      guard(() => collector.add(bytes, 0, bytes.length));
    });
    stream.on("end", () => {
      // After an early reply, such as a 413, Deno waits for ever to send the rest of the body.
      if (status > 0 && missing <= 0 && !stream.writableFinished) stream.destroy();
    });
    stream.on("close", () => {
      session.active--;
      guard(() => {
        if (status > 0 && missing <= 0 && !stream.rstCode && !failure) {
          return exchange.result.resolve(collector.reply(status));
        }
        // Either way the server has said that it did nothing, so any method can be sent again.
        const refused = stream.rstCode === constants.NGHTTP2_REFUSED_STREAM ||
          (id ?? 0) > session.lastStreamId;
        const crossedClose = reused && session.client.destroyed && isIdempotent(method);
        if (status === 0 && (refused || crossedClose) && exchange.attempts < MAX_ATTEMPTS) {
          return this.#attempt(exchange);
        }
        throw explainFailure(session, failure, status);
      });
    });
  }
}

function explainFailure(session: Session, failure: unknown, status: number): unknown {
  const error = session.error ?? (failure as Error | undefined)?.cause ?? failure;
  const code = `${(error as { code?: unknown } | undefined)?.code}`;
  if (error && !code.startsWith("ERR_HTTP2")) return explainSocketError(error);
  const when = status > 0
    ? "in the middle of its reply"
    : `without a reply${session.hasSettings ? "" : "; it may not speak HTTP/2"}`;
  return new KeelsonError("CONNECTION_CLOSED", `The server closed the stream ${when}`);
}
