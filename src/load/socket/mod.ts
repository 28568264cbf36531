/**
 * The load tester's fast transport, for Deno and Bun: HTTP/1.1 on keep-alive sockets, or HTTP/2.
 *
 * @example
 * ```ts ignore
 * import { runPlan } from "@keelson/kit/load";
 * import { socketTransport } from "@keelson/kit/load/socket";
 *
 * await using transport = socketTransport({ http2: true });
 * await runPlan({
 *   phases: [{ type: "constant", duration: "5s", arrivalRate: 100 }],
 *   target: { url: "http://127.0.0.1:8080/" },
 * }, { transport });
 * ```
 *
 * @module
 */
import { type Clock, systemClock } from "../../core/mod.ts";
import { checkBoolean, checkInteger, checkOptions } from "../../internal/mod.ts";
import type { ScenarioContext } from "../engine/scenario.ts";
import { targetScenario } from "../http/scenario.ts";
import type { HttpTarget } from "../http/target.ts";
import type { Transport } from "../http/transport.ts";
import { DIAL_KEYS, dialer, type DialOptions } from "./dial.ts";
import { Http2Pool } from "./http2.ts";
import { Http1Pool } from "./pool.ts";

export type { DialOptions };

/** Options for {@linkcode socketScenario} and {@linkcode socketTransport}. */
export interface SocketScenarioOptions extends DialOptions {
  /** Speaks HTTP/2, through the runtime's `node:http2`, with or without TLS. Default: false. */
  http2?: boolean;
  /** The limit on the headers of an HTTP/1.1 reply, and on its trailers. Default: 65,536. */
  maxHeaderBytes?: number;
  /** The source of time. */
  clock?: Clock;
}

/** A transport that holds connections. End it with `stop()` or `await using`. */
export interface SocketTransport extends Transport, AsyncDisposable {
  /** Closes every connection. Requests in flight fail. */
  stop(): Promise<void>;
}

/** A scenario that holds connections. End it with `stop()` or `await using`. */
export interface SocketScenario extends AsyncDisposable {
  /** Sends the request, reads the reply to its end, and gives its status. */
  (context: Pick<ScenarioContext, "signal">): Promise<number>;
  /** Tells the engine that the limits of `fetch` do not apply. */
  readonly transport: "socket";
  /** Closes every connection. Requests in flight fail. */
  stop(): Promise<void>;
}

/** Keep-alive connections for the `transport` option of a run. It opens none until it is used. */
export function socketTransport(options: SocketScenarioOptions = {}): SocketTransport {
  checkOptions("socketScenario", options, [...DIAL_KEYS, "http2", "maxHeaderBytes", "clock"]);
  const { http2 = false, maxHeaderBytes = 65_536, clock = systemClock } = options;
  checkInteger("maxHeaderBytes", maxHeaderBytes, { min: 1 });
  const endpointOf = dialer(options);
  const pools = new Map<string, Http1Pool | Http2Pool>();
  function poolOf(origin: string): Http1Pool | Http2Pool {
    if (!pools.has(origin)) {
      const endpoint = endpointOf(origin);
      pools.set(
        origin,
        http2 ? new Http2Pool(endpoint, clock) : new Http1Pool(endpoint, maxHeaderBytes, clock),
      );
    }
    return pools.get(origin)!;
  }
  const stop = (): Promise<void> => Promise.resolve(pools.forEach((pool) => pool.stop()));
  return {
    kind: checkBoolean("http2", http2) ? "http2" : "socket",
    prepare: (request) => poolOf(request.origin).prepare(request),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/**
 * A scenario that sends `target` over keep-alive connections. It opens none until it is called.
 *
 * @example
 * ```ts ignore
 * import { runLoad } from "@keelson/kit/load";
 * import { socketScenario } from "@keelson/kit/load/socket";
 *
 * await using scenario = socketScenario({ url: "http://127.0.0.1:8080/" });
 * await runLoad({ phases: [{ type: "constant", duration: "5s", arrivalRate: 100 }], scenario });
 * ```
 */
export function socketScenario(
  target: HttpTarget,
  options: SocketScenarioOptions = {},
): SocketScenario {
  const transport = socketTransport(options);
  return Object.assign(targetScenario(target, transport), {
    transport: "socket" as const,
    stop: transport.stop,
    [Symbol.asyncDispose]: transport.stop,
  });
}
