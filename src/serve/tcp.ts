import { Connection } from "./connection.ts";
import { Pending } from "./deadline.ts";
import { GuardedListener } from "./listener.ts";
import { type Listening, type Server, serverOf } from "./server.ts";
import { type TcpServerOptions, type TcpSettings, tcpSettings } from "./tcp-options.ts";

/**
 * Serves TCP, or TLS over it, with one call of `onConnection` for each client.
 *
 * `start()` rejects with the code `LISTEN_FAILED` if it cannot have the port.
 *
 * @example
 * ```ts
 * import { tcpServer } from "@keelson/kit/serve";
 *
 * await using server = tcpServer({
 *   framing: "lines",
 *   async onConnection(connection) {
 *     for await (const line of connection) await connection.send(line);
 *   },
 * });
 * await server.start();
 * ```
 */
export function tcpServer(options: TcpServerOptions): Server {
  const settings = tcpSettings(options);
  return serverOf(settings.tls ? "tls" : "tcp", settings, () => listen(settings));
}

async function listen(settings: TcpSettings): Promise<Listening> {
  const connections = new Set<Connection>();
  const handlers = new Pending();
  const listener = new GuardedListener(settings, settings.tls ? "tls" : "tcp", (socket, peer) => {
    const connection = new Connection(socket, peer, settings);
    connections.add(connection);
    socket.once("close", () => connections.delete(connection));
    handlers.begin();
    connection.serve().then(handlers.end, handlers.end);
  });
  return {
    port: await listener.listen(),
    drain(): Promise<unknown> {
      const closed = listener.close();
      for (const connection of connections) connection.stopReading();
      return Promise.all([closed, handlers.none()]);
    },
    destroy: () => listener.destroy(),
  };
}
