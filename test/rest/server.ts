import { Buffer } from "node:buffer";
import { createServer } from "node:http";
import { systemClock } from "../../src/core/mod.ts";

/**
 * A loopback server, for `await using`. `answer(request, response)` returns
 * `{ status, headers, body }`, or nothing if it deals with the response itself.
 */
export async function serve(answer = () => ({ body: {} })) {
  const seen = [];
  const sockets = new Set();
  const server = createServer(async (incoming, response) => {
    const chunks = [];
    await new Promise((end) => incoming.on("data", (chunk) => chunks.push(chunk)).on("end", end));
    const { method, url, headers, socket } = incoming;
    const request = { method, url, headers, body: Buffer.concat(chunks).toString() };
    const reply = await answer({ ...request, socket, count: seen.push(request) }, response);
    if (!reply) return;
    const { status = 200, body = "" } = reply;
    const raw = typeof body === "string" || body instanceof Uint8Array;
    response.writeHead(status, reply.headers).end(raw ? body : JSON.stringify(body));
  });
  server.on(
    "connection",
    (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    seen,
    sockets,
    async [Symbol.asyncDispose]() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

/** An answer that drops the connection once the request has been read. */
export const reset = ({ socket }) => void socket.destroy();

/** An answer that never comes. */
export const stall = () => {};

/** Gives each request the next of `answers`, and then the last again. A number is a status. */
export const inTurn = (...answers) => (request, response) => {
  const next = answers[Math.min(request.count, answers.length) - 1];
  if (typeof next === "number") return { status: next };
  return typeof next === "function" ? next(request, response) : next;
};

/** Real time, except that a sleep is only noted in `sleeps`. */
export function sleepless() {
  const sleeps = [];
  return { ...systemClock, sleeps, sleep: (ms) => Promise.resolve(void sleeps.push(ms)) };
}

export function streamOf(text) {
  return new Blob([text]).stream();
}
