import { Redis } from "ioredis";
import { findProgram, needsProgram } from "./needs.ts";
import { freePort, startProcess } from "./processes.ts";

export const needsRedis = () => needsProgram("redis-server", "apt-get install redis-server");

/** An empty Redis on loopback that saves nothing. Stopping it also closes its `client()`s. */
export async function startRedis(port) {
  port ??= await freePort();
  const server = startProcess([
    findProgram("redis-server"),
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--save",
    "",
  ]);
  await server.waitFor(/Ready to accept/);
  const url = `redis://127.0.0.1:${port}`;
  const clients = [];
  const client = (options) =>
    clients[clients.push(new Redis(url, options).on("error", () => {})) - 1];
  const stop = () => {
    for (const each of clients) each.disconnect();
    return server.stop("SIGKILL");
  };
  return {
    port,
    url,
    client,
    crash: () => server.stop("SIGKILL"),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
