import { type Clock, systemClock } from "../../core/mod.ts";
import { checkOptions, concatBytes } from "../../internal/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import {
  bareReply,
  bodyTooLarge,
  headerOf,
  MAX_BODY_BYTES,
  type Transport,
  type TransportMeter,
  type TransportReply,
  type TransportRequest,
} from "./transport.ts";

/** Options for `fetchScenario` and {@linkcode fetchTransport}. */
export interface FetchScenarioOptions {
  /** Sends the requests: a hono app's `request`, for one. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
  /** The source of time. */
  clock?: Clock;
}

const HOST_DROPPED = "This runtime's fetch does not send the Host header that was given. " +
  "Use the socket transport.";

async function read(
  response: Response,
  keep: TransportRequest["keep"],
  meter: TransportMeter | undefined,
): Promise<TransportReply> {
  const { status } = response;
  const reader = response.bodyUsed ? undefined : response.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk; (chunk = await reader?.read()) && !chunk.done;) {
    meter?.received(chunk.value.length);
    if (keep !== "body") continue;
    chunks.push(chunk.value);
    if ((size += chunk.value.length) <= MAX_BODY_BYTES) continue;
    await reader!.cancel();
    throw bodyTooLarge();
  }
  if (keep === "status") return bareReply(status);
  return { status, headers: [...response.headers], body: concatBytes(chunks) };
}

/** Sends requests with `fetch`, on any runtime. */
export function fetchTransport(options: FetchScenarioOptions = {}): Transport {
  checkOptions("fetchScenario", options, ["fetch", "clock"]);
  const { fetch: send = fetch, clock = systemClock } = options;
  const dropsHost = options.fetch === undefined && !("Bun" in globalThis);
  return {
    kind: "fetch",
    caveat: ({ headers }) => dropsHost && headerOf(headers, "host") ? HOST_DROPPED : undefined,
    prepare({ method, origin, path, headers: list, body, timeoutMs, keep }) {
      if (/^TRAC[EK]$/.test(method)) {
        throw new TypeError(`fetch cannot send ${method}; use the socket transport`);
      }
      const [url, headers] = [origin + path, new Headers(list as [string, string][])];
      const limit = timeout(timeoutMs, { clock });
      return (signal, meter) =>
        limit.run(async ({ signal }) => {
          const sentMs = clock.monotonic();
          meter?.sent(body?.length ?? 0, false);
          const response = await send(url, { method, headers, body, signal, redirect: "manual" });
          meter?.answered(clock.monotonic() - sentMs);
          return await read(response, keep, meter);
        }, { signal });
    },
  };
}
