import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { connect as connectTls } from "node:tls";
import { recordingLogger } from "../support/logger.ts";
import { needsProgram } from "../support/needs.ts";
import { eventually, tempFolder } from "../support/processes.ts";

export const needsOpenssl = () => needsProgram("openssl", "apt-get install openssl");

let made;

/** A certificate for localhost and its key, made for this run. */
export function certificate() {
  if (made) return made;
  using folder = tempFolder();
  const command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 " +
    "-keyout key.pem -out cert.pem -subj /CN=localhost -addext basicConstraints=CA:FALSE " +
    "-addext subjectAltName=DNS:localhost,IP:127.0.0.1";
  execFileSync("openssl", command.split(" "), { cwd: folder.path, stdio: "ignore" });
  const read = (name) => readFileSync(join(folder.path, name), "utf8");
  return made = { cert: read("cert.pem"), key: read("key.pem") };
}

/** Starts a server, and gathers its `drops` and `logs`. */
export async function started(make, options) {
  const logger = recordingLogger();
  const drops = [];
  const server = make({ logger, onDrop: (drop) => drops.push(drop), ...options });
  await server.start();
  return Object.assign(server, { drops, logs: logger.lines });
}

/** A client that gathers what it receives, as Latin-1 `text`. */
export async function dial({ port }, { tls, ...options } = {}) {
  const target = { port, host: "127.0.0.1", ...options };
  const socket = tls
    ? connectTls({ ...target, ca: certificate().cert, servername: "localhost" })
    : connect(target);
  const client = {
    socket,
    text: "",
    isClosed: false,
    /** Gives all the text, once the connection has closed. */
    closed: new Promise((resolve) =>
      socket.on("close", () => {
        client.isClosed = true;
        resolve(client.text);
      })
    ),
    write: (data) => new Promise((resolve) => socket.write(data, resolve)),
    receives: (text) => eventually(() => client.text.includes(text), text, 20_000),
    [Symbol.dispose]: () => socket.destroy(),
  };
  socket.on("data", (chunk) => client.text += chunk.toString("latin1")).on("error", () => {});
  const connected = new Promise((resolve) => socket.on(tls ? "secureConnect" : "connect", resolve));
  await Promise.race([connected, client.closed]);
  return client;
}

/** Sends `data`, and gives all that comes back before the server closes. */
export async function exchange(server, data, options) {
  const client = await dial(server, options);
  if (!client.isClosed) client.write(data);
  return client.closed;
}

/** The head of an HTTP request. */
export function head(path, headers = "connection: close\r\n", method = "GET") {
  return `${method} ${path} HTTP/1.1\r\nhost: localhost\r\n${headers}\r\n`;
}

/** Lets real time pass, for what must not happen and so cannot be waited for. */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** A version 1 header for an IPv4 client. */
export const proxyLine = (address) => `PROXY TCP4 ${address} 198.51.100.1 4321 443\r\n`;

/** A version 2 header. */
export function proxyBlock(command, family, body = []) {
  const start = [13, 10, 13, 10, 0, 13, 10, 0x51, 0x55, 0x49, 0x54, 10];
  return Uint8Array.from([...start, command, family, body.length >> 8, body.length, ...body]);
}
