import { createServer } from "node:http";

/** An answer for {@link answering}: a status, and a body as text or as a value for JSON. */
export const reply = (status, body, headers) => (response) =>
  response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));

/** An answer that cuts the connection. */
export const drop = (response) => response.socket.destroy();

/** A loopback server that gives these answers in turn, and keeps the requests. */
export async function answering(...answers) {
  const requests = [];
  const server = createServer((request, response) => {
    const seen = { path: request.url, headers: request.headers, body: "" };
    request.setEncoding("utf8").on("data", (chunk) => seen.body += chunk)
      .on("end", () => answers[requests.push(seen) - 1](response));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    [Symbol.dispose]: () => (server.closeAllConnections(), server.close()),
  };
}
