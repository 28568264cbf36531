import { SERVED } from "../internal/mod.ts";
import { answer } from "./answer.ts";
import {
  type HttpBindings,
  type HttpServerOptions,
  type HttpSettings,
  httpSettings,
} from "./http-options.ts";
import { canonical, GuardedListener, type Peer } from "./listener.ts";
import { listenNatively, refusal } from "./native.ts";
import { LOOPBACK, Relays } from "./relay.ts";
import { type Listening, type Server, serverOf } from "./server.ts";

/**
 * Serves a fetch handler on the runtime's own server, on Deno or Bun.
 *
 * `start()` rejects with the code `LISTEN_FAILED` if it cannot have the port.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { httpServer } from "@keelson/kit/serve";
 *
 * const app = new Hono().get("/", (context) => context.text("hello"));
 * await using server = httpServer({ fetch: app.fetch });
 * await server.start();
 * assert.deepEqual(await (await fetch(server.url)).text(), "hello");
 * ```
 */
export function httpServer(options: HttpServerOptions): Server {
  const settings = httpSettings(options);
  const listen = settings.relayed ? listenGuarded : listenDirectly;
  return serverOf(settings.tls ? "https" : "http", settings, () => listen(settings));
}

function bindingsOf(peer: Peer | undefined): HttpBindings {
  const hostname = canonical(peer?.address);
  const remoteAddr = { transport: "tcp", hostname, port: peer?.port ?? 0 } as const;
  const bindings = { remoteAddr, proxy: peer?.proxy, [SERVED]: true };
  return bindings;
}

function listenDirectly(settings: HttpSettings): Listening {
  return listenNatively({
    ...settings,
    silence: settings,
    handle: (request, peer) => answer(request, bindingsOf(peer), settings),
  });
}

async function listenGuarded(settings: HttpSettings): Promise<Listening> {
  const relays = new Relays(settings);
  const listener = new GuardedListener(
    settings,
    settings.tls ? "https" : "http",
    (socket, peer) => relays.open(socket, peer, native.port),
  );
  const native = listenNatively({
    port: 0,
    hostname: LOOPBACK,
    async handle(request, from) {
      const relay = relays.find(from);
      if (relay === undefined) return refusal(403, "forbidden");
      // A copy of the request could not be upgraded to a WebSocket, so this one is corrected.
      if (settings.tls) {
        Object.defineProperty(request, "url", { value: request.url.replace(/^http:/, "https:") });
      }
      relay.begin();
      const response = await answer(request, bindingsOf(relay.peer), settings);
      relay.end(response);
      return response;
    },
  });

  try {
    return {
      port: await listener.listen(),
      async drain(): Promise<void> {
        const closed = listener.close();
        await native.drain();
        await native.destroy();
        await closed;
      },
      destroy(): unknown {
        listener.destroy();
        return native.destroy();
      },
    };
  } catch (error) {
    await native.destroy();
    throw error;
  }
}
