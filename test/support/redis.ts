import { Cluster, Redis } from "ioredis";
import { findProgram, needsProgram } from "./needs.ts";
import { eventually, freePort, startProcess, tempFolder } from "./processes.ts";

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

/** An empty Redis Cluster of two masters, with `url`, `client()` and `stop()` as above. */
export async function startRedisCluster() {
  const folder = tempFolder();
  const nodes = [];
  for (const slots of [[0, 8191], [8192, 16383]]) {
    const [port, bus] = [await freePort(), await freePort()];
    const flags = `--bind 127.0.0.1 --port ${port} --cluster-enabled yes --cluster-port ${bus} ` +
      `--cluster-config-file ${port}.conf --cluster-announce-ip 127.0.0.1`;
    const command = [findProgram("redis-server"), ...flags.split(" "), "--save", ""];
    const server = startProcess(command, { cwd: folder.path });
    await server.waitFor(/Ready to accept/);
    const admin = new Redis(port, "127.0.0.1").on("error", () => {});
    await admin.call("CLUSTER", "ADDSLOTSRANGE", ...slots);
    await nodes[0]?.admin.call("CLUSTER", "MEET", "127.0.0.1", port, bus);
    nodes.push({ port, server, admin });
  }
  for (const { admin } of nodes) {
    await eventually(async () => /state:ok/.test(await admin.call("CLUSTER", "INFO")));
  }
  const clients = nodes.map(({ admin }) => admin);
  function client(options) {
    clients.push(new Cluster([{ host: "127.0.0.1", port: nodes[0].port }], options));
    return clients.at(-1).on("error", () => {});
  }
  async function stop() {
    for (const each of clients) each.disconnect();
    await Promise.all(nodes.map(({ server }) => server.stop("SIGKILL")));
    folder.remove();
  }
  return { url: `redis://127.0.0.1:${nodes[0].port}`, client, stop, [Symbol.asyncDispose]: stop };
}
