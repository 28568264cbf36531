/**
 * The load tester's fast HTTP/1.1 transport: keep-alive connections on sockets, for Deno and Bun.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { type Clock, systemClock } from "../../core/mod.ts";
import { checkInteger, checkOptions, checkText } from "../../internal/mod.ts";
import type { ScenarioContext } from "../engine/scenario.ts";
import { checkTarget, type HttpRequest, type HttpTarget } from "../http/target.ts";
import { Pool } from "./pool.ts";

/** Options for {@linkcode socketScenario}. */
export interface SocketScenarioOptions {
  /** The certificates to trust, in PEM, in place of the system's. */
  ca?: string;
  /** The ceiling on a reply's headers, and on its trailers. Default: 65,536. */
  maxHeaderBytes?: number;
  /** The source of time. */
  clock?: Clock;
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

function encodeRequest({ url, method, headers, body }: HttpRequest): Uint8Array {
  const fields = new Map([["host", url.host], ["user-agent", "keelson"], ...headers]);
  if (body !== undefined) fields.set("content-length", String(body.length));
  const lines = Array.from(fields, ([name, value]) => `${name}: ${value}\r\n`).join("");
  const head = Buffer.from(
    `${method} ${url.pathname}${url.search} HTTP/1.1\r\n${lines}\r\n`,
    "latin1",
  );
  return Buffer.concat(body === undefined ? [head] : [head, body]);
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
  const request = checkTarget(target);
  checkOptions("socketScenario", options, ["ca", "maxHeaderBytes", "clock"]);
  const { ca, maxHeaderBytes = 65_536, clock = systemClock } = options;
  if (ca !== undefined && !checkText("ca", ca).includes("-----BEGIN CERTIFICATE-----")) {
    throw new TypeError("ca must be certificates in PEM");
  }
  const { url, method, headers, timeoutMs } = request;
  const secure = url.protocol === "https:";
  const pool = new Pool({
    endpoint: {
      host: url.hostname.replace(/^\[|\]$/g, ""),
      port: Number(url.port || (secure ? 443 : 80)),
      tls: secure ? { ca } : undefined,
    },
    request: encodeRequest(request),
    isHead: method === "HEAD",
    keepAlive: !/\bclose\b/i.test(headers.get("connection") ?? ""),
    timeoutMs,
    maxHeaderBytes: checkInteger("maxHeaderBytes", maxHeaderBytes, { min: 1 }),
    clock,
  });
  const stop = (): Promise<void> => Promise.resolve(pool.stop());
  return Object.assign(({ signal }: { signal: AbortSignal }) => pool.send(signal), {
    transport: "socket" as const,
    stop,
    [Symbol.asyncDispose]: stop,
  });
}
