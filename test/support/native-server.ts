import { createAdaptorServer } from "@hono/node-server";

/** Serves on the runtime's own server, at a free loopback port or at a unix socket. */
export async function serveNatively({ fetch }, path) {
  const tcp = { hostname: "127.0.0.1", port: 0 };
  if (globalThis.Bun) {
    const server = Bun.serve({ ...path ? { unix: path } : tcp, fetch });
    return { port: server.port, [Symbol.asyncDispose]: () => server.stop(true) };
  }
  if (globalThis.Deno) {
    const server = Deno.serve({ ...path ? { path } : tcp, onListen() {} }, fetch);
    return { port: server.addr.port, [Symbol.asyncDispose]: () => server.shutdown() };
  }
  const server = createAdaptorServer({ fetch });
  await new Promise((resolve) =>
    server.listen(path ? { path } : { host: tcp.hostname, port: 0 }, resolve)
  );
  return {
    port: server.address().port,
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
  };
}
