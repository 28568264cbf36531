import { type Clock, formatDuration, TimeoutError, type Timer } from "../../core/mod.ts";
import { Connection, type Owner } from "./connection.ts";
import { ReplyParser } from "./parser.ts";
import type { Endpoint } from "./wire.ts";

export interface PoolOptions {
  endpoint: Endpoint;
  request: Uint8Array;
  isHead: boolean;
  keepAlive: boolean;
  timeoutMs: number;
  maxHeaderBytes: number;
  clock: Clock;
}

/**
 * Many servers close a connection after 5 idle seconds, and a request that crosses the close would
 * fail. Sending it again would hide real failures, so old connections are not used.
 */
const IDLE_MS = 4000;
/** Each sweep looks at every connection, so timeouts that fall close together share one. */
const SWEEP_MS = 5;

/** Keep-alive connections to one endpoint: as many as there are requests in flight. */
export class Pool implements Owner {
  readonly #options: PoolOptions;
  readonly #all = new Set<Connection>();
  /** A stack, so that a few connections stay warm. Those that close are left in, and skipped. */
  readonly #idle: Connection[] = [];
  readonly #watched = new WeakSet<AbortSignal>();
  #lastSignal: AbortSignal | undefined;
  #sweeper: Timer | undefined;

  constructor(options: PoolOptions) {
    this.#options = options;
  }

  send(signal: AbortSignal): Promise<number> {
    if (signal.aborted) return Promise.reject(signal.reason);
    if (signal !== this.#lastSignal) this.#watch(signal);
    const { request, timeoutMs, clock } = this.#options;
    const nowMs = clock.monotonic();
    // One timer serves every request: a timer of its own would cost each as much as its parsing.
    this.#sweeper ??= clock.after(timeoutMs, this.#sweep, { background: true });
    try {
      return this.#take(nowMs).send(request, signal, nowMs);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  release(connection: Connection): void {
    if (this.#options.keepAlive) this.#idle.push(connection);
    else connection.close();
  }

  forget(connection: Connection): void {
    this.#all.delete(connection);
  }

  stop(): void {
    this.#sweeper?.cancel();
    this.#sweeper = undefined;
    this.#idle.length = 0;
    const reason = new DOMException("The transport was stopped", "AbortError");
    for (const connection of this.#all) connection.close(reason);
  }

  #take(nowMs: number): Connection {
    for (let idle = this.#idle.pop(); idle !== undefined; idle = this.#idle.pop()) {
      if (!idle.closed && nowMs - idle.sentAtMs < IDLE_MS) return idle;
      idle.close();
    }
    const { endpoint, isHead, maxHeaderBytes } = this.#options;
    const connection = new Connection(endpoint, new ReplyParser(isHead, maxHeaderBytes), this);
    this.#all.add(connection);
    return connection;
  }

  /** A run has one signal for all its requests, so it gets one listener. */
  #watch(signal: AbortSignal): void {
    this.#lastSignal = signal;
    if (this.#watched.has(signal)) return;
    this.#watched.add(signal);
    signal.addEventListener("abort", () => {
      for (const connection of this.#all) {
        if (connection.signal === signal) connection.close(signal.reason);
      }
    }, { once: true });
  }

  readonly #sweep = (): void => {
    const { timeoutMs, clock } = this.#options;
    const nowMs = clock.monotonic();
    let nextMs = Infinity;
    for (const connection of this.#all) {
      if (connection.signal === undefined) continue;
      const leftMs = connection.sentAtMs + timeoutMs - nowMs;
      if (leftMs > 0) nextMs = Math.min(nextMs, leftMs);
      else connection.close(new TimeoutError(`Timed out after ${formatDuration(timeoutMs)}`));
    }
    this.#sweeper = nextMs === Infinity
      ? undefined
      : clock.after(Math.max(nextMs, SWEEP_MS), this.#sweep, { background: true });
  };
}
